"""Bozkurt's generic process interval, from which treatment trains are chosen."""

from outfall_units.unit_type import UnitType

UNITS: dict[str, UnitType] = {}
