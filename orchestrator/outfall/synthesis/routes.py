"""The flows and the cost of given routes, in every sample."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from outfall.synthesis.numbers import Array
from outfall.synthesis.problem import Problem, Route
from outfall_units.selection.chain import GRAMS_PER_KG

Mask = NDArray[np.bool_]
Routes = NDArray[np.intp]
Limits = Mapping[str, float]
# Relative to the source for a flow, and to the limit for a concentration.
ROUNDING = 1e-10
# Keeps a closed loop with nothing in it from making its equations singular.
LOOP_LEAK = 1e-14
# How many numbers a batch of routes holds at a time.
BATCH = 2_000_000


@dataclass(frozen=True)
class Outcomes:
    """Arrays are [sample, route]. A route is sound if it has a steady state with no negative flow."""

    objective: Array
    sound: Mask
    # Of the effluent, in g/m3.
    concentrations: dict[str, Array]

    def meets(self, limits: Limits) -> Mask:
        met = self.sound.copy()
        for name, limit in limits.items():
            met &= self.concentrations[name] <= limit * (1 + ROUNDING) + ROUNDING
        return met

    def acceptable(self, limits: Limits, misses: int) -> Mask:
        """For each route, whether it is sound in all samples, and breaks limits in `misses` at most."""
        return np.asarray(self.sound.all(axis=0) & ((~self.meets(limits)).sum(axis=0) <= misses))

    def held(self, name: str, limits: Limits, misses: int) -> Array:
        """Each route's lowest limit on `name` that holds, with `limits`, in all samples but `misses`."""
        reached = np.where(self.meets(limits), self.concentrations[name], np.inf)
        held: Array = np.sort(reached, axis=0)[-1 - misses]
        return held


def outcomes_of(problem: Problem, routes: Routes | Sequence[Route], watched: Sequence[str]) -> Outcomes:
    table = np.asarray(routes, dtype=np.intp)
    width = problem.source.shape[1]
    size = max(
        1, BATCH // (problem.samples * len(problem.steps) * width * (1 + width * len(problem.returns)))
    )
    parts = [_batch(problem, table[first : first + size], watched) for first in range(0, len(table), size)]
    return Outcomes(
        np.hstack([part.objective for part in parts]),
        np.hstack([part.sound for part in parts]),
        {name: np.hstack([part.concentrations[name] for part in parts]) for name in watched},
    )


def allowed(problem: Problem, routes: Routes) -> Mask:
    clashing = np.zeros(len(routes), dtype=bool)
    for (step, choice), (other_step, other) in problem.clashes:
        clashing |= (routes[:, step] == choice) & (routes[:, other_step] == other)
    return ~clashing


def feeds_of(problem: Problem, routes: Routes) -> Array:
    """What each step is fed, as [step, sample, route, flow]."""
    width, returns = problem.source.shape[1], problem.returns
    unknowns = width * len(returns)
    # Each flow is kept as a constant and a factor on every flow that comes back, until those are known.
    shape = (problem.samples, len(routes), 1 + unknowns, width)
    feeds, back = np.zeros((len(problem.steps), *shape)), np.zeros((len(returns), *shape))
    feeds[0, :, :, 0] = problem.source[:, None]
    for place, step in enumerate(returns):
        feeds[step, :, :, 1 + place * width : 1 + (place + 1) * width] = np.eye(width)
    for s, choices in enumerate(problem.steps):
        for k, choice in enumerate(choices):
            taking = np.flatnonzero(routes[:, s] == k)
            fed = feeds[s][:, taking]
            for target, matrix in choice.sends.items() if len(taking) else ():
                sent = (fed.reshape(problem.samples, -1, width) @ matrix.mT).reshape(fed.shape)
                (feeds[target] if target > s else back[returns.index(target)])[:, taking] += sent
    if not returns:
        return feeds[:, :, :, 0]
    loop = np.concatenate(list(back), axis=-1).mT
    returned = np.linalg.solve((1 + LOOP_LEAK) * np.eye(unknowns) - loop[..., 1:], loop[..., :1])
    whole: Array = feeds[:, :, :, 0] + (returned.mT @ feeds[:, :, :, 1:])[:, :, :, 0]
    return whole


def negative(problem: Problem, guards: Array, fed: Array) -> Mask:
    """Which of a choice's guarded flows are below zero, as [sample, route, flow]."""
    return np.asarray(fed @ guards.mT < -ROUNDING * problem.scale[1])


def _batch(problem: Problem, routes: Routes, watched: Sequence[str]) -> Outcomes:
    feeds = feeds_of(problem, routes)
    objective = np.zeros(feeds.shape[1:3]) + problem.overhead[:, None]
    effluent, sound = np.zeros(feeds.shape[1:]), np.ones(objective.shape, dtype=bool)
    if problem.returns:
        sound &= ((feeds <= problem.ceiling) & (feeds >= -ROUNDING * problem.scale)).all(axis=(0, 3))
    for s, choices in enumerate(problem.steps):
        for k, choice in enumerate(choices):
            if not len(taking := np.flatnonzero(routes[:, s] == k)):
                continue
            fed = feeds[s][:, taking]
            objective[:, taking] += (fed @ choice.rate[:, :, None])[:, :, 0] + choice.fixed[:, None]
            effluent[:, taking] += fed @ choice.effluent.mT
            sound[:, taking] &= ~negative(problem, choice.guards, fed).any(axis=2)
    concentrations = {
        name: concentration(effluent @ problem.weights[name], effluent[..., 0]) for name in watched
    }
    return Outcomes(objective, sound, concentrations)


def concentration(load: Array, water: Array) -> Array:
    """In g/m3. With no water, it is 0 if there is no load either."""
    dry = np.where(load > 0, np.inf, 0.0)
    result: Array = np.divide(GRAMS_PER_KG * load, water, out=dry, where=water > 0)
    return result
