"""Bounds on what each step can be fed. The closer they are, the less the MILP has to branch."""

import numpy as np

from outfall.synthesis.numbers import Array
from outfall.synthesis.problem import Problem

# Each pass round a loop narrows the bounds, and all of them hold.
PASSES = 60


def feed_bounds(problem: Problem) -> tuple[Array, Array]:
    """The least and the most of each flow, as [step, flow], on any sound route of a single sample."""
    low = np.zeros((len(problem.steps), problem.source.shape[1]))
    high = low + (problem.ceiling if problem.returns else 0)
    for _ in range(PASSES if problem.returns else 1):
        for target in range(len(problem.steps)):
            least = most = problem.source[0] * (target == 0)
            for s, choices in enumerate(problem.steps):
                if any(target in choice.sends for choice in choices):
                    nothing = np.zeros((1, low.shape[1], low.shape[1]))
                    matrices = np.vstack([choice.sends.get(target, nothing) for choice in choices])
                    lows, highs = reach(matrices, low[s], high[s])
                    least, most = least + lows.min(axis=0).clip(0), most + highs.max(axis=0)
            high[target] = most.clip(0, problem.ceiling if problem.returns else None)
            low[target] = np.minimum(least, high[target])
    return low, high


def reach(matrix: Array, low: Array, high: Array) -> tuple[Array, Array]:
    """The bounds of `matrix` times a flow that is within its own."""
    rising, falling = matrix.clip(min=0), matrix.clip(max=0)
    return rising @ low + falling @ high, rising @ high + falling @ low
