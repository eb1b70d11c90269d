"""The figures of designs: steady cases here, with exact slopes, and all others on the executor."""

from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np

from outfall.master.calls import Array
from outfall.master.sensitivity import SteadyPoint, steady_point
from outfall.optimization.problem import Load, Problem
from outfall.optimization.results import means_for, read, sources_of, variable_for
from outfall.plants.settings import Faults
from outfall.studies.cases import Case, CaseResult
from outfall.studies.executor import Executor
from outfall.studies.parcels import Failure, attempt
from outfall_kit.errors import InputError

UNSETTLED = "The run starts from a state that is not steady"
# At a run's usual tolerance, its results scatter too much for differences, and a search stops short.
SMOOTH_TOLERANCE = 1e-4


def is_exact(load: Load, keys: list[str]) -> bool:
    """Whether all that is asked of it is in the steady state of the fused plant."""
    wanted = load.case.steady and load.case.fused and load.sheet.fusable
    return wanted and all(variable_for(load.sheet, key) for key in keys)


def asking(problem: Problem, index: int, design: Array) -> Case:
    """A load case at that design, which asks for all that the study reads from it."""
    load = problem.loads[index]
    return replace(problem.case_at(load, design), mean=means_for(load.sheet, problem.keys_of(index)))


def _smoothed(case: Case) -> Case:
    return (
        case
        if case.tolerance or case.plant._file.run.tolerance
        else replace(case, tolerance=SMOOTH_TOLERANCE)
    )


def readings(problem: Problem, index: int, result: CaseResult) -> Array:
    """The value of each of its keys. A summary's keys are known only now, so this may refuse the study."""
    faults = Faults()
    values: dict[str, float] = {}
    for figure in [figure for figure in problem.figures if figure.load == index]:
        try:
            values |= {key: read(problem.loads[index].sheet, result, key) for key in figure.terms}
        except InputError as error:
            faults.add(figure.place, str(error))
    faults.raise_any()
    return np.array([values[key] for key in problem.keys_of(index)], dtype=float)


class SteadyModel:
    """One steady load case. If `warm`, Newton's method starts from the nearest design that is known."""

    def __init__(self, problem: Problem, index: int, *, warm: bool) -> None:
        self._problem, self._load, self._warm = problem, problem.loads[index], warm
        sheet, case, keys = self._load.sheet, self._load.case, problem.keys_of(index)
        self._influent = case.plant._protocol(case.feeds()[0], None, None, None, lasting=False).mean_row
        self._results = means_for(sheet, keys)
        self._to_keys = np.zeros((len(keys), len(self._results)))
        for row, key in zip(self._to_keys, keys, strict=True):
            for source, factor in sources_of(sheet, variable_for(sheet, key) or key):
                row[self._results.index(source)] += factor
        # Where two variables set one value, the later wins, as it does in the plant.
        self._owners = {name: i for i, names in self._load.targets.items() for name in names}
        self._to_variables = np.eye(len(problem.variables))[list(self._owners.values())]
        self._known: list[tuple[Array, SteadyPoint]] = []

    def solve(self, design: Array) -> tuple[Array, Array]:
        """The keys' values, and their slopes by each variable."""
        sizes = self._problem.box.sizes(design) + 1e-300
        nearest = min(self._known, key=lambda known: np.abs((known[0] - design) / sizes).sum(), default=None)
        with np.errstate(all="ignore"):
            point = steady_point(
                self._load.sheet,
                {name: float(design[i]) for name, i in self._owners.items()},
                self._influent,
                self._results,
                list(self._owners),
                start=nearest[1].states if nearest and self._warm else None,
            )
            self._known.append((design, point))
            return self._to_keys @ point.values, self._to_keys @ point.derivatives @ self._to_variables


class Evaluator:
    """A load case is simulated again only if a variable that acts in it has changed."""

    def __init__(self, problem: Problem, executor: Executor, tick: Callable[[], None], *, warm: bool) -> None:
        self._problem, self._executor, self._tick = problem, executor, tick
        self._indices = [k for k in range(len(problem.loads)) if problem.keys_of(k)]
        self._models = {
            k: SteadyModel(problem, k, warm=warm)
            for k in self._indices
            if is_exact(problem.loads[k], problem.keys_of(k))
        }
        self._values: dict[tuple[int, bytes], Array | str] = {}
        self._slopes: dict[tuple[int, bytes], Array] = {}
        # The load cases that have started from a steady state at some design, and so must at all.
        self._settling: set[int] = set()
        for k in self._indices:
            executor.prepare(problem.case_at(problem.loads[k], problem.start))

    @property
    def is_exact(self) -> bool:
        return len(self._models) == len(self._indices)

    @property
    def simulations(self) -> int:
        return len(self._values)

    def simulate(self, designs: Sequence[Array]) -> list[Array | str]:
        wanted = {self._key(k, design): design for design in designs for k in self._indices}
        new = {key: design for key, design in wanted.items() if key not in self._values}
        for key in [key for key in new if key[0] in self._models]:
            answer = attempt(self._models[key[0]].solve, new.pop(key))
            if isinstance(answer, Failure):
                self._values[key] = answer.error
            else:
                self._values[key], self._slopes[key] = answer
            self._tick()
        keys, results = list(new), {}
        cases = (_smoothed(asking(self._problem, key[0], design)) for key, design in new.items())
        for position, result in self._executor.stream(cases):
            results[position] = result
            self._tick()
        # In order, so that the answer does not depend on which worker was quicker.
        for position, key in enumerate(keys):
            self._values[key] = self._read(key[0], results[position])
        return [self._figures(design) for design in designs]

    def differentiate(self, design: Array) -> Array:
        problem, blocks = self._problem, []
        for k in self._indices:
            unknown = np.full((len(problem.keys_of(k)), len(design)), np.nan)
            blocks.append(self._slopes.get(self._key(k, design), unknown))
        slopes = np.vstack(blocks)
        # A slope that is missing spoils only the figures that it is part of.
        missing = (problem.factors != 0) @ ~np.isfinite(slopes)
        return np.where(missing, np.nan, problem.factors @ np.where(np.isfinite(slopes), slopes, 0))

    def _key(self, index: int, design: Array) -> tuple[int, bytes]:
        return index, design[list(self._problem.loads[index].targets)].tobytes()

    def _read(self, index: int, result: CaseResult) -> Array | str:
        if result.error:
            return result.error
        unsettled = [text for text in result.summary["warnings"] if text.startswith(UNSETTLED)]
        if not unsettled:
            self._settling.add(index)
        elif index in self._settling:
            # Sludge that is still piling up would flatter the cost.
            return str(unsettled[0])
        return readings(self._problem, index, result)

    def _figures(self, design: Array) -> Array | str:
        values = []
        for k in self._indices:
            if isinstance(found := self._values[self._key(k, design)], str):
                return f"In case {self._problem.loads[k].name}: {found}" if len(self._indices) > 1 else found
            values.append(found)
        with np.errstate(all="ignore"):
            figures: Array = self._problem.factors @ np.concatenate(values)
        return figures
