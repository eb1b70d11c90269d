"""Arithmetic written in a price book. It is parsed, never executed, and its units are checked."""

import ast
import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

from outfall_kit.errors import InputError, suggest
from outfall_kit.measures import Measure, parse_measure

LONGEST_FORMULA = 1000


@dataclass(frozen=True)
class Quantity:
    """A number or an expression, with its unit."""

    value: Any
    measure: Measure

    def to(self, measure: Measure) -> Any:
        factor = self.measure.factor_to(measure)
        if factor is None:
            return None
        return self.value if factor == 1 else self.value * factor


def evaluate(
    formula: str, names: Mapping[str, Quantity], unit: str, number: Callable[[float], Any] = float
) -> Any:
    """The formula's value in `unit`. It may use names, numbers, + - * / and brackets."""
    if len(formula) > LONGEST_FORMULA:
        raise InputError(f"the formula has more than {LONGEST_FORMULA} characters. Split the item.")

    def visit(node: ast.expr) -> Quantity:
        match node:
            case ast.Constant(value=int() | float() as value) if abs(value) < 1e100:
                return Quantity(number(value), Measure())
            case ast.Name() | ast.Attribute():
                name = ast.unparse(node)
                if name not in names:
                    raise InputError(f"'{name}' is not a price, size or signal. {suggest(name, names)}")
                return names[name]
            case ast.UnaryOp(op=ast.USub()):
                operand = visit(node.operand)
                return Quantity(-operand.value, operand.measure)
            case ast.BinOp(op=ast.Mult()):
                left, right = visit(node.left), visit(node.right)
                return Quantity(left.value * right.value, left.measure * right.measure)
            case ast.BinOp(op=ast.Div()):
                left, right = visit(node.left), visit(node.right)
                if right.value == 0:
                    raise InputError(f"it divides by '{ast.unparse(node.right)}', which is 0.")
                return Quantity(left.value / right.value, left.measure / right.measure)
            case ast.BinOp(op=ast.Add() | ast.Sub()):
                left = visit(node.left)
                term = visit(node.right).to(left.measure)
                if term is None:
                    raise InputError(f"the terms of '{ast.unparse(node)}' have units that cannot be added.")
                total = left.value + term if isinstance(node.op, ast.Add) else left.value - term
                return Quantity(total, left.measure)
        raise InputError(f"'{ast.unparse(node)}' is not allowed. Use names, numbers, + - * / and brackets.")

    try:
        code = " ".join(word for line in formula.splitlines() for word in line.partition("#")[0].split())
        result = visit(ast.parse(code, mode="eval").body).to(parse_measure(unit))
    except InputError:
        raise
    except (SyntaxError, ValueError, RecursionError):
        raise InputError(f"'{formula}' is not a formula. Check its brackets and signs.") from None
    if result is None:
        raise InputError(f"'{formula}' does not come to {unit}. Check the units and currency of its entries.")
    return result


def verify(formula: str, units: Mapping[str, str], unit: str) -> None:
    """Refuse a formula for its names, syntax or units, whatever the values."""
    evaluate(formula, {name: Quantity(math.nan, parse_measure(u)) for name, u in units.items()}, unit)
