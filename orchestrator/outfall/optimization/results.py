"""The results that a study names: summary keys, units' variables, and sums of those."""

import math
import re

from outfall.plants.flowsheet import Flowsheet, Terms
from outfall.studies.cases import CaseResult
from outfall.studies.keys import figures_of, look_up
from outfall_kit.errors import InputError, suggest

TERM = re.compile(r"\s*([-+]?)\s*(?:((?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?)\s*\*\s*)?([A-Za-z][\w.]*)\s*")
LONGEST = 1000


def terms_in(text: str) -> dict[str, float]:
    """The factor on each key of a sum such as `tank3.volume + 2 * tank4.volume`."""
    terms: dict[str, float] = {}
    position = 0
    while position < len(text) or not terms:
        term = TERM.match(text, position) if len(text) <= LONGEST else None
        if not term or (terms and not term[1]) or not math.isfinite(factor := float(term[2] or 1)):
            raise InputError(
                f"{text!r:.80} is not a result. Name one, as in cost.npv, or a sum of some, as in "
                "tank3.volume + 2 * tank4.volume."
            )
        terms[term[3]] = terms.get(term[3], 0.0) + (-factor if term[1] == "-" else factor)
        position = term.end()
    return terms


def variable_for(sheet: Flowsheet, key: str) -> str | None:
    """The plant's variable that the key stands for, in a steady state at least."""
    head, _, rest = key.partition(".")
    name = key
    if head == "units" and key not in sheet.variables:
        name = rest
    elif head == "effluent" and sheet.only("effluent"):
        name = f"{sheet.only('effluent')}.{rest}"
    elif head == "figures" and (figure := sheet.figures.get(rest.removesuffix(".value"))):
        name = figure.of if figure.take in ("mean", "max", "min") else key
    return name if name in sheet.variables else None


def sources_of(sheet: Flowsheet, name: str) -> Terms:
    """The outputs, states and held values of the fused plant that a variable comes down to."""
    if name in sheet.connections:
        return [(sheet.connections[name], 1.0)]
    return sheet.links.get(name, [(name, 1.0)])


def unit_for(sheet: Flowsheet, key: str) -> str:
    """Empty if it is not known."""
    if name := variable_for(sheet, key.replace(".p95.", ".mean.")):
        return sheet.variables[name].unit
    money = sheet.book.currency
    if key.startswith("cost."):
        yearly = f"{money}/y"
        ends = {"npv": money, "investment": money, "operating": yearly, "per_inhabitant": yearly}
        return (ends | {"per_m3": f"{money}/m3"}).get(key.rpartition(".")[2], "")
    return {"percent": "%", "days": "d"}.get(key.rpartition(".")[2], "")


def means_for(sheet: Flowsheet, keys: list[str]) -> list[str]:
    """What a case must be asked for, so that `read` finds the keys."""
    names = filter(None, (variable_for(sheet, key) for key in keys))
    return list(dict.fromkeys(source for name in names for source, _ in sources_of(sheet, name)))


def read(sheet: Flowsheet, result: CaseResult, key: str) -> float:
    """A number of the summary, or else a variable's mean over the evaluation window."""
    try:
        return look_up(result.summary, key)
    except InputError:
        if name := variable_for(sheet, key):
            return sum(factor * result.mean[source] for source, factor in sources_of(sheet, name))
    known = [*figures_of(result.summary), *sheet.variables]
    within = [name for name in known if name.startswith(f"{key}.")]
    raise InputError(f"the plant has no result '{key}'. {suggest(key, within or known)}")
