"""An optimisation as numbers alone: a box of designs, the figures of each, and limits on those."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from outfall.master.calls import Array

Side = Literal["min", "max", "equals"]
# A variable's size is its own magnitude, but no less than this share of its range.
SMALLEST_SIZE = 0.01


@dataclass(frozen=True)
class Box:
    low: Array
    high: Array

    @property
    def free(self) -> list[int]:
        return [int(index) for index in np.flatnonzero(self.high > self.low)]

    def sizes(self, design: Array, smallest: float = SMALLEST_SIZE) -> Array:
        """What counts as a change of 100 % in each variable, at this design."""
        span = self.high - self.low
        # A range that keeps clear of 0 needs no floor, however many decades it covers.
        floor = np.where(self.low * self.high > 0, 0, smallest * span)
        sizes: Array = np.clip(np.abs(design), floor, span)
        return sizes

    def moved(self, design: Array, index: int, change: float) -> Array:
        moved = design.copy()
        moved[index] = np.clip(design[index] + change, self.low[index], self.high[index])
        return moved

    def spread(self, shares: Array) -> Array:
        """Rows of numbers from 0 to 1 as designs: evenly, or by ratio where a range is positive."""
        positive = self.low > 0
        ratios = np.divide(self.high, self.low, out=np.ones_like(self.low), where=positive)
        designs = np.where(positive, self.low * ratios**shares, self.low + shares * (self.high - self.low))
        return np.clip(designs, self.low, self.high)


@dataclass(frozen=True)
class Limit:
    """On the figure of that index. Its breach is counted in multiples of `size`."""

    figure: int
    side: Side
    value: float
    size: float = 1.0

    @property
    def slope(self) -> float:
        return (-1 if self.side == "min" else 1) / self.size

    def excess(self, figures: Array) -> float:
        """Above 0 beyond the limit."""
        return float(self.slope * (figures[self.figure] - self.value))

    def breach(self, figures: Array) -> float:
        excess = self.excess(figures)
        return abs(excess) if self.side == "equals" else max(excess, 0.0)


@dataclass(frozen=True)
class Task:
    """Minimise `weights` times the figures, with no limit breached by more than `tolerance`."""

    weights: Array
    limits: Sequence[Limit]
    tolerance: float

    def cost(self, figures: Array) -> float:
        return float(self.weights @ figures)

    def admits(self, figures: Array | None) -> bool:
        return figures is not None and all(limit.breach(figures) <= self.tolerance for limit in self.limits)

    def rank(self, figures: Array | None) -> tuple[int, float]:
        """Designs within the limits come first, by cost; then the others, by breach; then the failed."""
        if figures is None:
            return 2, 0.0
        if self.admits(figures):
            return 0, self.cost(figures)
        return 1, sum(limit.breach(figures) for limit in self.limits)

    def with_limits(self, limits: Sequence[Limit]) -> Task:
        return replace(self, limits=limits)
