"""Controllers, sensors, actuators and dosing."""

from outfall_units.unit_type import Choice, UnitType

UNITS = {
    "pi_controller": UnitType("control.pi_controller", "PI controller with limits and anti-windup"),
    "on_off_controller": UnitType("control.on_off_controller", "Sampled switch, with optional hysteresis"),
    "sensor": UnitType(
        "control.sensor",
        "The benchmark's classes: lags, seeded noise, a range and sampling",
        {"sensor_class": Choice(("A", "B0", "B1", "C0", "C1", "D")), "lags": range(21)},
    ),
    "actuator": UnitType("control.actuator", "Follows a command through lags", {"lags": range(1, 21)}),
    "respirometer": UnitType("control.respirometer", "Oxygen uptake rate of the mixed liquor that passes it"),
    "carbon_dosing": UnitType("control.carbon_dosing", "Adds readily biodegradable carbon to a stream"),
}
