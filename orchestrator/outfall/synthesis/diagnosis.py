"""Why no route meets the limits, and how close one can come."""

import math
from typing import Any

from outfall.synthesis.enumeration import Enumeration
from outfall.synthesis.milp import Milp
from outfall.synthesis.routes import Limits, outcomes_of

Solver = Milp | Enumeration


def unmet_limits(solver: Solver, limits: Limits) -> dict[str, dict[str, Any]]:
    """The limits that no route meets, or else those that conflict with the others."""

    def within_reach(name: str, others: Limits) -> dict[str, Any] | None:
        if (route := solver.cleanest(name, others)) is None:
            return None
        best = float(outcomes_of(solver.problem, [route], list(limits)).held(name, others, solver.misses)[0])
        found = {"limit": limits[name], "best": best if math.isfinite(best) else None}
        return found | {"route": solver.problem.names(route), "while_meeting": list(others)}

    hopeless = [name for name in limits if not solver.ranked({name: limits[name]}, 1)]
    unmet = {}
    for name in hopeless or limits:
        others = {other: limit for other, limit in limits.items() if other != name and other not in hopeless}
        if found := within_reach(name, others) or (hopeless and within_reach(name, {})):
            unmet[name] = found
    # Giving up one limit is not enough. Keep as many as can be kept, in their order.
    kept: dict[str, float] = {}
    for name in () if unmet else limits:
        if solver.ranked({**kept, name: limits[name]}, 1):
            kept[name] = limits[name]
        elif found := within_reach(name, kept):
            unmet[name] = found
    return unmet


def explained(unmet: dict[str, dict[str, Any]], within: str) -> str:
    """`within` says in which samples, if there are any."""
    sentences = []
    for name, found in unmet.items():
        others = " and ".join(found["while_meeting"])
        together = f" together with the limit{'s' * (' and ' in others)} on {others}" if others else ""
        reach = "No route that does the rest discharges any water."
        if found["best"] is not None:
            best, route = _rounded_up(found["best"]), ", ".join(found["route"])
            reach = f"The best within reach is {best:g} g/m3, by {route}."
        sentences.append(
            f"No route meets the limit of {found['limit']:g} g/m3 on {name}{together}{within}. {reach}"
        )
    return " ".join(sentences)


def _rounded_up(value: float) -> float:
    """To four digits, so that the figure shown is a limit that can be met."""
    step = 10.0 ** (math.floor(math.log10(value)) - 3) if value > 0 else 1
    return math.ceil(value / step - 1e-9) * step
