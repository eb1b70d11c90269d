"""A unit process: its variables and equations, declared once."""

from __future__ import annotations

import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Literal, TypedDict, Unpack

import sympy

from outfall_kit.errors import InputError, suggest
from outfall_kit.interface import EXTRAPOLATE, LARGEST, STEADY_SEARCH, WINDOW, Kind, Variable, check_name
from outfall_kit.language.functions import Expr, where
from outfall_kit.language.roots import bracketed_root
from outfall_kit.language.streams import Group, Stream
from outfall_kit.measures import parse_measure

PLACEHOLDER = re.compile(r"\{([^{}]*)\}")
# How far past its bound an interpolated input may stray.
INPUT_ROUNDING = 1e-6
TIME = sympy.Symbol("time")


class Options(TypedDict, total=False):
    """The fields of `Variable` that a declaration may add."""

    above: float | None
    at_least: float | None
    at_most: float | None
    nominal: float
    source: str
    total: str
    reads_total: Literal["", "required", "optional"]
    biological: bool
    recorded: bool


@dataclass(frozen=True)
class Check:
    """`failed` is 1 or 0. The message is text[0], values[0], text[1], values[1], ..., text[-1]."""

    failed: Expr
    text: tuple[str, ...]
    values: tuple[Expr, ...]
    fatal: bool


@dataclass
class Clock:
    """Ticks `first` days into the run, then every `period` days; once only if that is 0."""

    first: Expr
    period: Expr
    update: dict[Expr, Expr] = field(default_factory=dict)

    @property
    def opens_window(self) -> bool:
        return all(state.name.startswith(WINDOW) for state in self.update)


@dataclass(frozen=True)
class Table:
    """`columns` are the symbols of the interpolated values; a row is a time in days and those values."""

    columns: dict[str, Expr]
    rows: Sequence[Sequence[float]]

    @property
    def first_column(self) -> Expr:
        return next(iter(self.columns.values()))


class Unit:
    """Collects declarations. Each returns SymPy symbols to write equations with. Time is in days."""

    time: Expr = TIME

    def __init__(self, name: str, description: str) -> None:
        self.name = check_name(name)
        self.description = " ".join(description.split())
        self.der: dict[Expr, Expr] = {}
        self._variables: dict[str, Variable] = {}
        self._definitions: dict[Expr, Expr] = {}
        self._inlets: dict[str, list[str]] = {}
        self._outlets: dict[str, list[str]] = {}
        self._checks: list[Check] = []
        self._clocks: list[Clock] = []
        self._tables: dict[str, Table] = {}
        self._names = {TIME.name, EXTRAPOLATE.name}

    @property
    def steady(self) -> Expr:
        """1 while a steady state is sought, else 0. A unit that uses it has no periodic ticks then."""
        if STEADY_SEARCH.name not in self._variables:
            self._add(STEADY_SEARCH)
        return sympy.Symbol(STEADY_SEARCH.name)

    def parameter(
        self, name: str, value: float, unit: str, description: str, **options: Unpack[Options]
    ) -> Expr:
        return self._declare(name, "parameter", unit, description, value, options)

    def parameters(self, variables: Sequence[Variable]) -> Group:
        """Adopt ready-made parameters, such as a biological model's."""
        return Group({variable.name: self._add(variable) for variable in variables})

    def input(self, name: str, value: float, unit: str, description: str, **options: Unpack[Options]) -> Expr:
        """A signal. Left unconnected, it holds `value`."""
        symbol = self._declare(name, "input", unit, description, value, options)
        variable = self._variables[name]
        message = f"{name} is {{{name}}}, but must be {variable.describe_bounds()}."
        for sign, bound in zip((1, -1), variable.limits(), strict=True):
            if abs(bound) < LARGEST:
                self.check(sign * (symbol - bound) >= -INPUT_ROUNDING * (1 + abs(bound)), message)
        return symbol

    def state(self, name: str, start: float, unit: str, description: str, **options: Unpack[Options]) -> Expr:
        """Give its rate of change per day as `unit.der[state] = ...`."""
        return self._declare(name, "state", unit, description, start, options)

    def integral(self, name: str, rate: Expr, unit: str, description: str) -> Expr:
        """The running integral of a rate per day. It never settles, so steady states leave it out."""
        symbol = self._declare(name, "integral", unit, description, 0.0, {"recorded": False})
        self.der[symbol] = rate
        return symbol

    def sampled(self, name: str, start: float, unit: str, description: str) -> Expr:
        """A state that changes only when a clock ticks: `clock.update[state] = ...`."""
        return self._declare(name, "sampled", unit, description, start, {"recorded": False})

    def clock(self, first: Expr = 0, period: Expr = 0) -> Clock:
        """Both times are in days and may use parameters. With no period, it ticks once."""
        self._clocks.append(Clock(first, period))
        return self._clocks[-1]

    def let(self, name: str, expression: Expr) -> Expr:
        """Name an intermediate result. It is not visible outside the unit."""
        symbol = self._symbol(name)
        self._definitions[symbol] = expression
        return symbol

    def root(self, name: str, residual: Callable[[Expr], Expr], low: Expr, high: Expr) -> Expr:
        """Where `residual` is 0 between `low` and `high`. With no change of sign, the end nearer to 0."""
        found = bracketed_root(lambda part, value: self.let(f"{name}.{part}", value), residual, low, high)
        return self.let(f"{name}.root", found)

    def output(
        self, name: str, expression: Expr, unit: str, description: str, **options: Unpack[Options]
    ) -> Expr:
        symbol = self._declare(name, "output", unit, description, None, options)
        self._definitions[symbol] = expression
        return symbol

    def inlet(self, name: str, stream: Stream, start: Mapping[str, float]) -> Group:
        """`start` is a plausible feed, on which the FMU runs when nothing is connected."""
        self._inlets[name] = [member.name for member in stream.members]
        return Group(
            (m.name, self.input(f"{name}.{m.name}", start[m.name], m.unit, m.description, recorded=False))
            for m in stream.members
        )

    def outlet(self, name: str, stream: Stream, values: Mapping[str, Expr]) -> Group:
        """`values` has the flow `Q` and every component."""
        self._outlets[name] = [member.name for member in stream.members]
        return Group(
            (
                m.name,
                self.output(
                    f"{name}.{m.name}", values[m.name], m.unit, m.description, recorded=m.name == "Q"
                ),
            )
            for m in stream.members
        )

    def table(self, name: str, columns: Sequence[str], rows: Sequence[Sequence[float]]) -> Group:
        """Columns interpolated linearly in time, and held outside the table. A row starts with its day."""
        symbols = Group({column: self._symbol(f"{name}.{column}") for column in columns})
        self._tables[name] = Table(symbols, rows)
        return symbols

    def check(self, condition: Expr, message: str, *, fatal: bool = True) -> None:
        """Stop, or warn once, when a comparison is false. `{name}` in the message is that variable."""
        parts = PLACEHOLDER.split(message)
        for name in parts[1::2]:
            if name not in self._names:
                raise InputError(f"{self.name}: a check quotes '{name}'. {suggest(name, self._names)}")
        values = tuple(sympy.Symbol(name) for name in parts[1::2])
        self._checks.append(Check(where(condition, 0, 1), tuple(parts[::2]), values, fatal))

    def _declare(
        self, name: str, kind: Kind, unit: str, description: str, start: float | None, options: Options
    ) -> Expr:
        start = None if start is None else float(start)
        return self._add(Variable(name, kind, unit, description, start, **options))

    def _add(self, variable: Variable) -> Expr:
        # A blank unit fits any other, as a controller's signals must.
        parse_measure(variable.unit or "1")
        if variable.start is not None and not variable.admits(variable.start):
            raise InputError(
                f"{self.name}.{variable.name} starts at {variable.start:g}, "
                f"but must be {variable.describe_bounds()}."
            )
        symbol = self._symbol(variable.name)
        self._variables[variable.name] = variable
        return symbol

    def _symbol(self, name: str) -> Expr:
        check_name(name, dots=True)
        if name in self._names:
            raise InputError(f"{self.name}: the name '{name}' is taken. Choose another.")
        self._names.add(name)
        return sympy.Symbol(name)
