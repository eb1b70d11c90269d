"""`outfall.optimize`, and what it returns."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from contextlib import ExitStack
from pathlib import Path
from typing import TYPE_CHECKING, Any

from outfall.files import PathLike
from outfall.optimization.evaluation import is_exact
from outfall.optimization.plant_files import plant_files, refuse_overwriting
from outfall.optimization.problem import Problem
from outfall.optimization.reading import Feeds, read_problem
from outfall.optimization.solving import Solution, solve
from outfall.optimization.summary import summarise
from outfall.plant import Changes, Plant
from outfall.results.folder import summary_text, write_results
from outfall.studies.executor import Executor

if TYPE_CHECKING:
    from outfall.report.page import Page


def optimize(
    study: PathLike,
    influent: PathLike | None = None,
    *,
    warmup: PathLike | None = None,
    rain: PathLike | None = None,
    storm: PathLike | None = None,
    set: Changes | None = None,
    fronts: Mapping[str, Sequence[float | str]] | None = None,
    workers: int | None = None,
    scheduler: str | None = None,
    progress: bool = False,
) -> Optimum:
    """Solve a built-in study or a study file. If no design meets the limits, the result is not `feasible`.

    `set` changes the plant's values or the study's entries, and holds a variable that it names. `fronts` adds
    to the study's, as in {"effluent.mean.TN": [12, 14, 16]}.
    """
    problem = read_problem(study, Feeds(influent, warmup, rain, storm), set or {}, fronts or {})
    return optimum_of(problem, workers, scheduler, progress=progress)


def optimum_of(problem: Problem, workers: int | None, scheduler: str | None, *, progress: bool) -> Optimum:
    with ExitStack() as stack:
        executor = checker = stack.enter_context(Executor(workers, scheduler, progress=progress))
        if all(is_exact(load, problem.keys_of(k)) for k, load in enumerate(problem.loads)):
            # Starting a worker would take longer than the check.
            checker = stack.enter_context(Executor(1, progress=progress))
        solution = solve(problem, executor, checker, progress=progress)
    return Optimum(summarise(problem, solution), problem, solution)


class Optimum:
    """What `outfall.optimize` returns. `summary` is what `summary.json` holds."""

    def __init__(self, summary: dict[str, Any], problem: Problem, solution: Solution) -> None:
        self.summary, self._problem, self._design = summary, problem, solution.found.best.design
        checked = zip(problem.loads, solution.verdict.results, strict=False)
        self._results = {load.name: case.result for load, case in checked if case.result}

    @property
    def feasible(self) -> bool:
        return bool(self.summary["feasible"])

    @property
    def objective(self) -> float:
        return float(self.summary["objective"])

    @property
    def design(self) -> dict[str, float]:
        return dict(self.summary["design"])

    @property
    def plant(self) -> Plant:
        """The plant at this design, with the values of the first load case."""
        return self._problem.case_at(self._problem.loads[0], self._design).changed_plant()

    def save(self, folder: PathLike) -> None:
        """Write `summary.json`, `report.html` and `plant.toml` into the folder."""
        refuse_overwriting(self._problem, Path(folder))
        plants = plant_files(self._problem, self._design, feasible=self.feasible)
        page = self._page(plants).html()
        write_results(folder, {**plants, "report.html": page, "summary.json": summary_text(self.summary)})

    def _page(self, plants: Mapping[str, str]) -> Page:
        from outfall.optimization.report import page_of

        return page_of(self.summary, self._problem.document, self._results, plants)

    def _repr_html_(self) -> str:
        return self._page({}).fragment()

    def __repr__(self) -> str:
        outcome = f"{self.summary['goal']['key']} {self.objective:.7g}" if self.feasible else "infeasible"
        return f"<Optimum of {self.summary['study']}: {outcome}>"
