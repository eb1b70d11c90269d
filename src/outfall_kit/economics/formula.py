"""Arithmetic written in a price book. It is parsed, never executed, and its units are checked."""

import ast
import math
import operator
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import lru_cache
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


def _is_zero(quantity: Quantity) -> bool:
    return bool(quantity.value == 0 or getattr(quantity.value, "is_zero", False))


def _parsed(formula: str) -> ast.expr:
    code = " ".join(word for line in formula.splitlines() for word in line.partition("#")[0].split())
    return ast.parse(code.replace("^", "**"), mode="eval").body


@lru_cache(maxsize=1000)
def names_in(formula: str) -> tuple[str, ...]:
    """Of a sound formula, from left to right."""
    nodes = [node for node in ast.walk(_parsed(formula)) if isinstance(node, ast.Name | ast.Attribute)]
    return tuple(ast.unparse(node) for node in sorted(nodes, key=lambda node: node.col_offset))


def degree_in(formula: str, name: str) -> int | None:
    """1 if a sound formula is proportional to the name, 0 if it is free of it, and otherwise perhaps None."""

    def visit(node: ast.AST) -> int | None:
        if isinstance(node, ast.Name | ast.Attribute):
            return int(ast.unparse(node) == name)
        parts = [visit(part) for part in ast.iter_child_nodes(node) if isinstance(part, ast.expr)]
        match getattr(node, "op", None), parts:
            case ast.Mult(), [int() as left, int() as right]:
                return left + right
            case ast.Div(), [int() as left, int() as right]:
                return left - right
            case ast.Add() | ast.Sub() | ast.USub(), [first, *rest] if rest in ([], [first]):
                return first
        return 0 if set(parts) <= {0} else None

    return visit(_parsed(formula))


def evaluate(
    formula: str,
    names: Mapping[str, Quantity],
    unit: str,
    number: Callable[[float], Any] = float,
    greatest: Callable[[Any, Any], Any] = max,
    raised: Callable[[Any, Any], Any] = operator.pow,
) -> Any:
    """The formula's value in `unit`. It may use names, numbers, + - * / ^, max(a, b) and brackets."""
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
                if _is_zero(right):
                    raise InputError(f"it divides by '{ast.unparse(node.right)}', which is 0.")
                return Quantity(left.value / right.value, left.measure / right.measure)
            case ast.BinOp(op=ast.Pow()):
                base, power = (visit(side).to(Measure()) for side in (node.left, node.right))
                if base is None or power is None:
                    raise InputError(
                        f"both sides of '{ast.unparse(node)}' must be pure numbers. Divide by a reference."
                    )
                if isinstance(base, float) and base < 0:
                    raise InputError(
                        f"'{ast.unparse(node)}' raises a negative number to a power. Leave out the sign."
                    )
                return Quantity(raised(base, power), Measure())
            case ast.Call(func=ast.Name(id="max"), args=[first, second], keywords=[]):
                left, right = visit(first), visit(second)
                # Zero is zero in any unit.
                measure = right.measure if _is_zero(left) else left.measure
                sides = [side.value if _is_zero(side) else side.to(measure) for side in (left, right)]
                if any(side is None for side in sides):
                    raise InputError(
                        f"the arguments of '{ast.unparse(node)}' have units that do not compare."
                    )
                return Quantity(greatest(*sides), measure)
            case ast.BinOp(op=ast.Add() | ast.Sub()):
                left = visit(node.left)
                term = visit(node.right).to(left.measure)
                if term is None:
                    raise InputError(f"the terms of '{ast.unparse(node)}' have units that cannot be added.")
                total = left.value + term if isinstance(node.op, ast.Add) else left.value - term
                return Quantity(total, left.measure)
        raise InputError(
            f"'{ast.unparse(node)}' is not allowed. Use names, numbers, + - * / ^, max(a, b) and brackets."
        )

    try:
        result = visit(_parsed(formula)).to(parse_measure(unit))
    except InputError:
        raise
    except (SyntaxError, ValueError, RecursionError, ArithmeticError, TypeError):
        raise InputError(f"'{formula}' is not a formula. Check its brackets and signs.") from None
    if result is None:
        raise InputError(f"'{formula}' does not come to {unit}. Check the units and currency of its entries.")
    return result


def verify(formula: str, units: Mapping[str, str], unit: str) -> None:
    """Refuse a formula for its names, syntax or units, whatever the values."""
    evaluate(formula, {name: Quantity(math.nan, parse_measure(u)) for name, u in units.items()}, unit)
