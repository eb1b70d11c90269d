"""A control strategy in ordinary Python: aerate a tank as far as the ammonium at the plant's end asks."""

from pythonfmu import Fmi2Causality, Fmi2Slave, Fmi2Variability, Real


def between(low, value, high):
    return min(max(value, low), high)


class AmmoniumControl(Fmi2Slave):
    """Outfall judges any unit with `measurement`, `setpoint` and `command` as a control loop."""

    def __init__(self, **kwargs):
        super().__init__(**kwargs)
        self.lowest = 0.3  # oxygen, g/m3
        self.highest = 1.5
        self.slope = 0.3  # oxygen for each g/m3 of ammonium
        self.ammonium = 3.0  # g/m3
        self.measurement = self.setpoint = 1.0  # oxygen, g/m3
        self.command = self.integral = 150.0  # kla, 1/d
        for name in ("lowest", "highest", "slope"):
            fixed = Fmi2Variability.fixed
            self.register_variable(Real(name, causality=Fmi2Causality.parameter, variability=fixed))
        for name in ("ammonium", "measurement"):
            self.register_variable(Real(name, causality=Fmi2Causality.input))
        for name in ("setpoint", "command"):
            self.register_variable(Real(name, causality=Fmi2Causality.output))

    def do_step(self, current_time, step_size):
        """Times are in seconds. A PI loop follows the set point, and its integral stops at the limits."""
        self.setpoint = between(self.lowest, self.slope * self.ammonium, self.highest)
        error = self.setpoint - self.measurement
        self.integral = between(0, self.integral + 25 * error * step_size / 300, 240)
        self.command = between(0, self.integral + 25 * error, 240)
        return True
