"""How a plant is run, and what about that is worth a warning."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from outfall.durations import describe
from outfall.fmus.fmu import Runtime
from outfall.influents.series import Influent, loads
from outfall.master.calls import Array
from outfall.master.instance import FUSED_TOLERANCE, TOLERANCE
from outfall.master.saved_state import SavedState
from outfall.master.stepper import Scheme
from outfall.plants.flowsheet import EVALUATION_START
from outfall_kit.errors import InputError
from outfall_kit.measures import SECONDS_PER_DAY

MOST_STEPS = 10_000_000
# A longer run records every second, third, ... step.
MOST_ROWS = 110_000
# The spacing of the benchmark's samples, from which percentiles and violations come.
SAMPLE_SECONDS = 900.0
LOAD_TOLERANCE = 1e-3
HOUR_AT_START = "cost.hour_at_start"


@dataclass(frozen=True)
class Protocol:
    """Times are in seconds."""

    influent: Influent
    warmup: Influent | None
    step: float
    evaluated: float
    scheme: Scheme
    from_steady_state: bool
    # The step at which a plant that cannot be fused is run to its steady state.
    settling_step: float
    asked_tolerance: float | None = None
    fused: bool = False
    runtime: Runtime = "native"
    # Whether each FMU extrapolates its own inputs.
    extrapolated: bool = False
    remarks: list[str] = field(default_factory=list)
    # The flowsheet has its states already.
    resumes: SavedState | None = None

    @property
    def tolerance(self) -> float:
        return self.asked_tolerance or (FUSED_TOLERANCE if self.fused else TOLERANCE)

    @property
    def warmup_seconds(self) -> float:
        return self.warmup.seconds if self.warmup else 0.0

    @property
    def end(self) -> float:
        return self.warmup_seconds + self.influent.seconds

    @cached_property
    def rows(self) -> Array:
        return self.warmup.followed_by(self.influent) if self.warmup else self.influent.rows

    @property
    def mean_row(self) -> Array:
        """The influent of the steady state from which the run starts."""
        return (self.warmup or self.influent).mean()

    @property
    def steps(self) -> int:
        steps = max(1, math.ceil(self.end / self.step - 1e-9))
        if steps > MOST_STEPS:
            raise InputError(
                f"{self.end / SECONDS_PER_DAY:g} days at a step of {describe(self.step)} are more than "
                f"the limit of {MOST_STEPS} steps. Use a longer step, and check that times are in days."
            )
        return steps

    @cached_property
    def recorded_steps(self) -> range:
        """After how many steps a row is recorded, but for the last. The warm-up is not recorded."""
        first = min(self.steps, math.ceil(self.warmup_seconds / self.step - 1e-9))
        return range(first, self.steps, math.ceil((self.steps - first + 1) / MOST_ROWS))

    def kinks(self) -> set[int]:
        """The steps that start on a row of the influent, two or more steps after the row before."""
        points = np.round(self.rows[:, 0] * SECONDS_PER_DAY / self.step, 6)
        # A resumed run is taken to have had rows as far apart before its start.
        gaps = np.diff(points, prepend=-points[min(1, len(points) - 1)])
        return set(points[(points % 1 == 0) & (gaps >= 2)].astype(int).tolist())

    def with_window(self, values: dict[str, float]) -> dict[str, float]:
        opening = (self.end - self.evaluated) / SECONDS_PER_DAY
        values = values | {name: opening for name in values if name.endswith(f".{EVALUATION_START}")}
        if HOUR_AT_START in values:
            # A tariff's hours are those of the influent, which begins after the warm-up.
            values[HOUR_AT_START] = (values[HOUR_AT_START] - self.warmup_seconds / 3600) % 24
        return values

    def name_day(self, day: float) -> str:
        warmup_days = self.warmup_seconds / SECONDS_PER_DAY
        if self.warmup and day < warmup_days:
            return f"day {day:.4g} of the warm-up"
        return f"day {day - warmup_days:.4g} of the influent"

    def warnings(self, *, has_effluent: bool) -> Iterator[str]:
        yield from self.remarks
        if has_effluent and (spacing := self.recorded_steps.step * self.step) > SAMPLE_SECONDS:
            yield f"Percentiles and violations come from rows {describe(spacing)} apart, and may miss peaks."
        if self.fused:
            return
        days = np.append(np.arange(self.steps) * self.step, self.end) / SECONDS_PER_DAY
        all_days = np.append(self.rows[:, 0], days[-1])
        given = loads(all_days, self.rows)
        missed = np.abs(loads(days, self.rows) - given) / np.where(given > 0, given, np.inf)
        if missed.max() > LOAD_TOLERANCE:
            spacing = round(float(np.median(np.diff(self.rows[:, 0]))) * SECONDS_PER_DAY)
            yield (
                f"A step of {describe(self.step)} passes over rows of the influent, which changes its "
                f"load of {self.influent.columns[missed.argmax()]} by {100 * missed.max():.2g} %. Use a "
                f"step that divides the rows' spacing ({describe(spacing)}), or a fused run."
            )
