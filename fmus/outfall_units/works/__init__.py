"""Primary treatment, the sludge line and flow division."""

from outfall_units.unit_type import UnitType


def _unit(module: str, summary: str) -> UnitType:
    return UnitType(f"works.{module}", summary, {"mineral_solids": range(2)})


UNITS = {
    "primary_clarifier": _unit("primary_clarifier", "Settles raw solids, the more the longer it holds them"),
    "thickener": _unit("separators", "Thickens sludge to a set concentration"),
    "dewatering": _unit("separators", "Presses sludge to a cake, and leaves reject water"),
    "holding_tank": _unit("holding_tank", "Evens out a flow, so that reject water can return"),
    "fraction_splitter": _unit("dividers", "Takes a set fraction out of a stream"),
    "bypass": _unit("dividers", "Diverts whatever exceeds a set flow"),
}
