"""What a sweep keeps of each case."""

import math
import re
import sys
from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cache

import numpy as np

from outfall.studies.cases import Case
from outfall.studies.keys import figures_of, no_such_number
from outfall.studies.parcels import Failure
from outfall.studies.sampling import Array

# The case, or why there is none; the keys of the results wanted; and those of them that must be there.
Order = tuple[Case | Failure, Sequence[str], Sequence[str]]


@dataclass(frozen=True)
class Row:
    figures: dict[str, float]
    warnings: list[str]
    # What is wrong with each required key that the result does not have.
    unknown: dict[str, str] = field(default_factory=dict)


@cache
def _pattern(key: str) -> re.Pattern[str]:
    return re.compile(".*".join(map(re.escape, key.split("*"))) + "$")


def measure(order: Order) -> Row | Failure:
    """Runs on a worker."""
    case, keys, required = order
    if isinstance(case, Failure):
        return case
    result = case.simulate()
    # Most of a steady state's thousands of figures are in groups that nobody asked for.
    heads = tuple(key.partition(".")[0].partition("*")[0] for key in keys)
    groups = {name: group for name, group in result.summary.items() if name.startswith(heads)}
    every = result.mean | figures_of(groups)
    figures: dict[str, float] = {}
    unknown = {}
    for key in keys:
        if "*" in key:
            found = {name: every[name] for name in filter(_pattern(key).match, every)}
        else:
            value = every.get(key, every.get(f"{key}.value"))
            found = {} if value is None else {key: value}
        figures |= found
        if not found and key in required:
            unknown[key] = no_such_number(key, result.mean | figures_of(result.summary))
    return Row(figures, result.summary["warnings"], unknown)


class Rows:
    """By column, at eight bytes a figure. Cases count from 0, and one that has no figure has NaN."""

    def __init__(self, count: int, keys: Sequence[str]) -> None:
        self.count, self._keys = count, keys
        self.done = np.zeros(count, dtype=bool)
        self.errors: dict[int, str] = {}
        # A line for each warning. Cases that have the same ones share one text.
        self.warnings = [""] * count
        self._columns: dict[str, Array] = {}

    def add(self, index: int, row: Row) -> None:
        for name, value in row.figures.items():
            if name not in self._columns:
                self._columns[name] = np.full(self.count, math.nan)
            self._columns[name][index] = value
        self.warnings[index] = sys.intern("\n".join(text.replace("\n", " ") for text in row.warnings))
        self.done[index] = True

    @property
    def columns(self) -> dict[str, Array]:
        """In the order of the keys, whichever case came first."""

        def place(name: str) -> tuple[int, str]:
            return next(n for n, key in enumerate(self._keys) if _pattern(key).match(name)), name

        return {name: self._columns[name] for name in sorted(self._columns, key=place)}

    def shared_warnings(self) -> list[str]:
        """Those of every case that ran."""
        lists = [
            text.split("\n") for text in dict.fromkeys(self.warnings[i] for i in np.flatnonzero(self.done))
        ]
        return [text for text in lists[0] if text and all(text in other for other in lists)] if lists else []
