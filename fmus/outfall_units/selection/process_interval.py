"""A treatment technology with fixed coefficients: the generic process interval of Bozkurt et al. (2014).

Its inflows are mixed, utilities are dosed, and reactions run in the order listed, each on the result
of the one before. Then waste is removed, as sludge or gas, and the rest is split. Streams carry
loads, so a sludge with no water loses nothing.

The model is a steady one. Its own recycle, and what later intervals return, come back through a short
lag, so that neither is an algebraic loop. The lag changes no steady state. With its start values, the
interval is a by-pass.
"""

from collections.abc import Sequence

from outfall_kit.language import Expr, Unit
from outfall_units.selection.chain import BY_PASS, OUTLETS, WATER, Layout, read_rows, treat
from outfall_units.selection.route_ends import COMPONENTS, inlets_of, loads

FRACTIONS = {
    "removed": "Share of {} that is removed after the reactions, as sludge or gas",
    "wasted": "Share of {} that is removed as sludge",
    "split": "Share of the remaining {} that takes the main outlet",
    "recycle": "Share of the rest of {} that is recycled",
}
# In kg/d. A flow no further below zero than this is rounding.
ROUNDING = 1e-6


def process_interval(
    components: Sequence[str] | None = None,
    reactions: Sequence[str] = (),
    utilities: Sequence[str] = (),
    on_demand: Sequence[str] = (),
    inlets: int = 1,
    returns: int = 0,
) -> Unit:
    if components is None:
        components, on_demand = COMPONENTS, on_demand or ["O2"]
        reactions = reactions or ["oxidation: COD, O2"]
    layout = Layout(tuple(components), read_rows(reactions), read_rows(utilities), tuple(on_demand))
    unit, stream = Unit("process_interval", __doc__), loads(components)
    feeds, returned = inlets_of(unit, "inlet", inlets, stream), inlets_of(unit, "return", returns, stream)
    p = _coefficients(unit, layout)
    lag = unit.parameter("lag", 0.01, "d", "Delay of recycles and returns", above=0, source="assumption")
    F_rec = {
        m.name: unit.state(f"returning.{m.name}", 0, m.unit, f"{m.description} that comes back")
        for m in stream.members
    }

    F_in = {i: unit.let(f"mixed.{i}", sum(feed[i] for feed in feeds) + F_rec[i]) for i in F_rec}
    F = treat(layout, F_in, p, unit.let)
    for i in F_rec:
        unit.der[F_rec[i]] = (F["recycle"][i] + sum(back[i] for back in returned) - F_rec[i]) / lag

    for outlet in OUTLETS:
        unit.outlet(outlet, stream, F[outlet])
    unit.output("throughput", F_in[WATER], "m3/d", "Water treated, recycle included")
    for i in components:
        unit.output(f"treated.{i}", F_in[i], "kg/d", f"{i} treated, recycle included", recorded=False)
    for member in stream.members:
        i = member.name
        unit.output(f"gas.{i}", F["gas"][i], member.unit, f"{i} that leaves as gas", recorded=False)
        unit.check(p[f"wasted.{i}"] <= p[f"removed.{i}"], f"wasted.{i} is above removed.{i}. Lower it.")
    for i, flow in F["supplied"].items():
        supplied = unit.output(f"supplied.{i}", flow, "m3/d" if i == WATER else "kg/d", f"{i} supplied")
        unit.check(supplied >= -ROUNDING, f"the reactions make more {i} than they use.", fatal=False)
    for i in dict.fromkeys(i for flows in layout.reactions.values() for i in flows[1:] if i in F_rec):
        unit.check(F["reacted"][i] >= -ROUNDING, f"the reactions use more {i} than there is.", fatal=False)
    return unit


def _coefficients(unit: Unit, layout: Layout) -> dict[str, Expr]:
    p = {}

    def declare(name: str, start: float, description: str, low: float | None, high: float | None) -> None:
        p[name] = unit.parameter(name, start, "1", description, at_least=low, at_most=high)

    for i, bases in layout.utilities.items():
        for j in bases:
            declare(f"mu.{i}.{j}", 0, f"{i} dosed for each kg or m3 of {j}", 0, None)
        if i in layout.members:
            declare(f"alpha.{i}", 1, f"Share of the dosed {i} that enters the stream", 0, 1)
    for r, (key, *changed) in layout.reactions.items():
        declare(f"conversion.{r}", 0, f"Share of {key} that {r} converts", 0, 1)
        for i in changed:
            declare(f"gamma.{r}.{i}", 0, f"{i} made for each kg of {key} converted", None, None)
    for name, description in FRACTIONS.items():
        for i in layout.members:
            declare(f"{name}.{i}", BY_PASS[name], description.format(i), 0, 1)
    return p
