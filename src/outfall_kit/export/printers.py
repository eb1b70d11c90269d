"""Expressions as Python."""

from collections.abc import Callable, Sequence
from typing import Any

from sympy.printing.codeprinter import PrintMethodNotImplementedError
from sympy.printing.pycode import PythonCodePrinter

from outfall_kit.errors import InputError
from outfall_kit.language.functions import Expr

# The C library's functions that equations may use. The Windows link imports exactly these.
MATH_FUNCTIONS: tuple[str, ...] = (
    "exp",
    "expm1",
    "log",
    "log1p",
    "pow",
    "sqrt",
    "sin",
    "cos",
    "tanh",
    "floor",
)
MATH_FUNCTIONS += ("tan", "asin", "acos", "atan", "sinh", "cosh", "erf")


def lacking_function(expression: Expr) -> InputError:
    return InputError(
        f"'{expression}' uses a function that FMUs lack. Use minimum, maximum, clip, ratio, "
        f"where or {', '.join(MATH_FUNCTIONS)}."
    )


class PythonPrinter(PythonCodePrinter):
    """SymPy finds the methods by the name of the class that they print."""

    def __init__(self, name_of: Callable[[Expr], str], **settings: Any) -> None:
        super().__init__({"order": "none", "strict": True, **settings})
        self._name_of = name_of

    def text(self, expression: Expr) -> str:
        try:
            return str(self._print(expression))
        except PrintMethodNotImplementedError:
            raise lacking_function(expression) from None

    def _call(self, name: str, arguments: Sequence[Expr]) -> str:
        return f"{name}({', '.join(map(self._print, arguments))})"

    def _print_Symbol(self, symbol: Expr) -> str:
        return self._name_of(symbol)

    def _print_Float(self, number: Expr) -> str:
        return repr(float(number))

    _print_Integer = _print_Rational = _print_NumberSymbol = _print_Pi = _print_Exp1 = _print_Float

    def _print_IfPositive(self, call: Expr) -> str:
        return "({1} if {0} > 0 else {2})".format(*map(self._print, call.args))

    def _print_Least(self, call: Expr) -> str:
        return self._call("min", call.args[:2])

    def _print_Greatest(self, call: Expr) -> str:
        return self._call("max", call.args)

    def _print_Magnitude(self, call: Expr) -> str:
        return self._call("abs", call.args)
