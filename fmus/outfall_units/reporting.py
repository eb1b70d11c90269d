"""What several units report or measure in the same way."""

from collections.abc import Mapping
from typing import Literal

from outfall_kit.biology.petersen import BALANCED, Biology
from outfall_kit.language import Expr, Group, Unit

GRAMS_PER_KG = 1000
HOURS_PER_DAY = 24
WATTS_PER_KW = 1000
# Flows that differ by less than this, in m3/d, are equal but for rounding.
FLOW_ROUNDING = 1e-6
ANALYSES = {
    "TSS": "Total suspended solids",
    "COD": "Chemical oxygen demand",
    "BOD5": "Five-day biochemical oxygen demand",
    "TKN": "Kjeldahl nitrogen",
    "TN": "Total nitrogen",
}


def carried(flow_or_volume: Expr, concentrations: Mapping[str, Expr]) -> Group:
    """Each component's load in g/d, or its mass in g."""
    return Group({name: flow_or_volume * value for name, value in concentrations.items() if name != "Q"})


def report_balance(
    unit: Unit, term: Literal["in", "out", "held"], grams: Mapping[str, Expr], biology: Biology, p: Group
) -> Group:
    """Add the COD and nitrogen in `grams` of each component to one term of the plant's balances."""
    measure = "kg" if term == "held" else "kg/d"
    wording = {"in": "entering the plant", "out": "leaving the plant", "held": "held"}[term]
    outputs = Group()
    for quantity in BALANCED:
        name = f"{quantity}_{term}"
        amount = biology.content(quantity, grams, p) / GRAMS_PER_KG
        outputs[quantity] = unit.output(
            name, amount, measure, f"{quantity} {wording} here", total=name, recorded=False
        )
    return outputs


def report_quality(unit: Unit, stream: Group, biology: Biology, p: Group, bod_factor: float) -> Group:
    """A stream's members and analyses, which the plant knows as `<unit type>.<name>`."""
    factor = unit.parameter(
        "bod_factor", bod_factor, "1", "BOD5 per biodegradable COD", at_least=0, at_most=1, source="BSM1"
    )
    rows = [(m.name, stream[m.name], m.unit, m.description) for m in biology.stream.members]
    rows += [
        (name, value, "g/m3", ANALYSES[name]) for name, value in biology.analyses(stream, p, factor).items()
    ]
    return Group({row[0]: unit.output(*row, total=f"{unit.name}.{row[0]}") for row in rows})


def report_solids_held(unit: Unit, grams: Expr) -> None:
    unit.output("solids_held", grams / GRAMS_PER_KG, "kg", "Suspended solids held", total="solids_held")
