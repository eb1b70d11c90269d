"""Where a route of process intervals begins and ends."""

from collections.abc import Sequence

from outfall_kit.language import Component, Expr, Group, Stream, Unit, Window, ratio, where
from outfall_units.selection.chain import GRAMS_PER_KG, WATER, read_rows, require

# What the units of a route carry and run on, if they are told nothing else.
COMPONENTS = ("COD", "TN")
FLOW, CONCENTRATION = 10_000, 100


def loads(components: Sequence[str]) -> Stream:
    return Stream(tuple(Component(name, "kg/d", f"Load of {name}") for name in components))


def inlets_of(unit: Unit, name: str, count: int, stream: Stream) -> list[Group]:
    start = {WATER: FLOW, **dict.fromkeys(stream.names, FLOW * CONCENTRATION / GRAMS_PER_KG)}
    return [unit.inlet(f"{name}{k}", stream, start) for k in range(1, count + 1)]


def route_source(components: Sequence[str] = COMPONENTS) -> Unit:
    unit = Unit("route_source", "A constant wastewater, for a route of process intervals.")
    Q = unit.parameter(WATER, FLOW, "m3/d", "Flow", at_least=0, source="assumption")
    C = {
        i: unit.parameter(f"concentration.{i}", CONCENTRATION, "g/m3", f"{i} in the wastewater", at_least=0)
        for i in components
    }
    unit.outlet("outlet", loads(components), {WATER: Q, **{i: Q * C[i] / GRAMS_PER_KG for i in C}})
    return unit


def route_sink(components: Sequence[str] = COMPONENTS, analyses: Sequence[str] = (), inlets: int = 1) -> Unit:
    unit = Unit("route_sink", "Where water or sludge leaves a route: its loads, and means weighted by flow.")
    feeds = inlets_of(unit, "inlet", inlets, loads(components))
    Q = unit.output(WATER, sum(feed.Q for feed in feeds), "m3/d", "Flow")
    F = {i: unit.output(f"load.{i}", sum(f[i] for f in feeds), "kg/d", f"Load of {i}") for i in components}
    for name, parts in read_rows(analyses).items():
        require(f"the analysis {name}", parts, components)
        weights = {i: unit.parameter(f"weight.{name}.{i}", 1, "1", f"{name} in 1 kg of {i}") for i in parts}
        F[name] = unit.output(
            f"load.{name}", sum(weights[i] * F[i] for i in parts), "kg/d", f"Load of {name}"
        )

    window = Window(unit)
    mean_flow = unit.output("mean.Q", window.mean("Q", Q, "m3/d"), "m3/d", "Mean flow", recorded=False)
    for name, load in F.items():
        unit.output(f"concentration.{name}", _concentration(load, Q), "g/m3", f"{name} in the water")
        mean = _concentration(window.mean(name, load, "kg/d"), mean_flow)
        unit.output(f"mean.{name}", mean, "g/m3", f"Flow-weighted mean of {name}", recorded=False)
    return unit


def _concentration(load: Expr, Q: Expr) -> Expr:
    return where(Q > 0, ratio(GRAMS_PER_KG * load, Q), 0)
