"""How a value is carried across a communication step, from its samples at the points around it."""

from collections.abc import Sequence

import numpy as np

from outfall.master.calls import Array
from outfall.plants.plant_file import Interpolation

DEGREES: dict[Interpolation, int] = {"hold": 0, "linear": 1, "quadratic": 2}
# The rows of a history: two points before the step, its start, and its end.
OLDEST, PREVIOUS, START, END = range(4)


class Weights:
    """Matrices that change in place, and only on the first steps and a shorter last one."""

    def __init__(self, interpolation: Interpolation) -> None:
        self.degree = DEGREES[interpolation]
        # Rows OLDEST to START -> the value expected at END.
        self.prediction = np.zeros(3)
        # All rows -> a, d, c and a + b, where the value is a + d s + c s (s - 1) for s in 0..1.
        self.shape = np.zeros((4, 4))
        # All rows -> c as it was in the two steps before.
        self.earlier_bend = np.zeros(4)
        # Whether the influent's slopes jump at the start of this step, but did not in the two before.
        self.at_kink = False
        # d and c -> the first and second derivative at START, per second.
        self.derivatives = np.zeros((2, 2))

    def update(self, steps_taken: int, earlier_step: float, step: float) -> None:
        degree = min(self.degree, steps_taken)
        ahead = step / earlier_step
        self.prediction[:] = [0, 0, 1]
        if degree >= 1:
            self.prediction += ahead * np.array([0, -1, 1])
        if degree >= 2:
            self.prediction += ahead * (ahead + 1) / 2 * np.array([1, -2, 1])

        oldest, previous, start, end = np.eye(4)
        first = start if self.degree else end
        bend = np.zeros(4)
        if self.degree == 2 and steps_taken:
            bend = ahead * (ahead * (previous - start) + end - start) / (1 + ahead)
            self.earlier_bend[:] = ahead**2 * (oldest - 2 * previous + start) / 2
        self.shape[:] = [first, end - first, bend, first + end]
        self.derivatives[:] = [[1 / step, -1 / step], [0, 2 / step**2]]


class Predictor:
    """Fills in the END of torn connections. What is not negative now is not predicted to be."""

    def __init__(self, history: Array, columns: list[int], weights: Weights) -> None:
        self._history, self._columns, self._weights = history, np.array(columns, dtype=np.intp), weights

    def __call__(self) -> None:
        past = self._history[:END].take(self._columns, axis=1)
        expected = self._weights.prediction.dot(past)
        np.maximum(expected, 0, out=expected, where=past[START] >= 0)
        self._history[END, self._columns] = expected


class Parabolas:
    """A unit's inputs over a step: `values` at its start, and `derivatives` there.

    `straight` gives lines. What is `held` keeps one sample, so that a switch is not smeared.
    """

    def __init__(
        self,
        history: Array,
        columns: list[int],
        kinked: list[bool],
        weights: Weights,
        *,
        straight: bool = False,
        held: Sequence[bool] = (),
        held_at: int = START,
    ) -> None:
        self._history, self._columns, self._weights = history, np.array(columns, dtype=np.intp), weights
        self._held_at = held_at
        self._straight, self._held = straight, np.flatnonzero(held)
        self._kinked = np.array(kinked) if any(kinked) else None
        self._samples = np.zeros((4, len(columns)))
        self._shape = np.zeros((4, len(columns)))
        self.values, _, self._bend, self._ends = self._shape
        self._rise_and_bend = self._shape[1:3]
        self.derivatives = np.zeros((2, len(columns)))

    def __call__(self) -> None:
        self._history.take(self._columns, 1, self._samples, "clip")
        self._weights.shape.dot(self._samples, self._shape)
        if self._straight:
            self._bend[:] = 0
        elif self._weights.at_kink and self._kinked is not None:
            # A parabola across a kink is no better than a line, so the bend from before it is kept.
            np.copyto(self._bend, self._weights.earlier_bend.dot(self._samples), where=self._kinked)
        if len(self._held):
            self.values[self._held] = self._samples[self._held_at, self._held]
            self._rise_and_bend[:, self._held] = 0
        # A parabola between a >= 0 and b >= 0 cannot dip below 0 while its bend is at most a + b.
        np.minimum(self._bend, np.abs(self._ends, self._ends), out=self._bend)
        self._weights.derivatives.dot(self._rise_and_bend, self.derivatives)
