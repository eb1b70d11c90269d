"""What the solvers see of a network: for each choice, where its feed goes and what that costs."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from outfall.synthesis.network import Network
from outfall.synthesis.numbers import Array
from outfall.synthesis.study_file import EFFLUENT

# For each step, the position of its choice.
Route = tuple[int, ...]
# A loop that gathers more than this many times the source is taken to have no steady state.
MOST_CIRCULATION = 100
# In kg/m3. A source of nearly clean water still leaves room for what is dosed.
LEAST_STRENGTH = 0.1


@dataclass(frozen=True)
class Choice:
    """Matrices are [sample, row, flow fed]."""

    name: str
    # By the position of the step that they feed.
    sends: dict[int, Array]
    effluent: Array
    # The flows that the reactions might drive below zero, and their names.
    guards: Array
    guarded: list[str]
    rate: Array
    fixed: Array


@dataclass(frozen=True)
class Problem:
    samples: int
    source: Array
    steps: list[list[Choice]]
    # Pairs of a step and a choice in it that exclude each other.
    clashes: list[tuple[tuple[int, int], tuple[int, int]]]
    weights: dict[str, Array]
    overhead: Array

    @classmethod
    def of(cls, network: Network) -> Problem:
        candidates = list(network.topology.candidates.values())
        places = {name: (s, k) for s, names in enumerate(candidates) for k, name in enumerate(names)}
        return cls(
            network.samples,
            network.source,
            [[_choice(network, name) for name in names] for names in candidates],
            [(places[a], places[b]) for a, b in network.topology.clashes if a in places and b in places],
            network.weights,
            sum(network.overheads.values(), np.zeros(1)),
        )

    @cached_property
    def returns(self) -> list[int]:
        """The steps that are fed by themselves or by a later one."""
        return sorted({t for s, step in enumerate(self.steps) for c in step for t in c.sends if t <= s})

    @cached_property
    def scale(self) -> Array:
        """The size of the water, and of each load, against which rounding is judged."""
        water, load = self.source[:, 0].max(), self.source[:, 1:].sum(axis=1).max()
        return np.array([water, *[max(load, LEAST_STRENGTH * water)] * (self.source.shape[1] - 1)])

    @property
    def ceiling(self) -> Array:
        return MOST_CIRCULATION * self.scale

    def names(self, route: Route) -> list[str]:
        return [step[k].name for step, k in zip(self.steps, route, strict=True)]

    def sample(self, index: int) -> Problem:
        def one(values: Array) -> Array:
            return values if len(values) == 1 else values[index : index + 1]

        def chosen(c: Choice) -> Choice:
            sends = {target: one(matrix) for target, matrix in c.sends.items()}
            return Choice(c.name, sends, one(c.effluent), one(c.guards), c.guarded, one(c.rate), one(c.fixed))

        steps = [[chosen(choice) for choice in step] for step in self.steps]
        return replace(self, samples=1, source=one(self.source), steps=steps, overhead=one(self.overhead))


def _choice(network: Network, name: str) -> Choice:
    steps = list(network.topology.steps)
    sends = {s: matrix for s, step in enumerate(steps) if (matrix := network.sent(name, step)).any()}
    matrices = network.matrices[name]
    samples = max(len(matrices["reacted"]), len(matrices["supplied"]))
    made = [np.broadcast_to(m, (samples, *m.shape[1:])) for m in (matrices["reacted"], matrices["supplied"])]
    rows = np.concatenate(made, axis=1)
    labels = [*network.members, *(f"supplied.{i}" for i in network.intervals[name].supplies)]
    doubtful = np.flatnonzero((rows < 0).any(axis=(0, 2)))

    lines = network.operating(name).values()
    capital = network.capital(name) if network.study.objective == "total" else np.zeros(1)
    return Choice(
        name,
        sends,
        network.sent(name, EFFLUENT),
        rows[:, doubtful],
        [labels[row] for row in doubtful],
        sum((rate for rate, _ in lines), np.zeros((1, len(network.members)))),
        sum((fixed for _, fixed in lines), capital),
    )
