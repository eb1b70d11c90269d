"""The figures of designs and their slopes. Each design is simulated once, and may fail."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from outfall.master.calls import Array
from outfall.optimization.task import Box, Task

# The figures of each design, or why it has none.
Simulate = Callable[[Sequence[Array]], list[Array | str]]
# A row of exact slopes for each figure, with NaN where they cannot be had.
Differentiate = Callable[[Array], Array]

LEAST_NOISE = 1e-12
MOST_NOISE = 1e-3
NOISE_SPACING = 1e-4
NOISE_POINTS = 7


@dataclass(frozen=True)
class Trial:
    design: Array
    figures: Array | None
    error: str = ""


class Landscape:
    def __init__(self, box: Box, simulate: Simulate, differentiate: Differentiate | None = None) -> None:
        self.box, self._simulate, self._differentiate = box, simulate, differentiate
        self.trials: dict[bytes, Trial] = {}
        # The relative scatter that the simulation's own solver leaves in the figures.
        self.noise = LEAST_NOISE
        # That of each figure, in its own unit.
        self._scatter: Array | None = None

    @property
    def precision(self) -> float:
        """The relative change in a figure that is worth a further step."""
        return max(1e-10, 2 * self.noise)

    def cost_precision(self, task: Task, trial: Trial) -> float:
        """The same for the objective alone, which is often far smoother than what is limited."""
        if self._scatter is None or trial.figures is None or not (cost := abs(task.cost(trial.figures))):
            return self.precision
        return min(self.precision, 2 * float(np.abs(task.weights) @ self._scatter) / cost)

    @property
    def is_smooth(self) -> bool:
        return self.noise <= LEAST_NOISE

    def at_all(self, designs: Sequence[Array]) -> list[Trial]:
        new = {design.tobytes(): design for design in designs if design.tobytes() not in self.trials}
        for (key, design), answer in zip(new.items(), self._simulate(list(new.values())), strict=True):
            if isinstance(answer, str):
                self.trials[key] = Trial(design, None, answer)
            elif np.isfinite(answer).all():
                self.trials[key] = Trial(design, answer)
            else:
                self.trials[key] = Trial(design, None, "A result is no finite number.")
        return [self.trials[design.tobytes()] for design in designs]

    def at(self, design: Array) -> Trial:
        return self.at_all([design])[0]

    def best(self, task: Task) -> Trial:
        return min(self.trials.values(), key=lambda trial: task.rank(trial.figures))

    def neighbours(self, trial: Trial, share: float) -> dict[tuple[int, int], Trial]:
        """By variable and direction, each moved alone by a share of its size."""
        steps = share * self.box.sizes(trial.design)
        moves = [(i, sign) for i in self.box.free for sign in (-1, 1)]
        found = self.at_all([self.box.moved(trial.design, i, sign * steps[i]) for i, sign in moves])
        return {move: near for move, near in zip(moves, found, strict=True) if near is not trial}

    def slopes(self, trial: Trial, *, central: bool = False) -> Array:
        """A row for each figure. Where a neighbour fails, the other side is taken; where both do, 0."""
        assert trial.figures is not None
        exact = self._differentiate(trial.design) if self._differentiate else None
        if exact is not None and np.isfinite(exact).all():
            return exact
        # This balances the error of the noise against that of the curvature.
        steps = 2 * np.sqrt(self.noise) * self.box.sizes(trial.design)

        def neighbours(indices: list[int], sign: int) -> dict[int, Trial]:
            designs = [self.box.moved(trial.design, i, sign * steps[i]) for i in indices]
            found = zip(indices, self.at_all(designs), strict=True)
            return {i: near for i, near in found if near.figures is not None and near is not trial}

        above = neighbours(self.box.free, 1)
        below = neighbours([i for i in self.box.free if central or i not in above], -1)
        slopes = np.zeros((len(trial.figures), len(trial.design)))
        for i in above.keys() | below.keys():
            upper, lower = above.get(i, trial), below.get(i, trial)
            assert upper.figures is not None and lower.figures is not None
            slopes[:, i] = (upper.figures - lower.figures) / (upper.design[i] - lower.design[i])
        return slopes if exact is None else np.where(np.isfinite(exact), exact, slopes)

    def measure_noise(self, near: Array, sizes: Array) -> None:
        """From third differences along a short line, after Moré and Wild. `sizes` are the figures'."""
        inward = np.where(near - self.box.low < self.box.high - near, 1, -1) * self.box.sizes(near)
        line = self.at_all([near + k * NOISE_SPACING * inward for k in range(NOISE_POINTS)])
        figures = [trial.figures for trial in line if trial.figures is not None]
        if len(figures) < NOISE_POINTS:
            self.noise = 1e-6
            return
        # A third difference of independent errors has 20 times their variance.
        self._scatter = scatter = np.sqrt(np.mean(np.diff(figures, 3, axis=0) ** 2, axis=0) / 20)
        relative = scatter / np.maximum(sizes, np.abs(figures[0]))
        self.noise = float(np.clip(relative.max(), LEAST_NOISE, MOST_NOISE))
