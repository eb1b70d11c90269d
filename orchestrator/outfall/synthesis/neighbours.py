"""A quick search for good routes, so that the MILP of a large network mostly has to prove them best."""

from collections.abc import Callable
from itertools import combinations, product

import numpy as np

from outfall.synthesis.numbers import Array
from outfall.synthesis.problem import Problem, Route
from outfall.synthesis.routes import Routes, allowed

# Routes times samples, in one round.
MOST_TRIED = 100_000
RANDOM_STARTS = 2000
# So many of the best routes have their neighbours tried.
BEAM = 8
MOST_ROUNDS = 60


def searched(problem: Problem, score: Callable[[Routes], Array], start: Route | None) -> dict[Route, float]:
    """Every route that was tried and has a finite score. It begins at `start`, or else at random."""
    chance, sizes = np.random.default_rng(0), [len(step) for step in problem.steps]
    most = max(BEAM, MOST_TRIED // problem.samples)
    routes = chance.integers(0, sizes, (RANDOM_STARTS, len(sizes))) if start is None else np.array([start])
    found: dict[Route, float] = {}
    visited: set[Route] = set()
    for _ in range(MOST_ROUNDS):
        routes = chance.permutation(routes[allowed(problem, routes)])[:most]
        if len(routes):
            scores = score(routes)
            kept = np.isfinite(scores)
            found |= zip(map(tuple, routes[kept].tolist()), scores[kept].tolist(), strict=True)
        fresh = [route for route in sorted(found, key=found.__getitem__)[:BEAM] if route not in visited]
        if not fresh:
            break
        visited.add(fresh[0])
        routes = _around(fresh[0], sizes)
    return found


def _around(route: Route, sizes: list[int]) -> Routes:
    """Those that differ in two steps at most."""
    blocks = []
    for steps in combinations(range(len(sizes)), min(2, len(sizes))):
        changes = np.array(list(product(*(range(sizes[step]) for step in steps))))
        blocks.append(np.tile(route, (len(changes), 1)))
        blocks[-1][:, steps] = changes
    return np.unique(np.vstack(blocks), axis=0)
