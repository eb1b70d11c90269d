"""One unit's equations as a Modelica model."""

import re
import textwrap
from collections import defaultdict
from collections.abc import Iterator

import sympy

from outfall_kit.export.modelica import graphics
from outfall_kit.export.modelica.connectors import Connectors
from outfall_kit.export.modelica.declarations import DAY_LENGTH_DECLARATION, declaration
from outfall_kit.export.modelica.expressions import ModelicaPrinter
from outfall_kit.export.modelica.syntax import (
    DAY_LENGTH,
    definition,
    documentation,
    identifiers,
    indented,
    number,
    section,
    string,
)
from outfall_kit.interface import Variable
from outfall_kit.language.equations import Equations
from outfall_kit.language.functions import Expr, IfPositive
from outfall_kit.language.unit import TIME, Check, Clock, Table

# In days. It carries a search past the row that rounding may have left just ahead.
PAST_ROW = "1e-9"
PORT_REACH = 12
LINE_WIDTH = 110
SENTENCE_END = re.compile(r"\.(?= [A-Z]|$)")
# What a table declares besides its columns.
TABLE_PARTS = ("table", "now", "next")


class UnitModel:
    """`names` gives the Modelica name of each of the unit's variables and ports."""

    def __init__(self, name: str, equations: Equations, connectors: Connectors, icon: graphics.Icon) -> None:
        self.name, self.interface, self._equations, self._icon = name, equations.interface, equations, icon
        ports = [*equations.inlets, *equations.outlets]
        self.ports = graphics.port_centres(equations.inlets, equations.outlets)
        self._streams = {port: connectors.kind_of(self.interface, port) for port in ports}
        members = {f"{port}.{m}" for port, kind in self._streams.items() for m in kind.members}
        self._variables = [variable for variable in equations.variables if variable.name not in members]
        self._hidden = [
            s for s in (*equations.definitions, *equations.columns) if s.name not in self.interface
        ]
        self.names = identifiers(
            [
                *ports,
                *(variable.name for variable in self._variables),
                *(symbol.name for symbol in self._hidden),
                *(f"{table}:{part}" for table in equations.tables for part in TABLE_PARTS),
            ]
        )
        for port, kind in self._streams.items():
            self.names |= {f"{port}.{m}": f"{self.names[port]}.{name}" for m, name in kind.names.items()}
        self.names[TIME.name] = f"(time/{DAY_LENGTH})"
        self._printer = ModelicaPrinter(lambda symbol: self.names[symbol.name])

        self._clocks_of: dict[Expr, list[int]] = defaultdict(list)
        for place, clock in enumerate(equations.clocks):
            for state in clock.update:
                self._clocks_of[state].append(place)

    def lines(self) -> list[str]:
        equations = self._equations
        protected = [f"Real {self.names[symbol.name]};" for symbol in self._hidden]
        statements = []
        for name, table in equations.tables.items():
            protected += self._table_declarations(name, table)
            statements += self._table_equations(name, table)
        for symbol, value in equations.definitions.items():
            statements += _wrapped(f"{self.names[symbol.name]} = {self._printer.text(value)};")
        for state, rate in equations.rates.items():
            statements += _wrapped(
                f"der({self.names[state.name]}) = {self._printer.factor(rate)}/{DAY_LENGTH};"
            )
        statements += [*self._when_clauses(), *self._strict_bounds(), *map(self._assert, equations.checks)]
        return definition(
            "model",
            self.name,
            SENTENCE_END.split(equations.description)[0],
            [*self._port_declarations(), *map(self._declaration, self._variables), DAY_LENGTH_DECLARATION],
            [*section("protected", protected), *section("equation", statements)],
            [graphics.icon(self._icon, equations.name), documentation(equations.description)],
        )

    def _port_declarations(self) -> Iterator[str]:
        crowd = max(len(self.interface.inlets), len(self.interface.outlets))
        for port, kind in self._streams.items():
            connector = kind.connector(inlet=port in self.interface.inlets)
            place = graphics.placement(self.ports[port], min(PORT_REACH, graphics.ICON_REACH / crowd))
            yield f"Interfaces.{connector} {self.names[port]} annotation ({place});"

    def _declaration(self, variable: Variable) -> str:
        name, start = self.names[variable.name], number(variable.start or 0)
        if variable.kind == "input":
            return declaration("input", name, variable, start, 'Dialog(group="Inputs")')
        if variable.kind == "output":
            return declaration("output", name, variable)
        if variable.kind in ("state", "integral"):
            return declaration("", name, variable)
        if sympy.Symbol(variable.name) in self._clocks_of:
            return declaration("discrete", name, variable)
        return declaration(
            "parameter", name, variable, start, 'Dialog(group="Biology")' * variable.biological
        )

    def _table_declarations(self, name: str, table: Table) -> list[str]:
        data, now, next_row = (self.names[f"{name}:{part}"] for part in TABLE_PARTS)
        rows = list(table.rows)
        if len(rows) == 1:
            rows.append([rows[0][0] + 1, *rows[0][1:]])
        first_ahead = next((row[0] for row in rows if row[0] > 0), rows[-1][0])
        written = ",\n".join("{" + ", ".join(map(number, row)) + "}" for row in rows)
        return [
            f"constant Real {data}[{len(rows)}, {len(table.columns) + 1}] = {{",
            *indented(written.splitlines()),
            f"}} {string(', '.join(['Day', *table.columns]))};",
            f"Real {now}[{len(table.columns)}];",
            f"discrete Real {next_row}(start={number(first_ahead)}*{DAY_LENGTH}, fixed=true) "
            '"Time of the next row: an event there keeps the solver from stepping over it";',
        ]

    def _table_equations(self, name: str, table: Table) -> list[str]:
        data, now, next_row = (self.names[f"{name}:{part}"] for part in TABLE_PARTS)
        return [
            f"{now} = Functions.interpolate({data}, time/{DAY_LENGTH});",
            *(f"{self.names[s.name]} = {now}[{k}];" for k, s in enumerate(table.columns.values(), start=1)),
            f"when time >= pre({next_row}) then",
            f"  {next_row} = {DAY_LENGTH}*Functions.nextRowDay({data}, time/{DAY_LENGTH} + {PAST_ROW});",
            "end when;",
        ]

    def _when_clauses(self) -> Iterator[str]:
        """A variable belongs to one clause, in which the last of its clocks has priority, as in the FMUs."""
        equations = self._equations
        # An update sees everything as it was before the tick, so a control loop is no algebraic loop.
        may_jump = {*self._clocks_of, *equations.symbols("input"), *equations.definitions}
        before = ModelicaPrinter(
            lambda s: f"pre({self.names[s.name]})" if s in may_jump else self.names[s.name]
        )
        states_by_clocks = defaultdict(list)
        for state, places in self._clocks_of.items():
            states_by_clocks[tuple(reversed(places))].append(state)
        for places_by_priority, states in states_by_clocks.items():
            for rank, place in enumerate(places_by_priority):
                clock = equations.clocks[place]
                yield f"{'elsewhen' if rank else 'when'} {self._tick(clock)} then"
                for state in states:
                    yield from indented(
                        _wrapped(f"{self.names[state.name]} = {before.text(clock.update[state])};")
                    )
            yield "end when;"

    def _tick(self, clock: Clock) -> str:
        """A single tick is the first of a daily series: `time >= first` would miss one at the start."""
        first, period = map(self._in_parameters, (clock.first, clock.period))
        start, days = f"{self._printer.factor(first)}*{DAY_LENGTH}", self._printer.factor(period)
        is_first = f"time < {start} + {DAY_LENGTH}/2"
        if not period.is_Number:
            interval = f"(if {days} > 0 then {days} else 1)*{DAY_LENGTH}"
            return f"sample({start}, {interval}) and ({days} > 0 or {is_first})"
        if period > 0:
            return f"sample({start}, {days}*{DAY_LENGTH})"
        return f"sample({start}, {DAY_LENGTH}) and {is_first}"

    def _in_parameters(self, expression: Expr) -> Expr:
        """`sample` takes parameters only, so intermediate results are written out."""
        for symbol, value in reversed(self._equations.definitions.items()):
            expression = expression.xreplace({symbol: value})
        return expression

    def _strict_bounds(self) -> Iterator[str]:
        """`min` admits the bound itself."""
        for variable in self.interface.of_kind("parameter"):
            if variable.above is not None:
                name = self.names[variable.name]
                message = string(f"{name} must be {variable.describe_bounds()}.")
                yield f"assert({name} > {number(variable.above)}, {message});"

    def _assert(self, check: Check) -> str:
        if isinstance(check.failed, IfPositive):
            test, failed_if_positive, _ = check.failed.args
            holds = f"{self._printer.text(test)} {'<=' if failed_if_positive else '>'} 0"
        else:
            holds = "false" if check.failed else "true"
        parts = [string(check.text[0])]
        for value, text in zip(check.values, check.text[1:], strict=True):
            parts += [f"String({self._printer.text(value)})", string(text)]
        return f"assert({holds}, {' + '.join(parts)}{'' if check.fatal else ', AssertionLevel.warning'});"


def _wrapped(equation: str) -> list[str]:
    return textwrap.wrap(
        equation, LINE_WIDTH, subsequent_indent="  ", break_long_words=False, break_on_hyphens=False
    )
