"""A result as a report reads it."""

from __future__ import annotations

from pathlib import PurePath
from typing import TYPE_CHECKING, Any

import numpy as np

from outfall.master.calls import Array
from outfall.plants.flowsheet import METERS, unit_of
from outfall.report.numbers import Number

if TYPE_CHECKING:
    from outfall.results.result import Result

ANALYSES = {
    "Q": "Flow",
    "COD": "COD",
    "BOD5": "BOD5",
    "TSS": "Suspended solids",
    "TN": "Total nitrogen",
    "TKN": "Kjeldahl nitrogen",
    "S_NH": "Ammonium",
    "S_NO": "Nitrate",
    "S_ALK": "Alkalinity",
    "S_O": "Oxygen",
}


class Reading:
    """`prefix` is where the page's summary.json holds this result's summary, such as "plants.bsm1."."""

    def __init__(self, result: Result, prefix: str = "") -> None:
        self.summary, self.outcome, self.origin = result.summary, result._outcome, result._origin
        self.sheet, self.cost, self._prefix = self.origin.sheet, self.summary["cost"], prefix
        self.money: str = self.cost["currency"]
        self.is_run = "run" in self.summary
        self.evaluated_days: float = self.summary["run"]["evaluated_days"] if self.is_run else 0.0
        self.effluent = self.sheet.only("effluent") if "effluent" in self.summary else ""
        # The user's own, without those that every plant gets.
        self.units = [name for name in self.sheet.units if name not in METERS]

    @property
    def name(self) -> str:
        return PurePath(self.summary["plant"]).name.removesuffix(".toml")

    def at(self, key: str, **style: Any) -> Number | None:
        """The summary's figure under a dotted key, if it has one."""
        value: Any = self.summary
        for part in key.split("."):
            value = (value or {}).get(part)
        return Number(value, self._prefix + key, **style) if isinstance(value, int | float) else None

    def amount(self, key: str) -> Number | None:
        """Money, in whole units."""
        return self.at(key, decimals=0)

    def unit(self, name: str) -> str:
        measure = self.sheet.variables[name].unit if name in self.sheet.variables else ""
        return "" if measure == "1" else measure

    def mean(self, name: str) -> float | None:
        """Over the evaluation window. An input is what it follows."""
        if name not in self.outcome.names and name in self.sheet.sources:
            terms = [(self.mean(source), factor) for source, factor in self.sheet.sources[name]]
            return sum(factor * (value or 0.0) for value, factor in terms)
        known = name in self.outcome.names or name in self.outcome.final
        return self.outcome.mean(name, self.evaluated_days) if known else None

    def window(self, name: str) -> Array:
        return self.outcome.last(name, self.evaluated_days)[1]

    def flow_weighted(self, name: str) -> float | None:
        flow = f"{unit_of(name)}.Q"
        if name == flow or not self.is_run or not {name, flow} <= set(self.outcome.names):
            return self.mean(name)
        days, flows = self.outcome.last(flow, self.evaluated_days)
        volume = np.trapezoid(flows, days)
        return float(np.trapezoid(flows * self.window(name), days) / volume) if volume > 0 else None

    def series(self, name: str) -> tuple[Array, Array]:
        return self.outcome.days, self.outcome.series[:, self.outcome.names.index(name)]

    @property
    def exceeded(self) -> list[str]:
        """The limits that the effluent is above, at some time in a run's window."""
        if not self.effluent:
            return []
        effluent = self.summary["effluent"]
        if self.is_run:
            return [name for name, violation in effluent["violations"].items() if violation["count"]]
        return [name for name, limit in self.sheet.limits.items() if effluent["mean"][name] > limit]


def analysis_name(key: str, *, in_sentence: bool = False) -> str:
    name = ANALYSES.get(key, key)
    return name.lower() if in_sentence and name != key and key != "TKN" else name


def titled(label: str, unit: str) -> str:
    return f"{label}, {unit}" if unit not in ("", "1") else label


def listed(words: list[str]) -> str:
    return " and ".join([", ".join(words[:-1]), words[-1]] if len(words) > 1 else words)
