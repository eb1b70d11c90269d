"""Units of measure, such as `g/m3`, `m3/(g.d)` or `EUR/kWh`, as a factor and base-unit exponents."""

from __future__ import annotations

import re
from collections import Counter
from dataclasses import dataclass
from functools import lru_cache

from outfall_kit.errors import InputError

SECONDS_PER_DAY = 86400.0
DAYS_PER_YEAR = 365.0
FOOT, POUND, GALLON = 0.3048, 0.45359237, 0.003785411784
SI_BASES = ("kg", "m", "s", "K", "mol")


@dataclass(frozen=True)
class Measure:
    """SI value = factor * value + offset. Each currency is a base unit of its own."""

    factor: float = 1.0
    exponents: tuple[tuple[str, int], ...] = ()
    offset: float = 0.0

    def __mul__(self, other: Measure) -> Measure:
        exponents = Counter(dict(self.exponents))
        exponents.update(dict(other.exponents))
        return Measure(self.factor * other.factor, tuple(sorted((b, n) for b, n in exponents.items() if n)))

    def __pow__(self, power: int) -> Measure:
        return Measure(self.factor**power, tuple((b, n * power) for b, n in self.exponents if power))

    def __truediv__(self, other: Measure) -> Measure:
        return self * other**-1

    def factor_to(self, other: Measure) -> float | None:
        """What to multiply a value by to express it in `other`; None if it cannot be."""
        if (self.exponents, self.offset) != (other.exponents, other.offset):
            return None
        return float(f"{self.factor / other.factor:.15g}")


def _si(factor: float, **exponents: int) -> Measure:
    return Measure(factor, tuple(sorted(exponents.items())))


_NAMED = {
    "1": Measure(),
    "mg": _si(1e-6, kg=1),
    "g": _si(1e-3, kg=1),
    "kg": _si(1, kg=1),
    "t": _si(1e3, kg=1),
    "m": _si(1, m=1),
    "L": _si(1e-3, m=3),
    "s": _si(1, s=1),
    "min": _si(60, s=1),
    "h": _si(3600, s=1),
    "d": _si(SECONDS_PER_DAY, s=1),
    "y": _si(SECONDS_PER_DAY * DAYS_PER_YEAR, s=1),
    "mol": _si(1, mol=1),
    "K": _si(1, K=1),
    "degC": Measure(1, (("K", 1),), 273.15),
    "Pa": _si(1, kg=1, m=-1, s=-2),
    "N": _si(1, kg=1, m=1, s=-2),
    "W": _si(1, kg=1, m=2, s=-3),
    "kW": _si(1e3, kg=1, m=2, s=-3),
    "kWh": _si(3.6e6, kg=1, m=2, s=-2),
    "MWh": _si(3.6e9, kg=1, m=2, s=-2),
    # So that a price book can be in US units.
    "ft": _si(FOOT, m=1),
    "gal": _si(GALLON, m=3),
    "kgal": _si(1e3 * GALLON, m=3),
    "Mgal": _si(1e6 * GALLON, m=3),
    "lb": _si(POUND, kg=1),
    "hp": _si(550 * FOOT * POUND * 9.80665, kg=1, m=2, s=-3),
}
CURRENCY = re.compile(r"[A-Z]{3}")


@lru_cache(maxsize=4096)
def parse_measure(text: str) -> Measure:
    """Read a unit: names with an optional power, joined by `.`, `*` or `/`, with brackets."""
    tokens = re.findall(r"[A-Za-z]+[2-9]?|\S", text)[::-1]

    def factor() -> Measure:
        token = tokens.pop()
        if token == "(":
            inner = product()
            if tokens.pop() != ")":
                raise KeyError(token)
            return inner
        if token[0].isalpha() and token[-1].isdigit():
            return named(token[:-1]) ** int(token[-1])
        return named(token)

    def named(name: str) -> Measure:
        return Measure(1, ((name, 1),)) if CURRENCY.fullmatch(name) else _NAMED[name]

    def product() -> Measure:
        result = factor()
        while tokens and tokens[-1] in "./*":
            result = result / factor() if tokens.pop() == "/" else result * factor()
        return result

    try:
        measure = product()
        if not tokens:
            return measure
    except (KeyError, IndexError, RecursionError, ArithmeticError):
        pass
    raise InputError(
        f"'{text}' is not a unit that Outfall knows. Combine {', '.join(_NAMED)} or a "
        "three-letter currency, as in 'g/m3', 'EUR/kWh' or 'm3/(g.d)'."
    )
