"""The best design in the whole box: descents from several starts, and a last look around the winner."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from outfall.master.calls import Array
from outfall.optimization.descent import descend, improves
from outfall.optimization.landscape import Landscape, Trial
from outfall.optimization.task import Task
from outfall_kit.errors import SimulationError

SAMPLES_PER_START = 4
MOST_SAMPLINGS = 12
# The changes of one variable at a time, as shares of its size, that must not give a better design.
# By whether the figures are smooth.
POLL_STEPS = {True: (0.01,), False: (0.05, 0.01, 0.002)}
MOST_POLLS = 10


@dataclass(frozen=True)
class Found:
    """`ends` is where each start led. `settled` says that no small change improves on `best`."""

    best: Trial
    ends: list[Trial]
    settled: bool


def survey(landscape: Landscape, first: Array, starts: int, seed: int) -> list[Trial]:
    """The first design and a Latin hypercube, less what fails. More are drawn while too few are left."""
    random, count = np.random.default_rng(seed), SAMPLES_PER_START * starts
    trials = [landscape.at(first)]
    for _ in range(MOST_SAMPLINGS):
        strata = random.permuted(np.tile(np.arange(count), (len(first), 1)), axis=1).T
        if starts > 1 or trials[0].figures is None:
            trials += landscape.at_all(
                list(landscape.box.spread((strata + random.random(strata.shape)) / count))
            )
        if sum(trial.figures is not None for trial in trials) >= starts:
            break
    if all(trial.figures is None for trial in trials):
        raise SimulationError(
            f"None of {len(trials)} designs between the bounds could be simulated. Narrow the bounds, or "
            f"give a start that works. At the first: {trials[0].error}"
        )
    return [trial for trial in trials if trial.figures is not None]


def search(
    landscape: Landscape, task: Task, surveyed: list[Trial], starts: int, announce: Callable[[str], None]
) -> Found:
    """Starts from the first of `surveyed` and the most promising others. Twice as many if all end outside."""
    first, *others = surveyed
    queue = [first, *sorted(others, key=lambda trial: task.rank(trial.figures))]
    ends: list[Trial] = []
    for number, start in enumerate(queue[: 2 * starts], start=1):
        if number > starts and any(task.admits(end.figures) for end in ends):
            break
        announce(f"Start {number} of {starts if number <= starts else 2 * starts}")
        ends.append(descend(landscape, task, start, ends))
    announce("Trying small changes")
    best, settled = polish(landscape, task, min(ends, key=lambda end: task.rank(end.figures)))
    return Found(best, ends, settled)


def polish(landscape: Landscape, task: Task, best: Trial) -> tuple[Trial, bool]:
    """Slopes mislead at a kink, so each variable is also moved alone, and any gain is followed up."""
    gain = max(10 * landscape.cost_precision(task, best), 1e-8) if task.admits(best.figures) else 1e-2
    for _ in range(MOST_POLLS):
        for share in POLL_STEPS[landscape.is_smooth]:
            near = landscape.neighbours(best, share).values()
            better = min(near, key=lambda trial: task.rank(trial.figures), default=best)
            if improves(task, better, best, gain):
                break
        else:
            return best, True
        best = descend(landscape, task, _followed(landscape, task, best, better))
    return best, False


def _followed(landscape: Landscape, task: Task, origin: Trial, better: Trial) -> Trial:
    """Doubles the move for as long as that pays."""
    while True:
        design = np.clip(2 * better.design - origin.design, landscape.box.low, landscape.box.high)
        if not improves(task, further := landscape.at(design), better, 0):
            return better
        better = further
