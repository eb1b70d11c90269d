"""Koelling and Kincannon's processes, on a stream of flow, soluble BOD and solids."""

from outfall_units.unit_type import UnitType

UNITS: dict[str, UnitType] = {}
