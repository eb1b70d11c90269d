"""Each sample's own optimum, and what that says about the one design."""

from collections import Counter
from dataclasses import dataclass
from typing import Any

import numpy as np

from outfall.studies.executor import Executor
from outfall.studies.parcels import Failure
from outfall.synthesis.milp import Milp
from outfall.synthesis.numbers import Array
from outfall.synthesis.problem import Problem, Route
from outfall.synthesis.routes import Limits, outcomes_of
from outfall_kit.errors import SimulationError

PERCENTILES = {"min": 0, "p5": 5, "median": 50, "p95": 95, "max": 100}


@dataclass(frozen=True)
class Sampled:
    """The summary's `uncertainty`, and a column for each thing that is known of a sample."""

    summary: dict[str, Any]
    columns: dict[str, Any]


def optimum_of_each(
    problem: Problem, limits: Limits, seconds: float, executor: Executor
) -> tuple[list[Route | None], list[str]]:
    """By a MILP for each sample. Also returns their warnings."""
    jobs = [(problem.sample(index), limits, seconds) for index in range(problem.samples)]
    routes, warnings = [], []
    for index, answer in enumerate(executor.map(_optimum, jobs, "Solving the samples")):
        if isinstance(answer, Failure):
            raise SimulationError(f"In sample {index + 1}: {answer.error}")
        routes.append(answer[0])
        warnings += answer[1]
    return routes, warnings


def _optimum(job: tuple[Problem, Limits, float]) -> tuple[Route | None, list[str]]:
    problem, limits, seconds = job
    solver = Milp(problem, list(limits), seconds)
    return next(iter(solver.ranked(limits, 1)), None), solver.warnings


def assessed(
    problem: Problem,
    limits: Limits,
    misses: int,
    winners: list[Route | None],
    design: Route | None,
    nominal: Route | None,
) -> Sampled:
    """`design` is the one for all samples, and `nominal` the optimum at the file's own values."""
    wins = Counter(route for route in winners if route is not None)
    routes = list(dict.fromkeys([*wins, *(route for route in (design, nominal) if route is not None)]))
    optimum = np.full(problem.samples, np.nan)
    columns: dict[str, Any] = {
        "optimum.route": ["" if route is None else ", ".join(problem.names(route)) for route in winners],
        "optimum.objective": optimum,
    }
    summary: dict[str, Any] = dict.fromkeys(
        ("optimum", "design", "nominal", "WS", "RP", "EEV", "EVPI", "VSS")
    )
    summary = {"infeasible_samples": winners.count(None), "winners": [], **summary}
    if not routes:
        return Sampled(summary, columns)

    outcomes = outcomes_of(problem, routes, list(limits))
    met, acceptable = outcomes.meets(limits), outcomes.acceptable(limits, misses)
    for sample, route in enumerate(winners):
        if route is not None:
            optimum[sample] = outcomes.objective[sample, routes.index(route)]

    def over_samples(route: Route) -> dict[str, Any]:
        column = routes.index(route)
        return {
            "route": problem.names(route),
            "wins": wins[route],
            "share": wins[route] / problem.samples,
            "misses": int((~met[:, column]).sum()),
            "objective": _spread(outcomes.objective[:, column]),
            "effluent": {
                name: _spread(values[:, column]) for name, values in outcomes.concentrations.items()
            },
        }

    summary["winners"] = [over_samples(route) for route, _ in wins.most_common()]
    if wins:
        summary["optimum"] = _spread(optimum[~np.isnan(optimum)])
        summary["WS"] = summary["optimum"]["mean"]
    if nominal is not None:
        summary["nominal"] = over_samples(nominal)
        summary["EEV"] = summary["nominal"]["objective"]["mean"]
    if design is not None:
        column = routes.index(design)
        summary["design"] = over_samples(design)
        summary["RP"] = summary["design"]["objective"]["mean"]
        # Where the design breaks a limit, it has no cost that compares with that of a route that does not.
        summary["EVPI"] = float((outcomes.objective[:, column] - optimum)[met[:, column]].mean())
        if nominal is not None and acceptable[routes.index(nominal)]:
            summary["VSS"] = summary["EEV"] - summary["RP"]
        columns |= {"design.objective": outcomes.objective[:, column], "design.meets_limits": met[:, column]}
        columns |= {
            f"design.effluent.{name}": values[:, column] for name, values in outcomes.concentrations.items()
        }
    return Sampled(summary, columns)


def _spread(values: Array) -> dict[str, float | None]:
    """A dry effluent's concentration has no value."""
    with np.errstate(invalid="ignore"):
        figures = {
            "mean": values.mean(),
            **{name: np.percentile(values, q) for name, q in PERCENTILES.items()},
        }
    return {name: float(value) if np.isfinite(value) else None for name, value in figures.items()}
