"""The samples of a study's uncertain numbers."""

import math
from dataclasses import dataclass

import numpy as np

from outfall.studies.sampling import strata
from outfall.synthesis.numbers import Array, Numbers
from outfall.synthesis.study_file import Uncertainty


@dataclass(frozen=True)
class Samples:
    """`draws` are by the names in the file, and the other two by the key of the number that they change."""

    draws: dict[str, Array]
    values: dict[str, Array]
    factors: dict[str, Array]
    # None for the lattice.
    seed: int | None


def drawn(uncertainty: Uncertainty, numbers: Numbers, warnings: list[str]) -> Samples:
    """`numbers` must have read the whole study, so that it knows which keys there are."""
    for name, factor in uncertainty.factors.items():
        for key in factor.on:
            numbers.choose(
                f"uncertainty.factors.{name}.on", key, numbers.read, "number that can be uncertain called"
            )
    for key in uncertainty.values:
        numbers.choose(f"uncertainty.values.{key}", key, numbers.read, "number that can be uncertain called")

    spreads, count, strides = (
        {**uncertainty.factors, **uncertainty.values},
        uncertainty.samples,
        uncertainty.lattice,
    )
    seed = None if strides and uncertainty.seed is None else uncertainty.seed or 0
    if seed is None and not _is_latin(strides, len(spreads), count):
        seed = 0
        warnings.append(
            f"The lattice does not suit {len(spreads)} uncertain numbers in {count} samples, so they were "
            "drawn at random, with seed 0."
        )
    draws = {
        name: spread.quantiles(
            (np.arange(count) * strides[place] % count + 0.5) / count
            if seed is None
            else strata(name, count, seed)
        )
        for place, (name, spread) in enumerate(spreads.items())
    }
    factors: dict[str, Array] = {}
    for name, factor in uncertainty.factors.items():
        for key in dict.fromkeys(factor.on):
            factors[key] = factors.get(key, 1.0) * draws[name]
    return Samples(draws, {key: draws[key] for key in uncertainty.values}, factors, seed)


def _is_latin(strides: list[int], dimensions: int, count: int) -> bool:
    """A stride must visit every stratum, and not in step with another, forwards or backwards."""
    distinct = {min(stride % count, -stride % count) for stride in strides}
    return len(strides) == len(distinct) == dimensions and all(math.gcd(s, count) == 1 for s in strides)
