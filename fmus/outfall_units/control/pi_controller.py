"""Continuous PI controller with back-calculation against windup, as in BSM1 (Alex et al. 2008).

Its signals take the units of what they are connected to. It starts with the settings of the
benchmark's oxygen loop. A negative gain lowers the command when the measurement is too low.
"""

from outfall_kit.language import Unit, clip, where
from outfall_units.control.signals import ANY, limits


def pi_controller() -> Unit:
    unit = Unit("pi_controller", __doc__)
    y = unit.input("measurement", 2, ANY, "What is controlled")
    setpoint = unit.input("setpoint", 2, ANY, "Where the measurement should be")
    offset = unit.input("offset", 144, ANY, "Added to the command: a bias, or a feedforward")
    enabled = unit.input("enabled", 1, "1", "Below 0.5, the command is `idle` and the integral is frozen")
    K = unit.parameter("gain", 25, ANY, "Command per unit of error", source="BSM1")
    T_i = unit.parameter("integral_time", 0.002, "d", "Integral time", above=0, source="BSM1")
    T_t = unit.parameter("tracking_time", 0.001, "d", "Time constant of anti-windup", above=0, source="BSM1")
    idle = unit.parameter("idle", 0, ANY, "The command while the controller is off")
    low, high = limits(unit, "command", 360)
    integral = unit.state("integral", 0, ANY, "The integral part of the command")

    on = unit.output("active", where(enabled >= 0.5, 1, 0), "1", "1 while the controller is on")
    target = unit.output("target", setpoint, ANY, "The set point in force")
    e = unit.let("error", target - unit.output("actual", y, ANY, "The measurement, for the time series"))
    raw = unit.let("unlimited", offset + K * e + integral)
    u = unit.let("limited", clip(raw, low, high))

    unit.der[integral] = on * (K * e / T_i + (u - raw) / T_t)
    unit.output("command", where(on > 0, u, idle), ANY, "What the handle should be")
    return unit
