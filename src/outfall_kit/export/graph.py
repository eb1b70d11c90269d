"""Expressions as numbered operations, in computable order. Equal operations share a number.

SymPy's own search for repeats, and its differentiation, take seconds on a whole plant.
"""

from collections import Counter
from collections.abc import Iterable
from functools import reduce

import sympy

from outfall_kit.export.printers import MATH_FUNCTIONS, lacking_function
from outfall_kit.language.functions import Expr, Greatest, IfPositive, Least, Magnitude, where

Node = int
NUMBER, SLOT = "number", "slot"
# Each operation as C.
OPERATIONS = {
    **{name: f"{name}({{0}})" for name in MATH_FUNCTIONS},
    "ceiling": "-floor(-{0})",
    "add": "{0} + {1}",
    "subtract": "{0} - {1}",
    "multiply": "{0} * {1}",
    "negate": "-{0}",
    "invert": "1 / {0}",
    "pow": "pow({0}, {1})",
    "Least": "least({0}, {1})",
    "Greatest": "greatest({0}, {1})",
    "Magnitude": "fabs({0})",
    "IfPositive": "{0} > 0 ? {1} : {2}",
}
LARGEST_MULTIPLIED_POWER = 4


class Graph:
    """A node is a `NUMBER`, a `SLOT` of the value array, or an operation on earlier nodes."""

    def __init__(self) -> None:
        self.operations: list[str] = []
        self.arguments: list[tuple[Node, ...]] = []
        # Whether a node changes with the parameters only.
        self.fixed: list[bool] = []
        self.numbers: dict[Node, float] = {}
        self.slots: dict[Node, int] = {}
        self._known: dict[object, Node] = {}
        self.zero, self.one, self.minus_one = self.number(0), self.number(1), self.number(-1)

    def number(self, value: float) -> Node:
        node = self._node((NUMBER, float(value)), NUMBER, (), fixed=True)
        self.numbers[node] = float(value)
        return node

    def slot(self, index: int, *, fixed: bool) -> Node:
        node = self._node((SLOT, index), SLOT, (), fixed=fixed)
        self.slots[node] = index
        return node

    def apply(self, operation: str, *arguments: Node) -> Node:
        if operation == "IfPositive" and arguments[1] == arguments[2]:
            return arguments[1]
        fixed = all(self.fixed[argument] for argument in arguments)
        return self._node((operation, arguments), operation, arguments, fixed=fixed)

    def operands(self, node: Node) -> tuple[Node, ...]:
        """The arguments that its value needs."""
        return self.arguments[node][: 2 if self.operations[node] == "Least" else 3]

    def needed(self, results: Iterable[Node], *, past_fixed: bool = True) -> list[Node]:
        """In order, the results and all that their values need."""
        found, waiting = set(), list(results)
        while waiting:
            if (node := waiting.pop()) not in found:
                found.add(node)
                waiting += self.operands(node) if past_fixed or not self.fixed[node] else ()
        return sorted(found)

    def add(self, a: Node, b: Node) -> Node:
        a, b = sorted((a, b))
        if a == self.zero:
            return b
        if a in self.numbers and b in self.numbers:
            return self.number(self.numbers[a] + self.numbers[b])
        for kept, other in ((a, b), (b, a)):
            if self.operations[other] == "negate":
                return self.apply("subtract", kept, *self.arguments[other])
        if self.operations[a] == self.operations[b] == "IfPositive":
            (test, *ours), (their_test, *theirs) = self.arguments[a], self.arguments[b]
            if test == their_test:
                return self.apply("IfPositive", test, *map(self.add, ours, theirs))
        return self.apply("add", a, b)

    def negate(self, a: Node) -> Node:
        if a in self.numbers:
            return self.number(0 - self.numbers[a])
        return self.arguments[a][0] if self.operations[a] == "negate" else self.apply("negate", a)

    def multiply(self, a: Node, b: Node) -> Node:
        a, b = sorted((a, b))
        if a in (self.zero, self.one, self.minus_one):
            return {self.zero: a, self.one: b}[a] if a != self.minus_one else self.negate(b)
        if a in self.numbers and b in self.numbers:
            return self.number(self.numbers[a] * self.numbers[b])
        for factor, other in ((a, b), (b, a)):
            if self.operations[factor] == "negate":
                return self.negate(self.multiply(self.arguments[factor][0], other))
            if self.operations[factor] == "IfPositive":
                test, *branches = self.arguments[factor]
                if {*branches} == {self.zero, self.one}:
                    return self.apply("IfPositive", test, *(self.multiply(k, other) for k in branches))
        return self.apply("multiply", a, b)

    def lower(self, expression: Expr, nodes: dict[Expr, Node]) -> Node:
        """`nodes` has every symbol, and gains the expressions."""
        if expression not in nodes:
            nodes[expression] = self._lower(expression, nodes)
        return nodes[expression]

    def _lower(self, expression: Expr, nodes: dict[Expr, Node]) -> Node:
        if expression.is_Number or expression.is_NumberSymbol:
            return self.number(float(expression))
        if expression.is_Add:
            return self._sum(expression.args, nodes)
        if (plain := _in_own_functions(expression)) is not None:
            return self.lower(plain, nodes)
        name = type(expression).__name__
        if not (expression.is_Mul or expression.is_Pow or name in OPERATIONS):
            raise lacking_function(expression)
        arguments = [self.lower(argument, nodes) for argument in expression.args]
        if expression.is_Mul:
            return reduce(self.multiply, self._fixed_first(arguments))
        return self._power(*arguments) if expression.is_Pow else self.apply(name, *arguments)

    def _sum(self, terms: Iterable[Expr], nodes: dict[Expr, Node]) -> Node:
        """SymPy multiplies a factor into a sum. Here the one that most terms share is taken out again."""
        terms = list(terms)
        shared = Counter(factor for term in terms for factor in _factors(term))
        factor, count = max(shared.items(), key=lambda item: item[1], default=(None, 0))
        if count < 2:
            return reduce(self.add, self._fixed_first(self.lower(term, nodes) for term in terms), self.zero)
        having = [factor in _factors(term) for term in terms]
        inner = self._sum((_without(t, factor) for t, has in zip(terms, having, strict=True) if has), nodes)
        rest = self._sum((t for t, has in zip(terms, having, strict=True) if not has), nodes)
        return self.add(self.multiply(self.lower(factor, nodes), inner), rest)

    def _fixed_first(self, nodes: Iterable[Node]) -> list[Node]:
        return sorted(nodes, key=lambda node: (not self.fixed[node], node))

    def _power(self, base: Node, exponent: Node) -> Node:
        power = self.numbers.get(exponent, 0.1)
        if abs(power) == 0.5:
            base, power = self.apply("sqrt", base), 2 * power
        if power % 1 or abs(power) > LARGEST_MULTIPLIED_POWER:
            return self.apply("pow", base, exponent)
        factor = self.apply("invert", base) if power < 0 else base
        return reduce(self.multiply, [factor] * int(abs(power)), self.one)

    def _node(self, key: object, operation: str, arguments: tuple[Node, ...], *, fixed: bool) -> Node:
        node = self._known.setdefault(key, len(self.operations))
        if node == len(self.operations):
            self.operations.append(operation)
            self.arguments.append(arguments)
            self.fixed.append(fixed)
        return node


def _factors(term: Expr) -> list[Expr]:
    """Without signs."""
    sizes = (abs(factor) if factor.is_Number else factor for factor in sympy.Mul.make_args(term))
    return [size for size in sizes if size is not sympy.S.One]


def _without(term: Expr, factor: Expr) -> Expr:
    kept = list(sympy.Mul.make_args(term))
    if factor not in kept:
        kept[kept.index(-factor)] = sympy.S.NegativeOne
    else:
        kept.remove(factor)
    return sympy.Mul(*kept, evaluate=False)


def _in_own_functions(expression: Expr) -> Expr | None:
    """SymPy's kinks and switches, for those who use them all the same."""
    arguments = expression.args
    if isinstance(expression, sympy.Abs):
        return Magnitude(*arguments)
    if isinstance(expression, sympy.sign):
        return IfPositive(arguments[0], 1, IfPositive(-arguments[0], -1, 0))
    if isinstance(expression, sympy.Max):
        return reduce(Greatest, arguments)
    if isinstance(expression, sympy.Min):
        return reduce(lambda a, b: Least(a, b, 1), arguments)
    if isinstance(expression, sympy.Mod):
        return arguments[0] - arguments[1] * sympy.floor(arguments[0] / arguments[1])
    if isinstance(expression, sympy.Piecewise) and arguments[-1].cond == sympy.true:
        return reduce(
            lambda rest, piece: _choice(piece.cond, piece.expr, rest), arguments[-2::-1], arguments[-1].expr
        )
    return None


def _choice(condition: Expr, then: Expr, otherwise: Expr) -> Expr:
    if isinstance(condition, sympy.And):
        return reduce(lambda rest, part: _choice(part, rest, otherwise), condition.args, then)
    if isinstance(condition, sympy.Or):
        return reduce(lambda rest, part: _choice(part, then, rest), condition.args, otherwise)
    return where(condition, then, otherwise)
