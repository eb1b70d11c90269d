"""Bozkurt's generic process interval, from which treatment trains are chosen."""

from outfall_units.unit_type import Lines, UnitType

MOST_COMPONENTS = 60
MOST_REACTIONS = 200
_NAMES, _INLETS = Lines(MOST_COMPONENTS), range(101)

UNITS = {
    "process_interval": UnitType(
        "selection.process_interval",
        "A technology with fixed conversions and splits",
        {
            "components": _NAMES,
            "reactions": Lines(MOST_REACTIONS),
            "utilities": _NAMES,
            "on_demand": _NAMES,
            "inlets": _INLETS,
            "returns": _INLETS,
        },
    ),
    "route_source": UnitType(
        "selection.route_ends", "Constant wastewater for process intervals", {"components": _NAMES}
    ),
    "route_sink": UnitType(
        "selection.route_ends",
        "Where water or sludge leaves process intervals",
        {"components": _NAMES, "analyses": _NAMES, "inlets": _INLETS},
    ),
}
