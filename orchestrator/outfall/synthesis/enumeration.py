"""Solves a network by computing every route. Routes that begin alike share that part of the work."""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from outfall.synthesis.numbers import Array
from outfall.synthesis.problem import Problem, Route
from outfall.synthesis.routes import (
    BATCH,
    Limits,
    Mask,
    Outcomes,
    Routes,
    allowed,
    concentration,
    negative,
    outcomes_of,
)
from outfall_units.selection.chain import WATER

# Routes times samples: a few minutes' work. With a loop, each route needs equations solved.
MOST_EFFORT = 2_000_000_000
LOOP_EFFORT = 200


def combinations(problem: Problem) -> int:
    return math.prod(map(len, problem.steps))


def effort(problem: Problem) -> int:
    return combinations(problem) * problem.samples * max(1, LOOP_EFFORT * len(problem.returns) ** 2)


def numbered(problem: Problem, indices: Sequence[int] | Routes) -> Routes:
    """Routes by their place in the order in which the last step changes fastest."""
    return np.column_stack(np.unravel_index(indices, [len(step) for step in problem.steps]))


@dataclass(frozen=True)
class _Beginnings:
    """Routes up to some step, as [sample, route, ...]. `totals` are cost, water and watched loads."""

    feeds: dict[int, Array]
    totals: Array
    sound: Mask

    def part(self, routes: slice) -> "_Beginnings":
        feeds = {step: fed[:, routes] for step, fed in self.feeds.items()}
        return _Beginnings(feeds, self.totals[:, routes], self.sound[:, routes])


class Enumeration:
    name = "enumeration"

    def __init__(self, problem: Problem, watched: Sequence[str], misses: int = 0) -> None:
        self.problem, self.misses, self._watched = problem, misses, watched
        self.warnings: list[str] = []

    def ranked(self, limits: Limits, count: int) -> list[Route]:
        return self._least(limits, count, lambda outcomes: outcomes.objective.mean(axis=0))

    def cleanest(self, name: str, limits: Limits) -> Route | None:
        """Its limit on `name` is the lowest that can be added to `limits`."""
        return next(iter(self._least(limits, 1, lambda found: found.held(name, limits, self.misses))), None)

    def optimum_of_each(self, limits: Limits) -> list[Route | None]:
        least, places = np.full(self.problem.samples, np.inf), np.full(self.problem.samples, -1)
        for first, outcomes in self._blocks():
            cost = np.where(outcomes.meets(limits), outcomes.objective, np.inf)
            places = np.where(cost.min(axis=1) < least, first + cost.argmin(axis=1), places)
            least = np.minimum(least, cost.min(axis=1))
        routes = numbered(self.problem, places.clip(0)).tolist()
        return [tuple(route) if place >= 0 else None for route, place in zip(routes, places, strict=True)]

    def _least(self, limits: Limits, count: int, score: Callable[[Outcomes], Array]) -> list[Route]:
        """The acceptable routes with the lowest score, and the cheapest of those that tie."""
        best: list[tuple[float, float, int]] = []
        for first, outcomes in self._blocks():
            places = np.flatnonzero(outcomes.acceptable(limits, self.misses))
            if not len(places):
                continue
            scores = score(outcomes)[places]
            close = scores <= np.partition(scores, last := min(count, len(scores)) - 1)[last]
            places, scores = places[close], scores[close]
            costs = outcomes.objective[:, places].mean(axis=0)
            kept = np.lexsort((costs, scores))[:count]
            best = sorted([*best, *zip(scores[kept], costs[kept], first + places[kept], strict=True)])[:count]
        return [tuple(numbered(self.problem, [place])[0].tolist()) for *_, place in best]

    def _blocks(self) -> Iterator[tuple[int, Outcomes]]:
        """All routes in order, each block with the place of its first. One that clashes is not sound."""
        problem, first = self.problem, 0
        for outcomes in self._with_loops() if problem.returns else self._continued(self._source(), 0):
            count = outcomes.sound.shape[1]
            if problem.clashes:
                outcomes.sound[:] &= allowed(problem, numbered(problem, np.arange(first, first + count)))
            yield first, outcomes
            first += count

    def _with_loops(self) -> Iterator[Outcomes]:
        count, size = (
            combinations(self.problem),
            max(1, BATCH // self.problem.samples // len(self.problem.steps)),
        )
        for first in range(0, count, size):
            routes = numbered(self.problem, np.arange(first, min(first + size, count)))
            yield outcomes_of(self.problem, routes, self._watched)

    def _source(self) -> _Beginnings:
        problem = self.problem
        totals = np.zeros((problem.samples, 1, 2 + len(self._watched)))
        totals[:, 0, 0] = problem.overhead
        fed = np.broadcast_to(problem.source[:, None], (problem.samples, 1, problem.source.shape[1]))
        return _Beginnings({0: fed}, totals, np.ones((problem.samples, 1), dtype=bool))

    def _continued(self, routes: _Beginnings, step: int) -> Iterator[Outcomes]:
        problem = self.problem
        if step == len(problem.steps):
            cost, water, *loads = np.moveaxis(routes.totals, 2, 0)
            levels = {
                name: concentration(load, water) for name, load in zip(self._watched, loads, strict=True)
            }
            yield Outcomes(cost, routes.sound, levels)
            return
        size = max(1, BATCH // (problem.samples * len(problem.steps[step]) * problem.source.shape[1]))
        for first in range(0, routes.sound.shape[1], size):
            yield from self._continued(self._through(routes.part(slice(first, first + size)), step), step + 1)

    def _through(self, routes: _Beginnings, step: int) -> _Beginnings:
        """Each of the routes with each of the step's choices."""
        problem, choices = self.problem, self.problem.steps[step]
        samples, count = routes.sound.shape
        fed = routes.feeds.get(step, np.zeros((samples, count, problem.source.shape[1])))
        weights = np.array([problem.weights[name] for name in (WATER, *self._watched)])

        def joined(parts: Sequence[Array], before: Array | None) -> Array:
            rows = np.concatenate(
                [np.broadcast_to(part, (samples, *part.shape[1:])) for part in parts], axis=1
            )
            added = (fed @ rows.mT).reshape(samples, count, len(choices), -1)
            if before is not None:
                added += before[:, :, None]
            return np.reshape(added, (samples, count * len(choices), -1))

        nothing = np.zeros((1, fed.shape[2], fed.shape[2]))
        targets = {target for choice in choices for target in choice.sends} | routes.feeds.keys() - {step}
        feeds = {t: joined([c.sends.get(t, nothing) for c in choices], routes.feeds.get(t)) for t in targets}
        totals = joined(
            [row for c in choices for row in (c.rate[:, None], weights @ c.effluent)], routes.totals
        )
        sound = np.repeat(routes.sound, len(choices), axis=1)
        for k, choice in enumerate(choices):
            totals[:, k :: len(choices), 0] += choice.fixed[:, None]
            if choice.guarded:
                sound[:, k :: len(choices)] &= ~negative(problem, choice.guards, fed).any(axis=2)
        return _Beginnings(feeds, totals, sound)
