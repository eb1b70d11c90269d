"""A unit's equations as straight-line code: constants hoisted, repeats shared, and differentiated."""

from collections.abc import Iterator
from dataclasses import replace
from functools import cache

import sympy

from outfall_kit.language.equations import Equations, needed_steps, symbols_in
from outfall_kit.language.functions import Expr

Steps = dict[Expr, Expr]


class Program:
    """`constants` change with the parameters only; `steps` are everything else, in computable order."""

    def __init__(self, equations: Equations) -> None:
        self._fresh: Iterator[Expr] = sympy.numbered_symbols("_")
        self._fixed = set(equations.symbols("parameter"))
        self._hoisted: dict[Expr, Expr] = {}
        self.constants: Steps = {}
        varying: Steps = {}
        for symbol, expression in equations.definitions.items():
            if expression.free_symbols <= self._fixed:
                self.constants[symbol] = expression
                self._fixed.add(symbol)
            else:
                varying[symbol] = self._hoist(expression)

        self.states = equations.symbols("state", "integral")
        self.rates = [next(self._fresh) for _ in self.states]
        varying |= {
            rate: self._hoist(equations.rates[s]) for rate, s in zip(self.rates, self.states, strict=True)
        }
        shared, reduced = sympy.cse(list(varying.values()), symbols=self._fresh, order="none")
        definitions = dict(shared) | dict(zip(varying, reduced, strict=True))
        self.steps = replace(equations, definitions=definitions).ordered().definitions
        self._partial = cache(lambda step, symbol: self.steps[step].diff(symbol))

    def jacobian(self) -> tuple[Steps, dict[tuple[int, int], Expr]]:
        """The steps that lead to each nonzero d(rate)/d(state), and those entries by row and column."""
        steps, gradients = self._differentiate(
            {s: {k: sympy.S.One} for k, s in enumerate(self.states)}, self.rates
        )
        entries = {(row, k): value for row, r in enumerate(self.rates) for k, value in gradients[r].items()}
        return steps, entries

    def tangent(self, seeds: dict[Expr, Expr], results: list[Expr]) -> tuple[Steps, list[Expr]]:
        """The change of each result along the direction that `seeds` gives its symbols."""
        steps, gradients = self._differentiate({s: {0: seed} for s, seed in seeds.items()}, results)
        return steps, [gradients.get(result, {}).get(0, sympy.S.Zero) for result in results]

    def _differentiate(
        self, gradients: dict[Expr, dict[int, Expr]], results: list[Expr]
    ) -> tuple[Steps, dict[Expr, dict[int, Expr]]]:
        """The chain rule, step by step. Differentiating whole expressions would repeat shared work."""
        steps: Steps = {}

        def named(expression: Expr) -> Expr:
            if expression.is_Atom:
                return expression
            symbol = next(self._fresh)
            steps[symbol] = expression
            return symbol

        for step, expression in needed_steps(self.steps, results).items():
            steps[step] = expression
            terms: dict[int, list[Expr]] = {}
            for used in symbols_in(expression):
                if gradients.get(used):
                    partial = named(self._partial(step, used))
                    for direction, change in gradients[used].items():
                        terms.setdefault(direction, []).append(partial * change)
            sums = {direction: sympy.Add(*parts) for direction, parts in sorted(terms.items())}
            gradients[step] = {direction: named(value) for direction, value in sums.items() if value != 0}
        return steps, gradients

    def _hoist(self, expression: Expr) -> Expr:
        if expression.is_Atom:
            return expression
        if expression.free_symbols <= self._fixed:
            return self._constant(expression)
        if expression.is_Add or expression.is_Mul:
            fixed = [arg for arg in expression.args if arg.free_symbols <= self._fixed]
            rest = [self._hoist(arg) for arg in expression.args if arg not in fixed]
            return expression.func(self._constant(expression.func(*fixed)), *rest)
        return expression.func(*map(self._hoist, expression.args))

    def _constant(self, expression: Expr) -> Expr:
        if expression.is_Atom or not expression.free_symbols:
            return expression
        if expression not in self._hoisted:
            self._hoisted[expression] = symbol = next(self._fresh)
            self.constants[symbol] = expression
        return self._hoisted[expression]
