"""Primary treatment, the sludge line and flow division."""

from outfall_units.unit_type import UnitType

UNITS: dict[str, UnitType] = {}
