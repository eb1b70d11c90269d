"""The least cost against a limit, and the cost against one variable."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from outfall.optimization.descent import descend, improves
from outfall.optimization.landscape import Landscape, Trial
from outfall.optimization.margins import ACTIVE, margins_at
from outfall.optimization.task import Limit, Side, Task

# Where a front is given no values, it tightens the optimum's by these shares.
TIGHTENINGS = (0.3, 0.2, 0.1, 0.05, 0.0, -0.1, -0.2)


@dataclass(frozen=True)
class FrontPoint:
    """`best` is None if no design was found within the limits."""

    limit: float
    best: Trial | None
    marginal_cost: float | None


@dataclass(frozen=True)
class Front:
    side: Side
    points: list[FrontPoint]


def front(
    landscape: Landscape,
    task: Task,
    optimum: Trial,
    figures: list[int],
    values: list[float],
    announce: Callable[[int, int], None],
) -> Front:
    """Moves the task's limit on those figures, or else adds a maximum. Each point starts from the last."""
    assert optimum.figures is not None
    here = optimum.figures
    limited = [limit for limit in task.limits if limit.figure in figures]
    side = max(limited, key=lambda limit: limit.excess(here)).side if limited else "max"
    moved = [limit for limit in limited if limit.side == side] or [Limit(k, side, 0) for k in figures]
    kept = [limit for limit in task.limits if limit not in moved]
    looser = -1 if side == "min" else 1
    reached = looser * max(looser * float(here[limit.figure]) for limit in moved)
    if not values:
        values = sorted({float(f"{reached - looser * share * abs(reached):.3g}") for share in TIGHTENINGS})

    def task_at(value: float) -> Task:
        return task.with_limits([*kept, *(replace(m, value=value, size=abs(value) or m.size) for m in moved)])

    slack = not limited or (
        side != "equals" and all(m.excess(here) < -ACTIVE * task.tolerance for m in moved)
    )
    ends: dict[float, Trial] = {}
    for direction in (1, -1):
        start = optimum
        for value in [v for v in values[::direction] if direction * (v - reached) >= 0 and v not in ends]:
            announce(len(ends) + 1, len(values))
            own = task_at(value)
            if not (slack and own.admits(here)):
                start = descend(landscape, own, start)
            ends[value] = start
            if not own.admits(start.figures) and (side == "equals" or direction != looser):
                break

    points = []
    for value in values:
        own, best = task_at(value), ends.get(value)
        # The way to another point may have passed a better design for this one.
        if best is None or improves(own, landscape.best(own), best, 10 * own.tolerance):
            best = landscape.best(own)
            best = descend(landscape, own, best) if own.admits(best.figures) else best
        if own.admits(best.figures):
            margins = margins_at(landscape, own, best, central=False).limits
            points.append(FrontPoint(value, best, sum(m for k, m in margins.items() if k >= len(kept))))
        else:
            points.append(FrontPoint(value, None, None))
    return Front(side, points)


def scan(landscape: Landscape, optimum: Trial, index: int, count: int) -> list[Trial]:
    """From bound to bound of one variable, with the others at the optimum, which is among the points."""
    box, designs = landscape.box, []
    for value in np.union1d(np.linspace(box.low[index], box.high[index], count), optimum.design[index]):
        designs.append(optimum.design.copy())
        designs[-1][index] = value
    return landscape.at_all(designs)
