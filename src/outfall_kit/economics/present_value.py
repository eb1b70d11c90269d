"""Present values. Yearly costs fall due at the end of each year."""

from sympy import floor
from sympy.codegen.cfunctions import expm1, log1p

from outfall_kit.language import Expr, exp, maximum, minimum, where

NEARLY_ZERO = 1e-30


def _growth(interest: Expr, escalation: Expr) -> Expr:
    """The logarithm of what a year's delay does to a cost's present value."""
    return log1p(escalation) - log1p(interest)


def _series(r: Expr, count: Expr) -> Expr:
    """exp(r) + exp(2 r) + ... to `count` terms, in a form that loses no digits as r nears 0."""
    r = where(r > 0, maximum(r, NEARLY_ZERO), minimum(r, -NEARLY_ZERO))
    return -expm1(count * r) / expm1(-r)


def annuity_factor(interest: Expr, years: Expr, escalation: Expr = 0) -> Expr:
    """Of 1 a year at today's price. With no escalation it is (1 - (1 + i)^-n) / i, or n when i is 0."""
    return _series(_growth(interest, escalation), years)


def rental_factor(interest: Expr, years: Expr, life: Expr, escalation: Expr) -> Expr:
    """Of paying, each year, the annuity that repays 1 over its `life`, which is the plant's own if 0."""
    own_life = annuity_factor(interest, where(life > 0, life, years), escalation)
    return annuity_factor(interest, years, escalation) / own_life


def ownership_factor(interest: Expr, years: Expr, life: Expr, escalation: Expr) -> Expr:
    """Of buying for 1 now and after each `life`, less the last one's unused share at the end.

    A life of 0 stands for the plant's own.
    """
    life = where(life > 0, life, years)
    r = _growth(interest, escalation)
    # One bought at the very end would be credited in full at once, so rounding here does no harm.
    replacements = floor(years / life)
    unused = replacements + 1 - years / life
    return 1 + _series(r * life, replacements) - unused * exp(r * years)
