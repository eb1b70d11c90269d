"""Water that is held and mixed, but in which nothing reacts."""

from collections.abc import Mapping

from outfall_kit.biology.petersen import Biology
from outfall_kit.language import Expr, Group, Unit
from outfall_units.reporting import carried, report_balance, report_solids_held


def mixed_volume(unit: Unit, inlet: Group, V: Expr, biology: Biology, start: Mapping[str, float]) -> Group:
    """The concentrations in `V`, which the plant's balances count. They hold too if `V` changes."""
    p = unit.parameters(biology.composition_parameters)
    C = Group(
        (c.name, unit.state(c.name, start[c.name], c.unit, c.description, nominal=c.nominal, recorded=False))
        for c in biology.stream.components
    )
    for i in C:
        unit.der[C[i]] = inlet.Q / V * (inlet[i] - C[i])

    report_balance(unit, "held", carried(V, C), biology, p)
    report_solids_held(unit, V * unit.output("TSS", biology.solids(C), "g/m3", "Total suspended solids"))
    return C
