"""Controllers, sensors, actuators and dosing."""

from outfall_units.unit_type import UnitType

UNITS: dict[str, UnitType] = {}
