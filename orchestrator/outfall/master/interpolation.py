"""How a value is carried across a communication step, from its samples at the points around it.

A unit's inputs take two calls a step: one gathers samples, and one weighs them.
"""

from collections.abc import Sequence
from functools import partial

import numpy as np

from outfall.master.calls import Array, copier
from outfall.plants.plant_file import Interpolation

DEGREES: dict[Interpolation, int] = {"hold": 0, "linear": 1, "quadratic": 2}
# The rows of a history: two points before the step, its start and its end. The last row stays 0.
OLDEST, PREVIOUS, START, END, NOTHING = range(5)


def new_history(columns: int) -> Array:
    return np.zeros((NOTHING + 1, columns))


class Weights:
    """Matrices that change in place, and only on the first steps and a shorter last one."""

    def __init__(self, interpolation: Interpolation) -> None:
        self.degree = DEGREES[interpolation]
        # Rows OLDEST to START -> the value expected at END.
        self.prediction = np.zeros(3)
        # A first value, two samples for the rise and three for the bend -> the value and its two derivatives.
        self.parabola = np.zeros((3, 6))

    def update(self, steps_taken: int, earlier_step: float, step: float) -> None:
        degree = min(self.degree, steps_taken)
        ahead = step / earlier_step
        self.prediction[:] = [0, 0, 1]
        if degree >= 1:
            self.prediction += ahead * np.array([0, -1, 1])
        if degree >= 2:
            self.prediction += ahead * (ahead + 1) / 2 * np.array([1, -2, 1])

        # The value is first + rise s + bend s (s - 1), for s from 0 to 1.
        first, start, end, *around = np.eye(6)
        bend = ahead * (ahead * (around[0] - around[1]) + around[2] - around[1]) / (1 + ahead)
        bend *= self.degree == 2 and steps_taken > 0
        self.parabola[:] = [first, (end - start - bend) / step, 2 * bend / step**2]


class Predictor:
    """Fills in the END of torn connections. What is not negative now is not predicted to be."""

    def __init__(self, history: Array, columns: list[int], weights: Weights) -> None:
        self._end, self._columns = history[END], np.array(columns, dtype=np.intp)
        places = np.arange(END)[:, None] * history.shape[1] + self._columns
        past, (self._expected, self._floor) = np.zeros((END, len(columns))), np.zeros((2, len(columns)))
        self._gather = copier(history, places, past)
        self._weigh = partial(weights.prediction.dot, past, self._expected)
        self._present = past[START]

    def __call__(self) -> None:
        self._gather()
        expected = self._weigh()
        # A mask takes longer than all the rest, and is seldom needed.
        if expected[expected.argmin()] < 0:
            np.maximum(expected, self._floor, out=expected, where=self._present >= self._floor)
        self._end[self._columns] = expected


class Parabolas:
    """A unit's inputs over a step: after `gather` and `weigh`, its start's `values` and `derivatives`.

    `straight` gives lines. What is `held` keeps one sample, so that a switch is not smeared. A parabola
    across a kink is no better than a line, so with `gather_at_kink` what is `kinked` keeps its earlier bend.
    """

    def __init__(
        self,
        history: Array,
        columns: Sequence[int],
        kinked: Sequence[bool],
        weights: Weights,
        *,
        straight: bool = False,
        held: Sequence[bool] = (),
        held_at: int = START,
    ) -> None:
        def rows(is_held: bool, at_kink: bool) -> list[int]:
            if is_held or not weights.degree:
                return [held_at if is_held else END, *[NOTHING] * 5]
            around = [OLDEST, PREVIOUS, START] if at_kink else [PREVIOUS, START, END]
            return [START, START, END, *([NOTHING] * 3 if straight else around)]

        samples, parabolas = np.zeros((6, len(columns))), np.zeros((3, len(columns)))
        self.values, self.derivatives = parabolas[0], parabolas[1:]
        holding = held or [False] * len(columns)
        self.gather, self.gather_at_kink = (
            copier(history, places, samples)
            for kinks in ([False] * len(columns), kinked)
            for places in [np.array(list(map(rows, holding, kinks))).T * history.shape[1] + columns]
        )
        self.weigh = partial(weights.parabola.dot, samples, parabolas)
