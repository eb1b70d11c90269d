"""A study's cases differ only in numbers, which is far less work than assembling a plant again."""

import math
from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import Any

from outfall.plants.flowsheet import Flowsheet
from outfall.plants.settings import Setting

Overrides = Mapping[str, Any]
MOST_REMEMBERED = 16


class Flowsheets:
    """Those of one plant file and price book. Remembers one for each list of names that were overridden."""

    def __init__(self, assemble: Callable[[Overrides], Flowsheet]) -> None:
        self._assemble = assemble
        self._assembled: dict[tuple[str, ...], tuple[Flowsheet, Overrides]] = {}

    def under(self, overrides: Overrides) -> Flowsheet:
        names = tuple(overrides)
        if (known := self._assembled.get(names)) and (sheet := _revalued(*known, overrides)):
            return sheet
        sheet = self._assemble(overrides)
        if len(self._assembled) >= MOST_REMEMBERED:
            self._assembled.clear()
        self._assembled[names] = sheet, dict(overrides)
        return sheet


def _revalued(sheet: Flowsheet, before: Overrides, after: Overrides) -> Flowsheet | None:
    """None if more than numbers differ, or if one is out of bounds: assembly has the words for that."""
    values: dict[str, float] = {}
    limits = dict(sheet.limits)
    for name, value in after.items():
        if isinstance(value, str) and value == before[name]:
            continue
        old, new = Setting(before[name], "").number, Setting(value, "").number
        if old is None or new is None or not math.isfinite(new):
            return None
        unit, _, key = name.partition(".")
        if unit == "limits" and new >= 0:
            limits[key] = new
        elif unit == "biology":
            shared = (n for n, v in sheet.variables.items() if v.biological and v.name == key)
            values |= {target: new for target in shared if target not in after}
        elif name in sheet.values:
            values[name] = new
        elif new != old:
            return None
    every = sheet.values | values
    linked = {
        name: sum(factor * every[source] for source, factor in terms)
        for name, terms in sheet.links.items()
        if any(source in values for source, _ in terms)
    }
    if not all(sheet.variables[name].admits(value) for name, value in (values | linked).items()):
        return None
    return replace(sheet, values=every, limits=limits)
