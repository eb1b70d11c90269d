"""Where the COD and the nitrogen of a route go."""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from typing import Any

from outfall.report.charts import COLOURS, Chart
from outfall.report.numbers import number_text
from outfall.synthesis.numbers import Numbers
from outfall.synthesis.study_file import EFFLUENT, SINKS, SLUDGE
from outfall.synthesis.superstructure import Superstructure
from outfall.synthesis.technology import contents_of
from outfall_units.selection.chain import OUTLETS

# A kind of node, and its name. A technology may have the name of an end.
Node = tuple[str, str]
TINTS = {EFFLUENT: COLOURS[4], SLUDGE: COLOURS[5], "gas": COLOURS[2], "source": COLOURS[7]}
# Of the largest flow. A smaller one is rounding.
NEGLIGIBLE = 1e-9


def sankeys(structure: Superstructure, summary: Mapping[str, Any]) -> Iterator[tuple[str, Chart]]:
    """Of COD and nitrogen, or in a study that has neither, of what it limits."""
    known = summary["source"]["load"]
    followed = {name: {name: 1.0} for name in ("COD", "TN") if name in known}
    # Unlike TN, this counts nitrogen gas.
    if nitrogen := contents_of(structure.study, Numbers(structure.document)).get("nitrogen"):
        followed.pop("TN", None)
        followed["Nitrogen"] = {i: share for i, share in nitrogen.items() if i in known}
    for name, weights in (followed or {name: {name: 1.0} for name in list(summary["limits"])[:2]}).items():
        if links := links_of(summary, weights, "oxidised" if name == "COD" else "converted"):
            yield name, _chart(links)


def links_of(
    summary: Mapping[str, Any], weights: Mapping[str, float], lost: str
) -> dict[tuple[Node, Node], float]:
    """In kg/d. What an interval's outlets lack of its feed goes to `lost`."""

    def amount(loads: Mapping[str, float]) -> float:
        return sum(weight * loads[i] for i, weight in weights.items())

    intervals = summary["intervals"]
    nodes = {i["step"]: ("unit", name) for name, i in intervals.items()} | {s: ("end", s) for s in SINKS}
    links: dict[tuple[Node, Node], float] = defaultdict(float)
    links[("end", "source"), ("unit", summary["route"][0])] = amount(summary["source"]["load"])
    for name, interval in intervals.items():
        for outlet in OUTLETS:
            links[("unit", name), nodes[interval["to"][outlet]]] += amount(interval[outlet])
        links[("unit", name), ("end", "gas")] = amount(interval["gas"])
    for node in (("unit", name) for name in intervals):
        gone = sum(flow * ((target == node) - (origin == node)) for (origin, target), flow in links.items())
        links[(node, ("end", lost)) if gone > 0 else (("end", "dosed or made"), node)] = abs(gone)
    least = NEGLIGIBLE * max(links.values())
    return {ends: flow for ends, flow in links.items() if flow > least and ends[0] != ends[1]}


def _chart(links: Mapping[tuple[Node, Node], float]) -> Chart:
    nodes = list(dict.fromkeys(node for ends in links for node in ends))

    def label(node: Node) -> str:
        passing = sum(flow for ends, flow in links.items() if node in ends)
        return node[1] if node[0] == "unit" else f"{node[1]}\n{number_text(passing)}"

    colours = [COLOURS[0] if kind == "unit" else TINTS.get(name, COLOURS[1]) for kind, name in nodes]
    trace = {
        "type": "sankey",
        "valueformat": ",.4~r",
        "valuesuffix": " kg/d",
        "node": {"label": list(map(label, nodes)), "color": colours, "pad": 26, "thickness": 14},
        "link": {
            "source": [nodes.index(origin) for origin, _ in links],
            "target": [nodes.index(target) for _, target in links],
            "value": list(links.values()),
            "color": [_pale(colours[nodes.index(target)]) for _, target in links],
        },
    }
    return {"data": [trace], "layout": {"height": 340, "margin": {"l": 16, "r": 16, "t": 24, "b": 24}}}


def _pale(colour: str) -> str:
    return "rgba({}, {}, {}, 0.3)".format(*bytes.fromhex(colour[1:]))
