"""Kinks and switches. SymPy's own Min, Max and Piecewise try to simplify, which takes minutes here."""

from typing import Any, TypeAlias

import sympy

from outfall_kit.errors import InputError

Expr: TypeAlias = Any

# Arguments of `minimum` this close, relatively, tie. Only the derivative cares.
TIE_TOLERANCE = 1e-7
SMALLEST_DENOMINATOR = 1e-12


class IfPositive(sympy.Function):
    """The second argument where the first is above zero, else the third."""

    nargs = 3

    @classmethod
    def eval(cls, test: Expr, then: Expr, otherwise: Expr) -> Expr:
        if test.is_Number:
            return then if test > 0 else otherwise
        return then if then == otherwise else None

    def _eval_derivative(self, symbol: Expr) -> Expr:
        test, then, otherwise = self.args
        return IfPositive(test, then.diff(symbol), otherwise.diff(symbol))


class Least(sympy.Function):
    """The smaller of the first two arguments. The third only breaks the derivative's ties."""

    nargs = 3

    def _eval_derivative(self, symbol: Expr) -> Expr:
        first, second, prefer = self.args
        margin = first - second - IfPositive(prefer, TIE_TOLERANCE, -TIE_TOLERANCE) * Magnitude(second)
        return IfPositive(margin, second.diff(symbol), first.diff(symbol))


class Greatest(sympy.Function):
    nargs = 2

    def _eval_derivative(self, symbol: Expr) -> Expr:
        first, second = self.args
        return IfPositive(second - first, second.diff(symbol), first.diff(symbol))


class Magnitude(sympy.Function):
    """The absolute value, without the complex-number reasoning of SymPy's."""

    nargs = 1

    def fdiff(self, argindex: int = 1) -> Expr:
        return IfPositive(-self.args[0], -1, 1)


def minimum(first: Expr, second: Expr, *, prefer: Expr = 1) -> Expr:
    """The smaller one. At a tie, the derivative is that of `first` while `prefer` is above zero."""
    return Least(first, second, prefer)


def maximum(first: Expr, second: Expr) -> Expr:
    """The larger one. At a tie, the derivative is that of `first`."""
    return Greatest(first, second)


def clip(value: Expr, low: Expr, high: Expr) -> Expr:
    return minimum(maximum(value, low), high)


def ratio(numerator: Expr, denominator: Expr) -> Expr:
    """A quotient whose denominator is never negative but may vanish: 0/0 gives 0."""
    return numerator / maximum(denominator, SMALLEST_DENOMINATOR)


def where(condition: Expr, then: Expr, otherwise: Expr) -> Expr:
    """`then` while a comparison holds, else `otherwise`. Both are computed, so keep both finite."""
    if isinstance(condition, sympy.StrictGreaterThan | sympy.StrictLessThan):
        return IfPositive(condition.gts - condition.lts, then, otherwise)
    if isinstance(condition, sympy.GreaterThan | sympy.LessThan):
        return IfPositive(condition.lts - condition.gts, otherwise, then)
    raise InputError(f"'{condition}' is not a comparison of variables. Write one with <, <=, > or >=.")
