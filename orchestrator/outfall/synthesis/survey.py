"""Finds the routes that a study's data make impossible, whatever the limits."""

from collections import defaultdict

import numpy as np

from outfall.synthesis.enumeration import combinations, numbered
from outfall.synthesis.numbers import Numbers
from outfall.synthesis.problem import Problem
from outfall.synthesis.routes import allowed, feeds_of, negative
from outfall_kit.errors import InputError

# Of a larger network, so many are drawn. The solvers leave out the impossible ones among the rest as well.
MOST_SURVEYED = 1000


def surveyed(problem: Problem, numbers: Numbers) -> list[str]:
    """Refuses a technology that works on no route, and warns of one that fails on some."""
    sizes, whole = [len(step) for step in problem.steps], combinations(problem) <= MOST_SURVEYED
    if whole:
        routes = numbered(problem, np.arange(combinations(problem)))
    else:
        routes = np.random.default_rng(0).integers(0, sizes, (MOST_SURVEYED, len(sizes)))
    routes = routes[allowed(problem, routes)]
    if not len(routes):
        if whole:
            raise no_route(numbers)
        return []

    feeds = np.concatenate(
        [feeds_of(problem, part) for part in np.split(routes, range(50, len(routes), 50))], 2
    )
    # A route's first fault is its cause.
    intact = (np.abs(feeds) <= problem.ceiling).all(axis=(0, 3))[0] | (not problem.returns)
    examples = {} if intact.all() else {"a flow builds up in a loop": intact.argmin()}
    culprits = defaultdict(list)
    for s, choices in enumerate(problem.steps):
        for k, choice in enumerate(choices):
            taking = np.flatnonzero((routes[:, s] == k) & intact)
            short = negative(problem, choice.guards, feeds[s][:, taking])[0]
            if not short.any():
                continue
            flow = choice.guarded[short.sum(axis=0).argmax()]
            supply = flow.removeprefix("supplied.")
            fault = (
                f"use more {flow} than there is" if supply == flow else f"make more {supply} than they use"
            )
            if whole and short.any(axis=1).all():
                message = f"on every route, its reactions {fault}. Correct its conversions, or forbid it."
                raise numbers.fault(f"technologies.{choice.name}", message)
            culprits[fault].append(choice.name)
            examples.setdefault(fault, taking[short.any(axis=1)][0])
            intact[taking[short.any(axis=1)]] = False
    causes = {fault: f"the reactions of {', '.join(names)} {fault}" for fault, names in culprits.items()}
    return [
        f"Routes were left out on which {causes.get(fault, fault)}, such as "
        f"{', '.join(problem.names(tuple(routes[example])))}."
        for fault, example in examples.items()
    ]


def no_route(numbers: Numbers) -> InputError:
    return numbers.fault(
        "technologies",
        "whatever the limits, no route is left that keeps to force, forbid, follows and feeds, and has a "
        "steady state with no negative flow. Relax one of them.",
    )
