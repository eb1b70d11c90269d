"""The course of a study: survey, search, check, and then margins, fronts and scans, or else the conflict."""

import sys
import time
from dataclasses import dataclass, replace

import numpy as np

from outfall.master.calls import Array
from outfall.optimization.conflicts import Conflict, conflicts_at
from outfall.optimization.curves import Front, front, scan
from outfall.optimization.descent import descend, improves
from outfall.optimization.evaluation import Evaluator
from outfall.optimization.landscape import Landscape, Trial
from outfall.optimization.margins import Margins, margins_at
from outfall.optimization.problem import Problem
from outfall.optimization.search import Found, polish, search, survey
from outfall.optimization.task import Limit, Task
from outfall.optimization.verification import Verdict, verify
from outfall.progress import SECONDS_BETWEEN_LINES
from outfall.studies.executor import Executor
from outfall.terminal.tables import figure_text

# By whether the slopes are exact.
STARTS = {True: 3, False: 2}
# As shares of a limit: by how much the search may pass it, and by how much the check may.
SEARCH_TOLERANCE = {True: 1e-7, False: 1e-4}
CHECK_TOLERANCE = 1e-3
MOST_CORRECTIONS = 2


@dataclass(frozen=True)
class Solution:
    """`task` has a limit for each side of each constraint, in order. `sizes` are those of the figures."""

    task: Task
    sizes: Array
    found: Found
    verdict: Verdict
    feasible: bool
    exact: bool
    trials: list[Trial]
    simulations: int
    margins: Margins
    conflicts: list[Conflict]
    fronts: dict[str, Front]
    scans: dict[int, list[Trial]]


def solve(problem: Problem, executor: Executor, checker: Executor, *, progress: bool) -> Solution:
    """`checker` runs the final check."""
    course = _Course(problem, executor, progress, warm=True)
    found = course.search()
    course.announce("Checking the answer as coupled FMUs")
    verdict = verify(problem, found.best.design, checker)
    if course.exact and not course.agrees(found.best, verdict):
        # The plant has two stable states there, and from a cold start it finds the other.
        course = _Course(problem, executor, progress, warm=False)
        found = course.search()
        verdict = verify(problem, found.best.design, checker)
    return course.finish(found, verdict, checker)


class _Course:
    def __init__(self, problem: Problem, executor: Executor, progress: bool, *, warm: bool) -> None:
        self._problem, self._progress = problem, progress and sys.stderr is not None
        self._stage, self._last_line, self._count = "", time.monotonic(), 0
        self._task: Task | None = None
        self._fronts: dict[str, Front] = {}
        self._evaluator = Evaluator(problem, executor, self._tick, warm=warm)
        self.exact = self._evaluator.is_exact
        self._landscape = Landscape(problem.box, self._evaluator.simulate, self._evaluator.differentiate)
        self._starts = problem.study.starts or STARTS[self.exact]

        self.announce("Surveying the designs")
        self._surveyed = survey(self._landscape, problem.start, self._starts, problem.study.seed)
        typical = np.median(
            np.abs([trial.figures for trial in self._surveyed if trial.figures is not None]), 0
        )
        self.sizes = np.array([self._size(k, typical) for k in range(len(problem.figures))])
        limits = [
            Limit(c.figure, side, value, abs(value) or float(self.sizes[c.figure]))
            for c in problem.constraints
            for side, value in c.sides.items()
        ]
        self.task = self._task = Task(problem.weights, limits, SEARCH_TOLERANCE[self.exact])
        if not self.exact:
            counted = [*problem.objective, *(limit.figure for limit in limits)]
            sizes = np.where(np.isin(np.arange(len(self.sizes)), counted), self.sizes, np.inf)
            self._landscape.measure_noise(self._surveyed[0].design, sizes)

    def _size(self, index: int, typical: Array) -> float:
        """Of a sum, that of its largest term."""
        figures = self._problem.figures
        own = figures[index]
        terms = [
            abs(own.terms.get(f.text, 0)) * typical[k] for k, f in enumerate(figures) if f.load == own.load
        ]
        return float(max(*terms, typical[index])) or 1.0

    def search(self) -> Found:
        found = search(self._landscape, self.task, self._surveyed, self._starts, self.announce)
        self._fronts = self._follow_fronts(found.best) if self.task.admits(found.best.figures) else {}
        # A front may have led past a ridge, to a better design.
        if improves(
            self.task, other := self._landscape.best(self.task), found.best, 10 * self.task.tolerance
        ):
            best, settled = polish(self._landscape, self.task, descend(self._landscape, self.task, other))
            found = Found(best, found.ends, settled)
            self._fronts = self._follow_fronts(best) if self.task.admits(best.figures) else {}
        return found

    def agrees(self, trial: Trial, verdict: Verdict) -> bool:
        assert trial.figures is not None
        return verdict.figures is not None and bool(
            np.all(np.abs(verdict.figures - trial.figures) <= CHECK_TOLERANCE * self.sizes)
        )

    def finish(self, found: Found, verdict: Verdict, checker: Executor) -> Solution:
        landscape, points = self._landscape, self._problem.study.scans
        admitted = self.task.admits(found.best.figures)
        margins, conflicts, scans = Margins({}, {}), [], {}
        if admitted:
            found, verdict, task = self._corrected(found, verdict, checker)
            self.announce("Pricing the limits", quietly=True)
            margins = margins_at(landscape, task, found.best)
            scans = {i: scan(landscape, found.best, i, points) for i in landscape.box.free if points}
        else:
            self.announce("Finding the limits that conflict")
            conflicts = conflicts_at(landscape, self.task, found.best)
        return Solution(
            task=self.task,
            sizes=self.sizes,
            found=found,
            verdict=verdict,
            feasible=admitted and replace(self.task, tolerance=CHECK_TOLERANCE).admits(verdict.figures),
            exact=self.exact,
            trials=list(landscape.trials.values()),
            simulations=self._evaluator.simulations,
            margins=margins,
            conflicts=conflicts,
            fronts=self._fronts,
            scans=scans,
        )

    def _corrected(self, found: Found, verdict: Verdict, checker: Executor) -> tuple[Found, Verdict, Task]:
        """Where coupled FMUs pass a limit that the fused plant meets, the search allows for the gap."""
        task, strict = self.task, replace(self.task, tolerance=CHECK_TOLERANCE / 2)
        for _ in range(MOST_CORRECTIONS):
            if verdict.figures is None or found.best.figures is None or strict.admits(verdict.figures):
                break
            self.announce("Allowing for the coupling error")
            gaps = verdict.figures - found.best.figures
            shifted = task.with_limits([replace(m, value=m.value - gaps[m.figure]) for m in self.task.limits])
            best = descend(self._landscape, shifted, found.best)
            if not shifted.admits(best.figures):
                break
            task, found, verdict = (
                shifted,
                replace(found, best=best),
                verify(self._problem, best.design, checker),
            )
        return found, verdict, task

    def _follow_fronts(self, optimum: Trial) -> dict[str, Front]:
        return {text: self._follow(optimum, text, values) for text, values in self._problem.fronts.items()}

    def _follow(self, optimum: Trial, text: str, values: list[float]) -> Front:
        figures = [k for k, figure in enumerate(self._problem.figures) if figure.text == text]

        def announce(number: int, count: int) -> None:
            self.announce(f"Front of {text}, point {number} of {count}", quietly=number > 1)

        return front(self._landscape, self.task, optimum, figures, values, announce)

    def announce(self, stage: str, *, quietly: bool = False) -> None:
        self._stage = stage
        if not quietly:
            self._show(f"{stage} ...")

    def _tick(self) -> None:
        self._count += 1
        if time.monotonic() - self._last_line < SECONDS_BETWEEN_LINES:
            return
        line = f"{self._stage}: {self._count} simulations"
        if self._task and (figures := self._landscape.best(self._task).figures) is not None:
            cost = figure_text(self._problem.sign * self._task.cost(figures))
            line += f", best so far {cost}" if self._task.admits(figures) else ", none yet within the limits"
        self._show(line)

    def _show(self, line: str) -> None:
        self._last_line = time.monotonic()
        if self._progress:
            print(line, file=sys.stderr, flush=True)
