"""The plant of Espírito Santo et al.: one tank and an ATV-sized settler."""

from outfall_units.unit_type import UnitType

UNITS: dict[str, UnitType] = {}
