"""The values that a perturbation changes in one plant."""

from collections.abc import Iterator
from fnmatch import fnmatchcase

from outfall.plants.flowsheet import Flowsheet, unit_of
from outfall.robustness.perturbations import Perturbation
from outfall_kit.errors import InputError, suggest

FLOW = "m3/d"


class Lacking(InputError):
    """The plant has nothing for a perturbation to change."""


def changed_values(
    sheet: Flowsheet, perturbation: Perturbation, inflow: float | None
) -> tuple[dict[str, float | str], list[str]]:
    """The new values, and the names that stay as they are because a controller drives them."""
    if perturbation.times_inflow and inflow is None:
        raise Lacking(f"it has no influent with a flow in {FLOW}.")
    old = sheet.with_links(sheet.values)
    values: dict[str, float | str] = {}
    driven = []
    for way in ("set", "multiply", "times_inflow"):
        for pattern, number in getattr(perturbation, way).items():
            for name in _matching(sheet, pattern):
                sources = [source for source, _ in sheet.sources.get(name, ()) if source not in sheet.values]
                if way == "times_inflow" and (unit := sheet.variables[name].unit) != FLOW:
                    raise InputError(
                        f"times_inflow gives a flow in {FLOW}, but {name} is in {unit or 'none'}."
                    )
                if any(unit_of(source) != sheet.source for source in sources):
                    driven.append(name)
                elif way != "multiply":
                    values[name] = number if way == "set" else number * inflow
                elif sources:
                    raise InputError(f"{name} follows the influent, so scale the influent instead.")
                else:
                    values[name] = number * old[name]
    return values, driven


def _matching(sheet: Flowsheet, pattern: str) -> Iterator[str]:
    """But for those that follow another of them, and so change with it."""
    settable = [name for name, v in sheet.variables.items() if v.kind in ("input", "parameter")]
    if unit_of(pattern) == "biology":
        key = pattern.partition(".")[2]
        found = [n for n in settable if sheet.variables[n].biological and sheet.variables[n].name == key]
    else:
        found = [name for name in settable if fnmatchcase(name, pattern)]
    if not found:
        raise Lacking(f"it has no parameter or input '{pattern}'. {suggest(pattern, settable)}")
    for name in found:
        terms = sheet.links.get(name, [])
        if terms and all(source in found for source, _ in terms):
            continue
        # A pump and the splitter before it set one flow between them, whichever follows the other.
        is_one_flow = sheet.variables[name].unit == FLOW and [factor for _, factor in terms] == [1]
        yield terms[0][0] if is_one_flow else name
