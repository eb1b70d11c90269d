"""A finished unit, checked and put in computable order. Every exporter starts from this."""

from __future__ import annotations

import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from graphlib import CycleError, TopologicalSorter

import sympy

from outfall_kit.errors import InputError
from outfall_kit.interface import KINDS, STEADY_SEARCH, Interface, Kind, Variable
from outfall_kit.language.functions import Expr
from outfall_kit.language.unit import TIME, Check, Clock, Table, Unit
from outfall_kit.measures import SECONDS_PER_DAY

STEADY = sympy.Symbol(STEADY_SEARCH.name)


def symbols_in(expression: Expr) -> list[Expr]:
    """In a fixed order, so that generated code is the same on every run."""
    return sorted(expression.free_symbols, key=lambda symbol: symbol.name)


def needed_steps(steps: Mapping[Expr, Expr], results: Iterable[Expr]) -> dict[Expr, Expr]:
    """Those of the ordered `steps` that `results` cannot be computed without."""
    needed = {symbol for result in results for symbol in result.free_symbols}
    for symbol in reversed(list(steps)):
        if symbol in needed:
            needed |= steps[symbol].free_symbols
    return {symbol: expression for symbol, expression in steps.items() if symbol in needed}


@dataclass(frozen=True)
class Equations:
    name: str
    description: str
    variables: tuple[Variable, ...]
    inlets: dict[str, list[str]]
    outlets: dict[str, list[str]]
    definitions: dict[Expr, Expr]
    rates: dict[Expr, Expr]
    checks: list[Check]
    clocks: list[Clock]
    tables: dict[str, Table]
    # What an FMU suggests as its stop time, in seconds, and whether it extrapolates its inputs at first.
    duration: float = SECONDS_PER_DAY
    extrapolates: bool = False

    @classmethod
    def of(cls, unit: Unit) -> Equations:
        exact = sympy.sympify
        ticking = 1 - STEADY if STEADY.name in unit._variables else 1
        equations = cls(
            unit.name,
            unit.description,
            tuple(unit._variables.values()),
            unit._inlets,
            unit._outlets,
            {symbol: exact(value, strict=True) for symbol, value in unit._definitions.items()},
            {symbol: exact(value, strict=True) for symbol, value in unit.der.items()},
            unit._checks,
            [
                Clock(
                    exact(c.first),
                    exact(c.period) * ticking,
                    {s: exact(value) for s, value in c.update.items()},
                )
                for c in unit._clocks
            ],
            unit._tables,
        ).ordered()
        equations._verify(unit._names)
        return equations

    def ordered(self) -> Equations:
        """Variables in value-reference order, and each definition after those that it uses."""
        graph = {s: [u for u in symbols_in(e) if u in self.definitions] for s, e in self.definitions.items()}
        try:
            order = list(TopologicalSorter(graph).static_order())
        except CycleError as error:
            loop = " -> ".join(symbol.name for symbol in error.args[1])
            raise InputError(f"{self.name} has an algebraic loop: {loop}. Put a state in it.") from None
        return replace(
            self,
            variables=tuple(sorted(self.variables, key=lambda variable: KINDS.index(variable.kind))),
            definitions={symbol: self.definitions[symbol] for symbol in order},
        )

    def substituted(self, changes: Mapping[Expr, Expr]) -> Equations:
        """With symbols replaced in every expression. The declarations stay as they are."""

        def changed(mapping: Mapping[Expr, Expr]) -> dict[Expr, Expr]:
            return {key.xreplace(changes): value.xreplace(changes) for key, value in mapping.items()}

        return replace(
            self,
            definitions=changed(self.definitions),
            rates=changed(self.rates),
            checks=[
                replace(
                    c, failed=c.failed.xreplace(changes), values=tuple(v.xreplace(changes) for v in c.values)
                )
                for c in self.checks
            ],
            clocks=[
                Clock(c.first.xreplace(changes), c.period.xreplace(changes), changed(c.update))
                for c in self.clocks
            ],
            tables={
                name: Table({key: s.xreplace(changes) for key, s in table.columns.items()}, table.rows)
                for name, table in self.tables.items()
            },
        )

    def symbols(self, *kinds: Kind) -> list[Expr]:
        return [sympy.Symbol(variable.name) for variable in self.variables if variable.kind in kinds]

    @property
    def columns(self) -> list[Expr]:
        return [symbol for table in self.tables.values() for symbol in table.columns.values()]

    @cached_property
    def _roots(self) -> dict[Expr, frozenset[Expr]]:
        roots: dict[Expr, frozenset[Expr]] = {}
        for symbol, expression in self.definitions.items():
            roots[symbol] = frozenset().union(*(roots.get(used, {used}) for used in expression.free_symbols))
        return roots

    def dependencies(self, expression: Expr) -> frozenset[Expr]:
        """The undefined symbols (states, inputs, parameters, time, ...) that an expression rests on."""
        return frozenset().union(*(self._roots.get(used, {used}) for used in expression.free_symbols))

    @cached_property
    def interface(self) -> Interface:
        inputs = set(self.symbols("input"))
        feedthrough = {
            output.name: sorted(symbol.name for symbol in self.dependencies(output) & inputs)
            for output in self.symbols("output")
        }
        tables = {name: list(table.columns) for name, table in self.tables.items()}
        flowing = {TIME, *self.columns, *self.symbols("state", "integral")}
        stepwise = [
            output.name for output in self.symbols("output") if not self.dependencies(output) & flowing
        ]
        scaled = (clock.period.subs(STEADY, 0).as_coeff_Mul() for clock in self.clocks)
        periods = {period.name: float(factor) for factor, period in scaled if period.is_Symbol}
        return Interface(
            self.name,
            self.description,
            self.variables,
            self.inlets,
            self.outlets,
            feedthrough,
            tables,
            stepwise,
            periods,
            {f"{port}.Q": terms for port in self.outlets if (terms := self._as_sum(f"{port}.Q", inputs))},
            self._is_timed,
        )

    @property
    def _is_timed(self) -> bool:
        expressions = [*self.definitions.values(), *self.rates.values(), *(c.failed for c in self.checks)]
        return (
            bool(self.tables)
            or not all(clock.opens_window for clock in self.clocks)
            or any(TIME in expression.free_symbols for expression in expressions)
        )

    def _as_sum(self, name: str, inputs: set[Expr]) -> dict[str, float]:
        """Its terms, if it is a sum of inputs and nothing else."""
        value = sympy.Symbol(name)
        while value.free_symbols & self.definitions.keys():
            value = value.xreplace(self.definitions)
            if not all(term.is_Symbol for term in value.as_coefficients_dict()):
                return {}
        terms = value.as_coefficients_dict()
        return {s.name: float(terms[s]) for s in symbols_in(value)} if terms.keys() <= inputs else {}

    def _verify(self, names: set[str]) -> None:
        faults = []
        states = set(self.symbols("state", "integral"))
        faults += [f"the state {s} has no `der`" for s in states - set(self.rates)]
        faults += [f"{s} has a `der` but is not a state" for s in set(self.rates) - states]
        updates = {s: value for clock in self.clocks for s, value in clock.update.items()}
        faults += [
            f"a clock updates {s}, which is not sampled" for s in updates.keys() - self.symbols("sampled")
        ]
        schedule = [time for clock in self.clocks for time in (clock.first, clock.period)]
        for time in schedule:
            varying = self.dependencies(time) - set(self.symbols("parameter"))
            faults += [f"a clock's times use {s}, which is not a parameter" for s in varying]
        expressions = [*self.definitions.values(), *self.rates.values(), *updates.values(), *schedule]
        expressions += [check.failed for check in self.checks]
        used = {symbol.name for expression in expressions for symbol in expression.free_symbols}
        faults += [f"{name} is used but not declared" for name in used - names - {TIME.name}]
        visible = {variable.name for variable in self.variables}
        groups = {name[: dot.start()] for name in visible for dot in re.finditer(r"\.", name)}
        faults += [f"{name} names both a variable and a group" for name in visible & groups]
        if faults:
            raise InputError(f"The unit {self.name} is incomplete: {'; '.join(sorted(faults))}.")
