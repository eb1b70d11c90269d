"""An influent in time: rows that are interpolated linearly."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cache

import numpy as np
from numpy.typing import NDArray

from outfall_kit.measures import SECONDS_PER_DAY
from outfall_kit.synthetic_influent import BENCHMARK_MEANS, synthetic_influent

COLUMNS = list(BENCHMARK_MEANS)
TEMPERATURE = "temperature"
USUAL_TEMPERATURE = 15.0
WHEN_ABSENT = {"X_BA": 0.0, "X_P": 0.0, "S_O": 0.0, "S_NO": 0.0, "S_ALK": 7.0}
LONGEST_JOIN_DAYS = 15 / 1440


def loads(days: NDArray[np.float64], rows: NDArray[np.float64]) -> NDArray[np.float64]:
    """The water and each component that arrive, if the rows are read at `days` only and joined by lines."""
    flow = np.interp(days, rows[:, 0], rows[:, 1])
    # The exact integral of a product of two lines, as weights on the concentration at either end.
    before, after = np.diff(days) * [2 * flow[:-1] + flow[1:], flow[:-1] + 2 * flow[1:]] / 6
    weights = np.append(before, 0) + np.append(0, after)
    return np.array(
        [weights.sum(), *(weights @ np.interp(days, rows[:, 0], column) for column in rows[:, 2:].T)]
    )


@cache
def _synthetic_rows() -> NDArray[np.float64]:
    rows = synthetic_influent()
    rows.flags.writeable = False
    return rows


@dataclass(frozen=True)
class Influent:
    """A row is a day, counted from 0, and the values of `columns`, of which the first is the flow."""

    name: str
    rows: NDArray[np.float64]
    synthetic: bool = False
    warnings: list[str] = field(default_factory=list)
    # In seconds, where that is given and need not be told from the rows.
    lasts: float = 0
    columns: list[str] = field(default_factory=lambda: COLUMNS)
    assumptions: list[str] = field(default_factory=list)
    # The clock at the first row, where the file has one.
    start_hour: float = 0
    # Whether the rows are only factors on figures that the plant's source has as parameters.
    relative: bool = False

    @classmethod
    def built_in(cls) -> Influent:
        return cls("synthetic fortnight with the benchmark's means", _synthetic_rows(), synthetic=True)

    @classmethod
    def constant(
        cls, name: str, values: Mapping[str, float], seconds: float, columns: Sequence[str] = COLUMNS
    ) -> Influent:
        row = [(WHEN_ABSENT | dict(values)).get(column, 0.0) for column in columns]
        return cls(
            name,
            np.array([[0, *row], [seconds / SECONDS_PER_DAY, *row]]),
            lasts=seconds,
            columns=list(columns),
        )

    def with_temperature(self, degrees: float | None) -> Influent:
        """As it is if it has a temperature, else with a constant one."""
        if TEMPERATURE in self.columns:
            return self
        degrees = USUAL_TEMPERATURE if degrees is None else degrees
        return replace(
            self,
            rows=np.column_stack([self.rows, np.full(len(self.rows), degrees)]),
            columns=[*self.columns, TEMPERATURE],
            assumptions=[
                *self.assumptions,
                f"{self.name}: it has no temperature, so {degrees:.3g} degC was used.",
            ],
        )

    @property
    def seconds(self) -> float:
        """To the last row, or to the next whole day if that is within one row of it."""
        if self.lasts:
            return self.lasts
        times = np.round(self.rows[-2:, 0] * SECONDS_PER_DAY, 3)
        whole_day = math.ceil(times[-1] / SECONDS_PER_DAY) * SECONDS_PER_DAY
        # Times written with few digits make the last gap look a little short.
        return float(whole_day if whole_day - times[-1] <= 1.1 * (times[-1] - times[0]) else times[-1])

    def mean(self) -> NDArray[np.float64]:
        """One row: the mean flow, and concentrations weighted by flow."""
        if len(self.rows) == 1:
            return self.rows
        # A row stands for half of the gap on each side. The gap after the last leads round to the first.
        gaps = np.diff(self.rows[:, 0], append=self.seconds / SECONDS_PER_DAY)
        weights = gaps + np.roll(gaps, 1)
        volumes = weights * self.rows[:, 1]
        concentrations = np.average(self.rows[:, 2:], axis=0, weights=volumes if volumes.any() else weights)
        return np.array([[0, volumes.sum() / weights.sum(), *concentrations]])

    def first(self, seconds: float) -> Influent:
        """Up to the first row at or after that time."""
        return replace(
            self, rows=self.rows[: np.searchsorted(self.rows[:, 0], seconds / SECONDS_PER_DAY) + 1]
        )

    def followed_by(self, later: Influent) -> NDArray[np.float64]:
        """The rows of both in turn. The change takes the last 15 minutes of this one, at most."""
        end, days = self.seconds / SECONDS_PER_DAY, self.rows[:, 0]
        last_kept = end - min(LONGEST_JOIN_DAYS, days[-1] - days[-2])
        join = [np.interp(last_kept, days, column) for column in self.rows[:, 1:].T]
        shifted = later.rows.copy()
        shifted[:, 0] += end
        return np.vstack([self.rows[days < last_kept - 1e-9], [last_kept, *join], shifted])
