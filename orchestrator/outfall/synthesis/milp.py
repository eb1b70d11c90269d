"""The choice of a route as a mixed-integer linear program.

A binary y for each choice, and in every sample its feed x, as a share of the most that its step can get:

    one y in each step;   no two that clash;   lowest * y <= x <= y;
    the feeds of a step's choices add up to the source and to all that is sent to it;
    no guarded flow is negative;   effluent load - limit * effluent water <= 0.

Where some samples may break the limits, a further binary for each lifts its last rows. The solver works
to a tolerance, so every route that it offers is computed anew, and cut off if it does not hold.
"""

import math
import time
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from outfall.synthesis.bounds import feed_bounds, reach
from outfall.synthesis.enumeration import effort
from outfall.synthesis.neighbours import searched
from outfall.synthesis.numbers import Array
from outfall.synthesis.problem import Problem, Route
from outfall.synthesis.program import Columns, Program, typical
from outfall.synthesis.routes import Limits, Routes, outcomes_of
from outfall_kit.errors import SimulationError
from outfall_units.selection.chain import GRAMS_PER_KG

# Room in each row, so that rounding cuts off no route that lies on one.
SLACK = 1e-6
# Room around a feed's bounds. Were they as close as the solver's tolerance, it would lose sound routes.
MARGIN = 0.01
# Relative. Routes that differ by less are equally good.
TIE = 1e-6
# Relative. The lowest concentration within reach is found to this.
RESOLUTION = 1e-4
# In g/m3: the concentration of an effluent with no water.
DRY = 1e12
# Up to this effort of enumerating, the MILP is quick with no routes to start from.
SMALL = 1000
# Infinite for a route that is not acceptable.
Score = Callable[[Routes], Array]


class OutOfTime(SimulationError):
    pass


@dataclass(frozen=True)
class _Sample:
    """`x` has each step's columns as [choice, flow], and `unit` what 1 in them stands for."""

    problem: Problem
    x: list[Columns]
    unit: Array

    def over_all(self, rows: Sequence[Sequence[Array]]) -> tuple[Columns, Array]:
        """The columns and coefficients of a sum over all feeds, from a row for each choice."""
        weighted = [np.array(step) * unit for step, unit in zip(rows, self.unit, strict=True)]
        return np.concatenate(self.x, axis=None), np.concatenate(weighted, axis=None)

    def excess(self, name: str, limit: float) -> list[list[Array]]:
        """For each choice, the load above the limit that it discharges for each unit of its feed."""
        weights = self.problem.weights[name].copy()
        weights[0] -= limit / GRAMS_PER_KG
        return [[weights @ choice.effluent[0] for choice in step] for step in self.problem.steps]


class Milp:
    name = "milp"

    def __init__(self, problem: Problem, watched: Sequence[str], seconds: float, misses: int = 0) -> None:
        self.problem, self.misses, self._watched, self._seconds = problem, misses, watched, seconds
        self.warnings: list[str] = []
        self.finished = True
        self._program = Program()
        self._y = [self._program.columns(len(step), binary=True) for step in problem.steps]
        for y in self._y:
            self._program.add(y, np.ones(len(y)), 1, 1)
        for (step, choice), (other_step, other) in problem.clashes:
            self._program.add(
                np.array([self._y[step][choice], self._y[other_step][other]]), np.ones(2), high=1
            )
        self._samples = [self._flows(problem.sample(index)) for index in range(problem.samples)]

    def ranked(self, limits: Limits, count: int) -> list[Route]:
        program = self._limited(limits)
        cost = np.zeros(program.width)
        for sample in self._samples:
            steps = sample.problem.steps
            columns, rates = sample.over_all([[choice.rate[0] for choice in step] for step in steps])
            cost[columns] = rates
            cost[np.concatenate(self._y)] += [choice.fixed[0] for step in steps for choice in step]
        cost /= self.problem.samples

        def score(routes: Routes) -> Array:
            outcomes = outcomes_of(self.problem, routes, self._watched)
            objective = outcomes.objective.mean(axis=0) - self.problem.overhead.mean()
            return np.where(outcomes.acceptable(limits, self.misses), objective, np.inf)

        return self._least(program, cost, score, count)

    def cleanest(self, name: str, limits: Limits) -> Route | None:
        """Dinkelbach's method: each route sets the limit that the next one must undercut the most."""
        best, level, bounded = None, 0.0, dict(limits)

        def score(routes: Routes) -> Array:
            outcomes = outcomes_of(self.problem, routes, self._watched)
            held = outcomes.held(name, limits, self.misses).clip(max=DRY)
            return np.where(outcomes.acceptable(bounded, self.misses), held, np.inf)

        while best is None or level > SLACK:
            if not (found := self._near(score, best)):
                program = self._limited(bounded)
                cost = np.zeros(program.width)
                for sample in self._samples:
                    columns, excess = sample.over_all(sample.excess(name, level))
                    cost[columns] = excess
                if not (found := self._any(program, cost, score)):
                    break
            best = min(found, key=found.__getitem__)
            level = found[best]
            bounded[name] = level * (1 - RESOLUTION)
        return best

    def _least(self, program: Program, cost: Array, score: Score, count: int) -> list[Route]:
        """Each solve asks for the best route that is not among the leaders, and beats the last of them."""
        found, deadline = self._near(score, None), time.monotonic() + self._seconds
        cut: set[Route] = set()
        bound = -math.inf

        def leading() -> list[Route]:
            return sorted(found, key=lambda route: (float(f"{found[route]:.12g}"), route))[:count]

        while True:
            best, trial = leading(), program.copy()
            if len(best) == count:
                worst = found[best[-1]]
                worthwhile = worst - TIE * max(abs(worst), typical(cost))
                # No route that is still to come costs less than the bound.
                if bound >= worthwhile:
                    return best
                trial.add(np.arange(len(cost)), cost / typical(cost), high=worthwhile / typical(cost))
            route, bound = self._solved(trial, cost, cut | set(best), deadline)
            if route is not None:
                cut.add(route)
                found |= self._scored(score, route) | self._near(score, route)
            else:
                self._accept_stop(bound, bool(found))
                return leading()

    def _any(self, program: Program, cost: Array, score: Score) -> dict[Route, float]:
        cut: set[Route] = set()
        deadline = time.monotonic() + self._seconds
        while True:
            route, bound = self._solved(program.copy(), cost, cut, deadline)
            if route is None:
                self._accept_stop(bound, True)
                return {}
            if found := self._scored(score, route):
                return found
            cut.add(route)

    def _solved(
        self, program: Program, cost: Array, cut: set[Route], deadline: float
    ) -> tuple[Route | None, float]:
        for route in sorted(cut):
            chosen = np.array([y[k] for y, k in zip(self._y, route, strict=True)])
            program.add(chosen, np.ones(len(chosen)), high=len(chosen) - 1)
        values, bound = program.solve(cost, deadline - time.monotonic())
        return None if values is None else tuple(int(values[y].argmax()) for y in self._y), bound

    def _scored(self, score: Score, route: Route) -> dict[Route, float]:
        value = float(score(np.array([route]))[0])
        return {route: value} if value < math.inf else {}

    def _near(self, score: Score, route: Route | None) -> dict[Route, float]:
        return searched(self.problem, score, route) if effort(self.problem) > SMALL else {}

    def _accept_stop(self, bound: float, answered: bool) -> None:
        """Only an infinite bound says that there is no further route."""
        if bound == math.inf:
            return
        self.finished = False
        stopped = f"The search was stopped at its time_limit of {self._seconds:g} s"
        remedy = "Raise time_limit, or forbid some technologies."
        if not answered:
            raise OutOfTime(f"{stopped}, before it had found a route. {remedy}")
        self.warnings.append(f"{stopped}, so there may be better routes than those shown. {remedy}")

    def _flows(self, problem: Problem) -> _Sample:
        program, (low, high) = self._program, feed_bounds(problem)
        width = low.shape[1]
        present = high > 0
        unit = np.where(present, high * (1 + MARGIN), 0)
        lowest = np.divide(low, unit, out=np.zeros_like(low), where=present) - MARGIN
        x = [program.columns(len(step) * width).reshape(-1, width) for step in problem.steps]

        for s, choices in enumerate(problem.steps):
            for choice, y, feed in zip(choices, self._y[s], x[s], strict=True):
                for i in np.flatnonzero(present[s]):
                    program.add(np.array([feed[i], y]), np.array([1, -1]), high=0)
                    if lowest[s, i] > MARGIN:
                        program.add(np.array([feed[i], y]), np.array([1, -lowest[s, i]]), low=0)
                for guard in choice.guards[0]:
                    if reach(guard, low[s], high[s])[0] < 0:
                        program.add(feed, guard * unit[s] / np.abs(guard * unit[s]).max(), low=-SLACK)

            for i in np.flatnonzero(present[s]):
                columns, factors = [x[s][:, i]], [np.ones(len(choices))]
                for sender, step in enumerate(problem.steps):
                    for choice, feed in zip(step, x[sender], strict=True):
                        if s in choice.sends:
                            columns.append(feed)
                            factors.append(-choice.sends[s][0, i] * unit[sender] / unit[s, i])
                source = problem.source[0, i] / unit[s, i] * (s == 0)
                program.add(np.concatenate(columns), np.concatenate(factors), source, source)
        return _Sample(problem, x, unit)

    def _limited(self, limits: Mapping[str, float]) -> Program:
        program = self._program.copy()
        lifted = program.columns(len(self._samples) * bool(self.misses), binary=True)
        if self.misses:
            program.add(lifted, np.ones(len(lifted)), high=self.misses)
        for index, sample in enumerate(self._samples):
            for name, limit in limits.items():
                rows = sample.excess(name, limit)
                columns, factors = sample.over_all(rows)
                size = np.abs(factors).max() or 1
                if self.misses:
                    most = sum(
                        (np.array(s).clip(0) @ u).max() for s, u in zip(rows, sample.unit, strict=True)
                    )
                    columns, factors = np.append(columns, lifted[index]), np.append(factors, -most)
                program.add(columns, factors / size, high=SLACK)
        return program
