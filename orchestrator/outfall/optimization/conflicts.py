"""Why no design meets the limits: which of them conflict, and how near one can get to each."""

from dataclasses import dataclass

import numpy as np

from outfall.optimization.descent import descend, restore
from outfall.optimization.landscape import Landscape, Trial
from outfall.optimization.task import Limit, Task


@dataclass(frozen=True)
class Conflict:
    """`nearest` is the best value found for the limit's figure while the limits in `held` are met."""

    limit: Limit
    nearest: float
    held: list[Limit]


def conflicts_at(landscape: Landscape, task: Task, closest: Trial) -> list[Conflict]:
    """Limits that cannot be met together, though any fewer of them can."""
    assert closest.figures is not None
    figures, needed = closest.figures, list(task.limits)
    # Dropping the slackest first leaves those that the closest design breaks.
    for limit in sorted(task.limits, key=lambda limit: limit.breach(figures) or -abs(limit.excess(figures))):
        rest = [other for other in needed if other is not limit]
        if not _meeting(landscape, task.with_limits(rest)):
            needed = rest
    return [conflict for limit in needed if (conflict := _nearest(landscape, task, limit, needed))]


def _meeting(landscape: Landscape, task: Task) -> Trial | None:
    found = restore(landscape, task, landscape.best(task))
    return found if task.admits(found.figures) else None


def _nearest(landscape: Landscape, task: Task, limit: Limit, conflicting: list[Limit]) -> Conflict | None:
    """With all other limits met if that can be, so that easing this one to the answer is a remedy."""
    for limits in (task.limits, conflicting):
        held = [other for other in limits if other is not limit]
        if (start := _meeting(landscape, task.with_limits(held))) and start.figures is not None:
            weights = np.zeros_like(task.weights)
            weights[limit.figure] = np.sign(start.figures[limit.figure] - limit.value)
            approach = Task(weights, held, task.tolerance)
            figures = descend(landscape, approach, landscape.best(approach)).figures
            assert figures is not None
            return Conflict(limit, float(figures[limit.figure]), held)
    return None
