"""The summary of an optimisation. docs/optimization.md lists its keys."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np

from outfall.master.calls import Array
from outfall.optimization.conflicts import Conflict
from outfall.optimization.landscape import Trial
from outfall.optimization.problem import Problem
from outfall.optimization.solving import CHECK_TOLERANCE, Solution
from outfall.optimization.task import Limit

FORMAT = 1
RELATIONS = {"min": "at least", "max": "at most", "equals": "equal to"}
Summary = dict[str, Any]


def summarise(problem: Problem, solution: Solution) -> Summary:
    return _Writer(problem, solution).summary()


class _Writer:
    def __init__(self, problem: Problem, solution: Solution) -> None:
        self.problem, self.solution, self.best = problem, solution, solution.found.best
        checked = solution.verdict.figures
        assert self.best.figures is not None
        self.figures = self.best.figures if checked is None else checked
        # The constraint of each of the task's limits.
        self.owners = [constraint for constraint in problem.constraints for _ in constraint.sides]

    def summary(self) -> Summary:
        problem, solution = self.problem, self.solution
        goal, results = problem.figures[problem.objective[0]], solution.verdict.results
        cases = {load.name: result.summary for load, result in zip(problem.loads, results, strict=False)}
        first = cases.get(problem.loads[goal.load].name, {})
        notes = [
            text if all(text in other["warnings"] for other in cases.values()) else f"In case {name}: {text}"
            for name, case in cases.items()
            for text in case["warnings"]
        ]
        return {
            "format": FORMAT,
            "study": problem.document.label,
            "plant": problem.loads[0].case.plant._document.label,
            "feasible": solution.feasible,
            "message": self._message(),
            "objective": self._objective(self.figures),
            "goal": {
                "sense": "minimize" if problem.sign > 0 else "maximize",
                "key": goal.text,
                "unit": goal.unit,
            },
            "design": problem.named(self.best.design),
            "variables": self._variables(),
            "constraints": self._constraints(),
            "conflicts": [self._conflict(conflict) for conflict in solution.conflicts],
            "report": {
                name: {"value": float(self.figures[k]), "unit": problem.figures[k].unit}
                for name, k in problem.reported.items()
            },
            **{key: first[key] for key in ("cost", "effluent") if key in first},
            "cases": cases,
            "fronts": self._fronts(),
            "scans": {
                problem.variables[i].name: [{"value": float(t.design[i]), **self._point(t)} for t in trials]
                for i, trials in solution.scans.items()
            },
            "check": self._check(),
            "search": self._search(),
            "warnings": list(dict.fromkeys([*problem.warnings, *self._doubts(), *notes])),
        }

    def _objective(self, figures: Array) -> float:
        return self.problem.sign * self.solution.task.cost(figures)

    def _price(self, cost: float) -> float:
        return self.problem.sign * cost + 0.0

    def _point(self, trial: Trial | None) -> Summary:
        if trial is None or trial.figures is None:
            return {"feasible": False, "objective": None, "report": {}}
        return {
            "feasible": self.solution.task.admits(trial.figures),
            "objective": self._objective(trial.figures),
            "report": {name: float(trial.figures[k]) for name, k in self.problem.reported.items()},
        }

    def _variables(self) -> Summary:
        variables = {}
        for i, (variable, value) in enumerate(zip(self.problem.variables, self.best.design, strict=True)):
            side, price = self.solution.margins.bounds.get(i) or (None, None)
            edge = "min" if value == variable.low else "max" if value == variable.high else None
            variables[variable.name] = {
                "value": float(value),
                "unit": variable.unit,
                "min": variable.low,
                "max": variable.high,
                "start": variable.start,
                "bound": side or edge,
                "marginal_cost": None if price is None else self._price(price),
            }
        return variables

    def _constraints(self) -> Summary:
        solution, constraints = self.solution, {}
        for constraint in self.problem.constraints:
            own = [k for k, owner in enumerate(self.owners) if owner is constraint]
            prices = [solution.margins.limits[k] for k in own if k in solution.margins.limits]
            task = replace(solution.task, limits=[solution.task.limits[k] for k in own])
            tolerant = replace(task, tolerance=CHECK_TOLERANCE) if not solution.conflicts else task
            figure = self.problem.figures[constraint.figure]
            constraints[constraint.name] = {
                "key": figure.text,
                "case": self.problem.loads[figure.load].name,
                "value": float(self.figures[constraint.figure]),
                "unit": figure.unit,
                **{str(side): limit for side, limit in constraint.sides.items()},
                "met": tolerant.admits(self.figures),
                "active": bool(prices),
                "marginal_cost": self._price(sum(prices)) if solution.feasible else None,
            }
        return constraints

    def _name(self, limit: Limit) -> str:
        return self.owners[list(self.solution.task.limits).index(limit)].name

    def _amount(self, limit: Limit, value: float) -> str:
        unit = self.problem.figures[limit.figure].unit
        return f"{value:.5g}" + f" {unit}" * (unit not in ("", "1"))

    def _described(self, limit: Limit) -> str:
        return f"{self._name(limit)} {RELATIONS[limit.side]} {self._amount(limit, limit.value)}"

    def _conflict(self, conflict: Conflict) -> Summary:
        limit = conflict.limit
        return {
            "constraint": self._name(limit),
            limit.side: limit.value,
            "nearest": conflict.nearest,
            "while_meeting": list(dict.fromkeys(self._name(other) for other in conflict.held)),
        }

    def _message(self) -> str:
        solution = self.solution
        if solution.feasible:
            return "The design meets every limit."
        if solution.verdict.figures is None:
            return (
                f"The design that was found failed when it was simulated afresh. {solution.verdict.errors[0]}"
            )
        if not solution.conflicts:
            broken = [m for m in solution.task.limits if m.breach(self.figures) > solution.task.tolerance]
            return (
                "No design was found that, as coupled FMUs, keeps "
                f"{' and '.join(map(self._described, broken))}. "
                "Ease the limits, or use a shorter step."
            )
        limits = " and ".join(self._described(conflict.limit) for conflict in solution.conflicts)
        together = " together" * (len(solution.conflicts) > 1)
        lines = [f"No design was found between the bounds that keeps {limits}{together}."]
        for conflict in solution.conflicts:
            held = list(dict.fromkeys(self._name(other) for other in conflict.held))
            others = (
                "all other limits" if len(conflict.held) == len(solution.task.limits) - 1 else ", ".join(held)
            )
            lines.append(
                f"{f'With {others} met, the' if held else 'The'} nearest that "
                f"{self._name(conflict.limit)} comes is "
                f"{self._amount(conflict.limit, conflict.nearest)}."
            )
        return " ".join([*lines, "Ease a limit, or widen the bounds."])

    def _fronts(self) -> Summary:
        units = {figure.text: figure.unit for figure in self.problem.figures}
        return {
            text: {
                "side": front.side,
                "unit": units[text],
                "points": [
                    {
                        "limit": point.limit,
                        **self._point(point.best),
                        "feasible": point.best is not None,
                        "marginal_cost": None
                        if point.marginal_cost is None
                        else self._price(point.marginal_cost),
                        "design": self.problem.named(point.best.design) if point.best else {},
                    }
                    for point in front.points
                ],
            }
            for text, front in self.solution.fronts.items()
        }

    def _gaps(self) -> Array | None:
        """Between the search's figures and the coupled ones, as shares, for those that decide the answer."""
        coupled, task, searched = self.solution.verdict.coupled, self.solution.task, self.best.figures
        if coupled is None or searched is None:
            return None
        sizes = np.full(len(coupled), np.inf)
        sizes[self.problem.objective] = np.maximum(np.abs(coupled), 1e-3 * self.solution.sizes)[
            self.problem.objective
        ]
        for limit in task.limits:
            sizes[limit.figure] = max(limit.size, abs(coupled[limit.figure]))
        gaps: Array = np.abs(coupled - searched) / sizes
        return gaps

    def _check(self) -> Summary:
        verdict, gaps = self.solution.verdict, self._gaps()
        return {
            "coupled_objective": None if verdict.coupled is None else self._objective(verdict.coupled),
            "largest_difference": None if gaps is None else float(gaps.max()),
            "stable": verdict.stable,
            "washout": bool(verdict.washed_out),
        }

    def _search(self) -> Summary:
        solution = self.solution
        return {
            "derivatives": "exact" if solution.exact else "differences",
            "seed": self.problem.study.seed,
            "starts": [
                {key: value for key, value in self._point(end).items() if key != "report"}
                for end in solution.found.ends
            ],
            "designs": len(solution.trials),
            "failed": sum(trial.figures is None for trial in solution.trials),
            "simulations": solution.simulations,
            "converged": solution.found.settled,
        }

    def _doubts(self) -> Iterator[str]:
        solution, verdict, gaps = self.solution, self.solution.verdict, self._gaps()
        if failed := [trial for trial in solution.trials if trial.figures is None]:
            yield (
                f"{len(failed)} of {len(solution.trials)} trial designs could not be simulated, and were "
                f"passed over. The first: {failed[0].error}"
            )
        if solution.feasible and not solution.found.settled:
            yield "The search stopped while small changes still paid. Start it again from this design."
        if verdict.figures is not None:
            yield from (f"As coupled FMUs, the design failed. {error}" for error in verdict.errors)
        if gaps is not None and gaps.max() > 2 * CHECK_TOLERANCE:
            yield (
                f"As coupled FMUs, {self.problem.figures[int(gaps.argmax())].text} differs by "
                f"{100 * gaps.max():.2g} % from what the search saw. Use a shorter step."
            )
        if verdict.washed_out:
            where = f" in case {', '.join(verdict.washed_out)}" * (len(self.problem.loads) > 1)
            yield (
                f"The nitrifiers are washed out at this design{where}. If the plant should nitrify, limit "
                "effluent.mean.S_NH."
            )
