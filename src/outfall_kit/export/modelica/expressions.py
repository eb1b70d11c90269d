"""Expressions as Modelica. Its grammar has no `a*-b`, `a^-b` or `a^b^c`, so these get brackets."""

from collections.abc import Callable

import sympy

from outfall_kit.errors import InputError
from outfall_kit.export.modelica.syntax import number
from outfall_kit.export.printers import MATH_FUNCTIONS
from outfall_kit.language.functions import Expr, IfPositive

# By SymPy's name: Modelica's, and how many of the arguments it takes.
FUNCTIONS = {name: (name, 1) for name in MATH_FUNCTIONS} | {
    "expm1": ("Functions.expm1", 1),
    "log1p": ("Functions.log1p", 1),
    "Least": ("min", 2),
    "Greatest": ("max", 2),
    "Magnitude": ("abs", 1),
    "Abs": ("abs", 1),
}


class ModelicaPrinter:
    def __init__(self, name_of: Callable[[Expr], str]) -> None:
        self._name_of = name_of

    def text(self, expression: Expr) -> str:
        if expression.is_Symbol:
            return self._name_of(expression)
        if expression.is_Number or expression.is_NumberSymbol:
            return number(expression)
        if expression.is_Add:
            terms = sorted(map(self.text, expression.args), key=lambda term: term.startswith("-"))
            signed = (f"- {term[1:]}" if term.startswith("-") else f"+ {term}" for term in terms[1:])
            return " ".join([terms[0], *signed])
        if expression.is_Mul or _is_reciprocal(expression):
            return self._product(expression)
        if expression.is_Pow:
            if expression.exp == sympy.S.Half:
                return f"sqrt({self.text(expression.base)})"
            return f"{self._primary(expression.base)}^{self._primary(expression.exp)}"
        if isinstance(expression, IfPositive):
            # The FMUs have no state events either.
            return "(if noEvent({} > 0) then {} else {})".format(*map(self.text, expression.args))
        if type(expression).__name__ not in FUNCTIONS:
            raise InputError(
                f"'{expression}' uses a function that cannot be written as Modelica. Use minimum, "
                f"maximum, clip, ratio, where or {', '.join(MATH_FUNCTIONS)}."
            )
        name, count = FUNCTIONS[type(expression).__name__]
        return f"{name}({', '.join(map(self.text, expression.args[:count]))})"

    def factor(self, expression: Expr) -> str:
        """Fit to stand on either side of `*` and `/`."""
        is_power = expression.is_Pow and not _is_reciprocal(expression)
        return self.text(expression) if is_power else self._primary(expression)

    def _primary(self, expression: Expr) -> str:
        text = self.text(expression)
        is_compound = expression.is_Add or expression.is_Mul or expression.is_Pow
        return f"({text})" if is_compound or text.startswith("-") else text

    def _product(self, expression: Expr) -> str:
        coefficient, factors = expression.as_coeff_mul(rational=False)
        size = abs(coefficient)
        top, bottom = (size.p, size.q) if size.is_Rational else (float(size), 1)
        above = [number(top)] * (top != 1) + [self.factor(f) for f in factors if not _is_reciprocal(f)]
        below = [number(bottom)] * (bottom != 1)
        below += [self.factor(f.base**-f.exp) for f in factors if _is_reciprocal(f)]
        return ("-" if coefficient < 0 else "") + "/".join(["*".join(above) or "1", *below])


def _is_reciprocal(expression: Expr) -> bool:
    return bool(expression.is_Pow and expression.exp.is_Number and expression.exp < 0)
