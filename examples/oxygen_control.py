"""A unit in ordinary Python: a PI controller that moves kla to hold the dissolved oxygen."""

from pythonfmu import Fmi2Causality, Fmi2Slave, Fmi2Variability, Real


class OxygenControl(Fmi2Slave):
    def __init__(self, **kwargs):
        super().__init__(**kwargs)
        self.setpoint = 2.0  # g/m3
        self.oxygen = 2.0  # g/m3
        self.kla = self.integral = 120.0  # 1/d
        fixed = {"causality": Fmi2Causality.parameter, "variability": Fmi2Variability.fixed}
        self.register_variable(Real("setpoint", **fixed))
        self.register_variable(Real("oxygen", causality=Fmi2Causality.input))
        self.register_variable(Real("kla", causality=Fmi2Causality.output))

    def do_step(self, current_time, step_size):
        """Times are in seconds. The gains are gentle enough for a step of five minutes."""
        error = self.setpoint - self.oxygen
        self.integral = min(max(self.integral + error * step_size / 60, 0.0), 360.0)
        self.kla = min(max(self.integral + 15 * error, 0.0), 360.0)
        return True
