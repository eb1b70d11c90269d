"""Uncertain values, and seeded Latin-hypercube samples of them."""

import math
import zlib
from collections.abc import Mapping
from statistics import NormalDist
from typing import Annotated, Literal, Self

import numpy as np
from numpy.typing import NDArray
from pydantic import Field, model_validator

from outfall_kit.economics.price_book import Table
from outfall_kit.errors import InputError

Array = NDArray[np.float64]
Seed = Annotated[int, Field(ge=0)]
# What each distribution needs. Any may have `low` and `high`.
NEEDS = {
    "uniform": ("low", "high"),
    "triangular": ("low", "mode", "high"),
    "normal": ("mean", "sd"),
    "lognormal": ("mean", "sd"),
}
# Bounds that leave less of a distribution than this are a mistake.
LEAST_SHARE = 1e-6


class Distribution(Table):
    """`mean` and `sd` are those of the value, also if it is lognormal, before `low` and `high` cut it off."""

    distribution: Literal["uniform", "normal", "lognormal", "triangular"] = "uniform"
    low: float | None = None
    high: float | None = None
    mode: float | None = None
    mean: float | None = None
    sd: Annotated[float, Field(gt=0)] | None = None

    @model_validator(mode="after")
    def _is_complete(self) -> Self:
        needs = NEEDS[self.distribution]
        given = {name for name in ("low", "high", "mode", "mean", "sd") if getattr(self, name) is not None}
        if set(needs) - given or given - {*needs, "low", "high"}:
            raise InputError(
                f"a {self.distribution} distribution takes {', '.join(needs[:-1])} and {needs[-1]}. "
                "Give just those, or name another distribution."
            )
        low, high = self.bounds
        if low >= high:
            raise InputError(f"low is {low:g} and high is {high:g}. Put low below high.")
        if self.mode is not None and not low <= self.mode <= high:
            raise InputError(f"mode is {self.mode:g}. Put it between low and high.")
        if self.distribution == "lognormal" and (self.mean or 0) <= 0:
            raise InputError("a lognormal value is positive. Give a mean above 0.")
        if self.sd and self._below(high) - self._below(low) < LEAST_SHARE:
            raise InputError("low and high cut off nearly all of the distribution. Move them, or the mean.")
        return self

    @property
    def bounds(self) -> tuple[float, float]:
        return -math.inf if self.low is None else self.low, math.inf if self.high is None else self.high

    def quantiles(self, shares: Array) -> Array:
        """The values below which these shares of the distribution lie."""
        low, high = self.bounds
        if self.distribution == "uniform":
            return low + shares * (high - low)
        if self.mode is not None:
            rising, falling = (self.mode - low) * (high - low), (high - self.mode) * (high - low)
            before_mode = shares * (high - low) < self.mode - low
            return np.where(
                before_mode, low + np.sqrt(shares * rising), high - np.sqrt((1 - shares) * falling)
            )
        kept = self._below(low) + shares * (self._below(high) - self._below(low))
        values = np.fromiter(map(self._normal().inv_cdf, kept.clip(1e-16, 1 - 1e-16)), float)
        return (np.exp(values) if self.distribution == "lognormal" else values).clip(low, high)

    def _normal(self) -> NormalDist:
        """Of the value, or of its logarithm."""
        mean, sd = self.mean or 0, self.sd or 0
        if self.distribution == "normal":
            return NormalDist(mean, sd)
        variance = math.log1p((sd / mean) * (sd / mean))
        return NormalDist(math.log(mean) - variance / 2, math.sqrt(variance))

    def _below(self, value: float) -> float:
        if self.distribution == "lognormal":
            value = math.log(value) if value > 0 else -math.inf
        return self._normal().cdf(value)


def strata(name: str, samples: int, seed: int) -> Array:
    """One number from each of `samples` equal parts of 0 to 1, shuffled.

    Each name has random numbers of its own, so adding a value to a study leaves the others' samples alone.
    """
    generator = np.random.default_rng([seed, zlib.crc32(name.encode())])
    return (generator.permutation(samples) + generator.random(samples)) / samples


def latin_hypercube(uncertain: Mapping[str, Distribution], samples: int, seed: int) -> dict[str, Array]:
    return {name: spread.quantiles(strata(name, samples, seed)) for name, spread in uncertain.items()}
