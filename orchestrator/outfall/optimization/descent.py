"""From one design down to a local optimum, with scipy's SLSQP.

SLSQP expects smooth functions that exist everywhere. A plant has kinks, cliffs and designs that cannot be
simulated, so it runs in rounds: each is scaled anew at the best design so far and kept within a reach of
it. After a round that gets stuck, the next keeps clear of any cliff nearby, or else has a shorter reach.
"""

import warnings
from collections.abc import Callable, Sequence
from contextlib import suppress

import numpy as np
from numpy.typing import NDArray
from scipy.optimize import minimize

from outfall.master.calls import Array
from outfall.optimization.landscape import Landscape, Trial
from outfall.optimization.task import Task

MOST_ROUNDS = 20
STEPS_IN_A_ROUND = 60
# In multiples of each variable's size.
LONGEST_REACH = 2.0
SHORTEST_REACH = 2e-3
# In multiples of the reach, by whether the figures are smooth. A bold one finds flat valleys sooner.
FIRST_STEP = {True: 10.0, False: 0.15}
# A line search that has cut its step this often is up against a kink or the noise.
MOST_CUTS = 5
# What a failed design costs, in the scaled objective: enough to turn any line search back.
FAILED = 1e6
# Two designs that differ by less, in every variable, lead to the same optimum.
SAME_PLACE = 0.02
# As a share of its range: the least size of a variable that may reach 0, so that it can also leave 0.
SMALLEST_STRIDE = 0.1
# How far off a wall is looked for, as a share of a variable's size, and the least share that it adds.
WALL_DISTANCE = 0.01
LEAST_JUMP = 1e-4

# Each variable and direction in which a design must not move.
Walls = set[tuple[int, int]]


class _Stop(Exception):
    """Ends a round from within."""


class _Arrived(Exception):
    """The descent has come to an optimum that is known."""

    def __init__(self, known: Trial) -> None:
        self.known = known


def descend(landscape: Landscape, task: Task, start: Trial, known: Sequence[Trial] = ()) -> Trial:
    """The best design found. If it breaks the limits, it breaks them least."""
    if start.figures is None or not landscape.box.free:
        return start
    try:
        best = _rounds(landscape, task, start, known, restoring=False)
        if task.admits(best.figures):
            return best
        best = _rounds(landscape, task, best, known, restoring=True)
        return _rounds(landscape, task, best, known, restoring=False) if task.admits(best.figures) else best
    except _Arrived as arrival:
        return arrival.known


def restore(landscape: Landscape, task: Task, start: Trial) -> Trial:
    """A design within the limits, whatever its cost, or else the one that breaks them least."""
    return _rounds(landscape, task, start, (), restoring=True) if landscape.box.free else start


def improves(task: Task, new: Trial, old: Trial, share: float) -> bool:
    (new_class, new_value), (old_class, old_value) = task.rank(new.figures), task.rank(old.figures)
    return (new_class, new_value + share * abs(old_value)) < (old_class, old_value)


def _rounds(
    landscape: Landscape, task: Task, best: Trial, known: Sequence[Trial], *, restoring: bool
) -> Trial:
    reach = LONGEST_REACH
    walls: Walls = set()
    for _ in range(MOST_ROUNDS):
        if restoring and task.admits(best.figures):
            break
        attempt = _Round(landscape, task, best, known, restoring)
        found, converged = attempt.run(reach, walls)
        if not restoring and not converged and _was_ahead(task, attempt.latest, found):
            pulled_in = _rounds(landscape, task, attempt.latest, (), restoring=True)
            found = min(found, pulled_in, key=lambda trial: task.rank(trial.figures))
        enough = 10 * landscape.precision if task.admits(best.figures) else 1e-3
        progress, best = improves(task, found, best, enough), found
        if not restoring and not task.admits(best.figures):
            break
        if converged and not progress:
            break
        before = walls
        if not restoring and not converged:
            walls = _walls_at(landscape, task, best) | (set() if progress else walls)
        if progress:
            reach = min(4 * reach, LONGEST_REACH)
        elif walls <= before and (reach := reach / 20) < SHORTEST_REACH:
            break
    return best


def _was_ahead(task: Task, latest: Trial, best: Trial) -> bool:
    """SLSQP often moves along the outside of a limit, well ahead of the best design within it."""
    if latest.figures is None or best.figures is None or task.admits(latest.figures):
        return False
    return task.admits(best.figures) and task.cost(latest.figures) < task.cost(best.figures)


def _walls_at(landscape: Landscape, task: Task, trial: Trial) -> Walls:
    """Where a small move of one variable fails, or does far more harm than its slope foretold."""
    assert trial.figures is not None
    slopes, walls = landscape.slopes(trial), set()
    harms = np.zeros((len(task.limits), len(task.weights)))
    for row, limit in zip(harms, task.limits, strict=True):
        row[limit.figure] = limit.slope * (limit.side != "equals")
    harms = np.vstack([harms, task.weights / (abs(task.cost(trial.figures)) or 1)])
    least = np.append([max(-limit.excess(trial.figures), 0) for limit in task.limits], 0) + LEAST_JUMP
    for move, near in landscape.neighbours(trial, WALL_DISTANCE).items():
        foretold = harms @ slopes @ (near.design - trial.design)
        if near.figures is None or np.any(
            harms @ (near.figures - trial.figures) > 5 * np.abs(foretold) + least
        ):
            walls.add(move)
    return walls


class _Round:
    """One call of SLSQP. To restore the limits, it gives each a slack and minimises the sum of those."""

    def __init__(
        self, landscape: Landscape, task: Task, start: Trial, known: Sequence[Trial], restoring: bool
    ) -> None:
        self._landscape, self._task, self._start, self._known = landscape, task, start, known
        self._restoring, self._best, self._cuts = restoring, start, 0
        # The last design that a line search accepted.
        self.latest = start
        self._free = landscape.box.free
        self._sizes = landscape.box.sizes(start.design, SMALLEST_STRIDE)[self._free]
        self._origin = start.design[self._free]
        # A variable that stays above 0 moves by ratios, which straightens the usual laws of sizing.
        self._by_ratio = landscape.box.low[self._free] > 0
        self._rates = self._sizes / np.where(self._by_ratio, self._origin, 1)
        self._slopes: dict[int, Array] = {}

        # SLSQP wants rows that are at least 0, or equal to 0. With slacks, an equality is two of the first.
        rows = [(k, -1) for k in range(len(task.limits))]
        equalities = [k for k, limit in enumerate(task.limits) if limit.side == "equals"]
        rows += [(k, 1) for k in equalities if restoring]
        self._equal = np.array([k in equalities and not restoring for k, _ in rows], dtype=bool)
        self._by_figure = np.zeros((len(rows), len(task.weights)))
        self._by_slack = np.zeros((len(rows), len(task.limits) if restoring else 0))
        self._offsets = np.zeros(len(rows))
        for row, (k, sign) in enumerate(rows):
            limit = task.limits[k]
            self._by_figure[row, limit.figure] = sign * limit.slope
            self._offsets[row] = -sign * limit.slope * limit.value
            self._by_slack[row, k : k + 1] = 1

    def run(self, reach: float, walls: Walls) -> tuple[Trial, bool]:
        """The best design met, and whether SLSQP found its conditions for an optimum fulfilled."""
        box, task, start, count = self._landscape.box, self._task, self._start, len(self._free)
        assert start.figures is not None
        slacks = [limit.breach(start.figures) for limit in task.limits if self._restoring]
        origin = np.array([0.0] * count + slacks)
        low, high = (np.clip(self._point_of(edge), -reach, reach) for edge in (box.low, box.high))
        bounds = [
            (0 if (i, -1) in walls else down, 0 if (i, 1) in walls else up)
            for i, down, up in zip(self._free, low, high, strict=True)
        ]
        first_cost = task.cost(start.figures)
        steepness = float(np.linalg.norm(task.weights @ self._slopes_at(origin)))
        # SLSQP's first step is the gradient itself.
        unit = max(steepness, 1e-6 * abs(first_cost)) / (FIRST_STEP[self._landscape.is_smooth] * reach) or 1.0

        def cost(point: Array) -> float:
            figures = self._visit(point).figures
            if figures is None:
                return FAILED
            return float(point[count:].sum()) if self._restoring else (task.cost(figures) - first_cost) / unit

        def gradient(point: Array) -> Array:
            if self._restoring:
                return np.array([0.0] * count + [1.0] * len(slacks))
            return task.weights @ self._slopes_at(point) / unit

        accuracy = self._landscape.precision * (1 if self._restoring else abs(first_cost) / unit or 1)
        with suppress(_Stop), warnings.catch_warnings(action="ignore"):
            answer = minimize(
                cost,
                origin,
                jac=gradient,
                method="SLSQP",
                bounds=bounds + [(0, None)] * len(slacks),
                constraints=[
                    {"type": kind, "fun": self._rows(chosen), "jac": self._row_slopes(chosen)}
                    for kind, chosen in (("eq", self._equal), ("ineq", ~self._equal))
                    if chosen.any()
                ],
                options={"maxiter": STEPS_IN_A_ROUND, "ftol": min(accuracy, task.tolerance)},
            )
            last = self._trial(answer.x)
            # An earlier design that is cheaper only by leaning on the tolerance is no better.
            settled = task.admits(last.figures) and not improves(task, self._best, last, 10 * task.tolerance)
            return (last if answer.success and settled else self._best), bool(answer.success)
        return self._best, False

    def _point_of(self, design: Array) -> Array:
        values = design[self._free]
        ratios = np.divide(values, self._origin, out=np.ones_like(values), where=self._by_ratio)
        point: Array = np.where(self._by_ratio, np.log(ratios), values - self._origin) / self._rates
        return point

    def _trial(self, point: Array) -> Trial:
        box, design = self._landscape.box, self._start.design.copy()
        if not np.isfinite(point).all():
            raise _Stop
        moves = point[: len(self._free)] * self._rates
        design[self._free] += np.where(self._by_ratio, self._origin * np.expm1(moves * self._by_ratio), moves)
        # A bound that is reached but for rounding is reached.
        near = 1e-10 * box.sizes(design)
        design = np.where(
            design < box.low + near, box.low, np.where(design > box.high - near, box.high, design)
        )
        return self._landscape.at(design)

    def _visit(self, point: Array) -> Trial:
        trial, task = self._trial(point), self._task
        if task.rank(trial.figures) < task.rank(self._best.figures):
            self._best = trial
        for known in self._known:
            gaps = np.abs(trial.design - known.design)
            near = np.all(gaps <= SAME_PLACE * self._landscape.box.sizes(known.design))
            if near and task.rank(known.figures) <= task.rank(self._best.figures):
                raise _Arrived(known)
        self._cuts += 1
        if self._cuts > MOST_CUTS + 1 or (self._restoring and task.admits(trial.figures)):
            raise _Stop
        return trial

    def _slopes_at(self, point: Array) -> Array:
        trial, self._cuts = self._trial(point), 0
        if trial.figures is None:
            raise _Stop
        self.latest = trial
        if id(trial) not in self._slopes:
            stretch = self._rates * np.where(self._by_ratio, trial.design[self._free], 1)
            self._slopes[id(trial)] = self._landscape.slopes(trial)[:, self._free] * stretch
        return self._slopes[id(trial)]

    def _rows(self, chosen: NDArray[np.bool_]) -> Callable[[Array], Array]:
        def rows(point: Array) -> Array:
            figures = self._trial(point).figures
            if figures is None:
                return -np.ones(int(chosen.sum()))
            values: Array = self._by_figure @ figures + self._offsets
            return (values + self._by_slack @ point[len(self._free) :])[chosen]

        return rows

    def _row_slopes(self, chosen: NDArray[np.bool_]) -> Callable[[Array], Array]:
        return lambda point: np.hstack([self._by_figure @ self._slopes_at(point), self._by_slack])[chosen]
