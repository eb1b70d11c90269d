"""`outfall.synthesize`: from a study to its summary."""

from contextlib import suppress
from typing import Any

from outfall.files import PathLike
from outfall.plant import Changes
from outfall.progress import task
from outfall.studies.executor import Executor
from outfall.synthesis.description import described, drift_warnings
from outfall.synthesis.diagnosis import Solver, explained, unmet_limits
from outfall.synthesis.enumeration import MOST_EFFORT, Enumeration, combinations, effort
from outfall.synthesis.milp import Milp, OutOfTime
from outfall.synthesis.numbers import Numbers
from outfall.synthesis.problem import Problem, Route
from outfall.synthesis.result import Synthesis
from outfall.synthesis.routes import outcomes_of
from outfall.synthesis.superstructure import Superstructure
from outfall.synthesis.survey import no_route
from outfall.synthesis.uncertainty import Sampled, assessed, optimum_of_each

FORMAT = 1
# In seconds. A MILP that is not done by then gives way to an enumeration, if that is quick.
PATIENCE = 5
NOTICEABLE_EFFORT, QUICK_EFFORT = 100_000, 200_000_000
MOST_VARIABLES = 200_000


def synthesize(
    study: PathLike, *, set: Changes | None = None, workers: int | None = None, progress: bool = False
) -> Synthesis:
    """Choose the cheapest route of a built-in study or a file that meets its limits.

    `set` changes the file's entries, as in {"limits.TN": 15}. If no route meets the limits, the summary
    says why. `workers` solve the samples of a large network side by side.
    """
    with Executor(workers, progress=progress) as executor:
        return _solved(Superstructure.read(study, set, progress=progress), set or {}, executor, progress)


def _solved(structure: Superstructure, changes: Changes, executor: Executor, progress: bool) -> Synthesis:
    study, problem = structure.study, structure.sampled or structure.problem
    warnings = list(structure.warnings)
    with task("Choosing the route", 1, shown=progress and effort(problem) > NOTICEABLE_EFFORT):
        misses = study.uncertainty.misses if study.uncertainty else 0
        ranked, solver = _ranked(structure, problem, misses, 1 + study.alternatives)
        unmet = {} if ranked else unmet_limits(solver, study.limits)
    if not ranked and not unmet:
        raise no_route(Numbers(structure.document))

    summary: dict[str, Any] = {
        "format": FORMAT,
        "study": structure.document.label,
        "set": {key: str(value) for key, value in changes.items()},
        "feasible": bool(ranked),
        "route": [],
        "objective": None,
        "minimised": study.objective,
        "currency": structure.currency,
        "method": solver.name,
        "combinations": combinations(problem),
        "analyses": list(study.analyses),
        "limits": dict(study.limits),
        "alternatives": [],
        "unmet": unmet,
        "diagnosis": explained(unmet, _within(problem.samples, solver.misses)),
    }
    if ranked:
        best, *others = _compared(structure, problem, ranked)
        summary |= {"route": best["route"], "objective": best["objective"], "alternatives": others}
        summary |= described(structure, ranked[0])
        warnings += drift_warnings(structure, summary["intervals"])
    summary["derived"] = {name: d.derivation for name, d in structure.definitions.items() if d.derivation}

    columns = {}
    if study.uncertainty and structure.samples:
        sampled = _sampled(structure, solver, next(iter(ranked), None), executor, warnings)
        drawn = {"samples": problem.samples, "seed": structure.samples.seed}
        summary["uncertainty"] = {**drawn, "reliability": study.uncertainty.reliability, **sampled.summary}
        columns = structure.samples.draws | sampled.columns
    summary["warnings"] = list(dict.fromkeys([*warnings, *solver.warnings]))
    return Synthesis(summary, structure, columns)


def _ranked(
    structure: Superstructure, problem: Problem, misses: int, count: int
) -> tuple[list[Route], Solver]:
    """The best routes, and the solver for any further question."""
    study, enumerable = structure.study, effort(problem) <= MOST_EFFORT
    watched, numbers = list(study.limits), Numbers(structure.document)
    if study.method == "enumeration" and not enumerable:
        raise numbers.fault(
            "method", f'{combinations(problem)} routes are too many to enumerate. Use "auto".'
        )
    if study.method == "auto" and problem.samples == 1 and effort(problem) <= QUICK_EFFORT:
        # How long a MILP takes cannot be told beforehand, but that of an enumeration can.
        with suppress(OutOfTime):
            milp = Milp(problem, watched, min(study.time_limit, PATIENCE))
            if (ranked := milp.ranked(study.limits, count)) and milp.finished:
                return ranked, milp
    elif study.method == "milp" or not enumerable or (study.method == "auto" and problem.samples == 1):
        if problem.samples * problem.source.shape[1] * sum(map(len, problem.steps)) > MOST_VARIABLES:
            message = (
                f"their MILP would have over {MOST_VARIABLES} variables. Take fewer, or fewer technologies."
            )
            raise numbers.fault("uncertainty.samples", message)
        milp = Milp(problem, watched, study.time_limit, misses)
        return milp.ranked(study.limits, count), milp
    enumeration = Enumeration(problem, watched, misses)
    return enumeration.ranked(study.limits, count), enumeration


def _compared(structure: Superstructure, problem: Problem, ranked: list[Route]) -> list[dict[str, Any]]:
    objectives = outcomes_of(problem, ranked, []).objective.mean(axis=0).tolist()
    details = [described(structure, route) for route in ranked]
    return [
        {
            "route": problem.names(route),
            "objective": objective,
            "extra_cost": objective - objectives[0],
            "cost": detail["cost"],
            "effluent": {name: detail["effluent"]["mean"][name] for name in structure.study.limits},
        }
        for route, objective, detail in zip(ranked, objectives, details, strict=True)
    ]


def _sampled(
    structure: Superstructure, solver: Solver, design: Route | None, executor: Executor, warnings: list[str]
) -> Sampled:
    study, problem = structure.study, solver.problem
    if isinstance(solver, Enumeration):
        winners = solver.optimum_of_each(study.limits)
    else:
        winners, doubts = optimum_of_each(problem, study.limits, study.time_limit, executor)
        warnings += doubts
    nominal, certain = _ranked(structure, structure.problem, 0, 1)
    warnings += certain.warnings
    if hopeless := winners.count(None):
        warnings.append(f"In {hopeless} of {problem.samples} samples, no route meets the limits.")
    return assessed(problem, study.limits, solver.misses, winners, design, next(iter(nominal), None))


def _within(samples: int, misses: int) -> str:
    return (
        "" if samples == 1 else f" in {f'{samples - misses} of the' if misses else 'all'} {samples} samples"
    )
