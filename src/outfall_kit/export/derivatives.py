"""Exact derivatives of a graph, by the chain rule."""

from collections.abc import Iterator, Mapping, Sequence
from functools import cache

import sympy
from sympy.codegen import cfunctions

from outfall_kit.export.graph import Graph, Node
from outfall_kit.language import functions
from outfall_kit.language.functions import Expr, IfPositive

ARGUMENTS = A, B, C = sympy.symbols("a b c")
RESULT = sympy.Symbol("result")
PARTIALS = {
    "add": (1, 1),
    "subtract": (1, -1),
    "multiply": (B, A),
    "negate": (-1,),
    "invert": (-(RESULT**2),),
    "sqrt": (1 / (2 * RESULT),),
    # SymPy's own forms give 0/0 at a base of 0.
    "pow": (B * A ** (B - 1), IfPositive(A, RESULT * sympy.log(A), 0)),
    "floor": (0,),
    "ceiling": (0,),
}


@cache
def _rule(operation: str, count: int) -> tuple[Expr, ...]:
    if operation in PARTIALS:
        return tuple(map(sympy.sympify, PARTIALS[operation]))
    home = next(module for module in (functions, sympy, cfunctions) if hasattr(module, operation))
    call = getattr(home, operation)(*ARGUMENTS[:count])
    return tuple(call.diff(argument) for argument in ARGUMENTS[:count])


def partials(graph: Graph, node: Node, wanted: Mapping[Node, object]) -> Iterator[tuple[Node, Node]]:
    """Each of a node's arguments that is `wanted`, and the node's derivative by it, unless that is 0."""
    arguments = graph.arguments[node]
    for place, argument in enumerate(arguments):
        if argument in wanted:
            rule = _rule(graph.operations[node], len(arguments))[place]
            partial = graph.lower(rule, dict(zip(ARGUMENTS, arguments, strict=False)) | {RESULT: node})
            if partial != graph.zero:
                yield argument, partial


def jacobian(graph: Graph, results: Sequence[Node], knowns: Sequence[Node]) -> dict[tuple[int, int], Node]:
    """The entries that are not 0, by row and column."""
    gradients = {known: {column: graph.one} for column, known in enumerate(knowns)}
    for node in graph.needed(results, past_fixed=False):
        gradient: dict[int, Node] = {}
        for argument, partial in partials(graph, node, gradients):
            for column, change in gradients[argument].items():
                gradient[column] = graph.add(
                    gradient.get(column, graph.zero), graph.multiply(partial, change)
                )
        if gradient := {column: change for column, change in gradient.items() if change != graph.zero}:
            gradients[node] = gradient
    return {
        (row, column): change
        for row, result in enumerate(results)
        for column, change in gradients.get(result, {}).items()
    }


def chain(graph: Graph, results: Sequence[Node], knowns: Sequence[Node]) -> list[tuple[Node, Node, Node]]:
    """In order, the links through which the knowns change the results: node, argument and partial."""
    moved = dict.fromkeys(knowns)
    links = []
    for node in graph.needed(results):
        for argument, partial in partials(graph, node, moved):
            links.append((node, argument, partial))
            moved[node] = None
    reaching = set(results)
    for node, argument, _ in reversed(links):
        if node in reaching:
            reaching.add(argument)
    return [link for link in links if link[0] in reaching]
