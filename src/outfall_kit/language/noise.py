"""Seeded Gaussian noise, drawn at a clock's ticks and so the same at any communication step.

The generator is MRG32k3a (L'Ecuyer 1999, Operations Research 47). Its whole numbers stay below 2^53,
so it is exact in doubles, and C, Python and Modelica draw the same numbers.
"""

from collections.abc import Callable, Sequence

from sympy import cos, floor, log, pi, sqrt

from outfall_kit.language.functions import Expr, ratio, where
from outfall_kit.language.unit import Clock, Unit

M1, M2 = 4294967087, 4294944443
# The largest prime below 2^26, so that squares are exact.
SEEDING_PRIME = 67108859
LARGEST_SEED = 10_000_000

# Takes a name, a whole number and a modulus.
Remainder = Callable[[str, Expr, int], Expr]


def joined_noise(unit: Unit, name: str, period: Expr, seed: Expr) -> Expr:
    """White noise drawn every `period` days and joined by straight lines, from 0. With no period, 0."""
    clock = unit.clock(period=period)
    ahead = white_noise(unit, name, clock, seed)
    passed = unit.sampled(f"{name}.passed", 0, "1", "The draw before the last")
    since = unit.sampled(f"{name}.since", 0, "d", "When the last was drawn")
    clock.update.update({passed: ahead, since: unit.time})
    return passed + (ahead - passed) * where(period > 0, ratio(unit.time - since, period), 0)


def white_noise(unit: Unit, name: str, clock: Clock, seed: Expr) -> Expr:
    """A sampled state with mean 0 and standard deviation 1, drawn anew at each of the clock's ticks.

    `seed` is a whole number from 0 to `LARGEST_SEED`, or a parameter that holds one.
    """

    def remainder(part: str, value: Expr, modulus: int) -> Expr:
        whole = unit.let(f"{name}.{part}.whole", value)
        # The quotient is rounded, so its floor may be one off. Each step is named to keep it exact.
        rough = unit.let(f"{name}.{part}.rough", whole - modulus * floor(whole / modulus))
        exact = where(rough < 0, rough + modulus, where(rough < modulus, rough, rough - modulus))
        return unit.let(f"{name}.{part}.rest", exact)

    seeded = unit.sampled(f"{name}.seeded", 0, "1", "1 once the generator has its seed")
    stored = [unit.sampled(f"{name}.word{k}", 0, "1", "Part of the generator's state") for k in range(6)]
    words = [
        unit.let(f"{name}.before{k}", where(seeded > 0, word, first))
        for k, (word, first) in enumerate(zip(stored, _first_words(floor(seed), remainder), strict=True))
    ]
    u, words = next_uniform("u", words, remainder)
    v, words = next_uniform("v", words, remainder)

    drawn = unit.sampled(f"{name}.drawn", 0, "1", "Standard normal noise")
    # The Box-Muller transform.
    clock.update[drawn] = sqrt(-2 * log(u)) * cos(2 * pi * v)
    clock.update.update({seeded: 1, **dict(zip(stored, words, strict=True))})
    return drawn


def next_uniform(name: str, words: Sequence[Expr], remainder: Remainder) -> tuple[Expr, list[Expr]]:
    """A number strictly between 0 and 1, and the generator's next six words."""
    x = remainder(f"{name}.x", 1403580 * words[1] - 810728 * words[0], M1)
    y = remainder(f"{name}.y", 527612 * words[5] - 1370589 * words[3], M2)
    return (remainder(f"{name}.z", x - y - 1, M1) + 1) / (M1 + 1), [*words[1:3], x, *words[4:], y]


def _first_words(seed: Expr, remainder: Remainder) -> list[Expr]:
    """The generator is linear, so seeds pass through squarings first: their streams are then unrelated."""
    word, words = seed, []
    for k in range(8):
        word = remainder(f"seeding{k}", (word + 1234567 * (k + 1)) ** 2 + seed, SEEDING_PRIME)
        words.append(word + 1)
    return words[2:]
