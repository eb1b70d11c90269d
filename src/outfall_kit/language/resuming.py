"""A unit whose run began before this one."""

from dataclasses import replace

import sympy

from outfall_kit.interface import ELAPSED
from outfall_kit.language.equations import Equations
from outfall_kit.language.functions import Expr, maximum, ratio, where
from outfall_kit.language.unit import TIME, Clock

# In days.
NEVER = 1e9
ROUNDING = 1e-9


def resumed(equations: Equations, rows_passed: float) -> Equations:
    """With the parameter `ELAPSED`. Tables cannot follow a parameter, and move by `rows_passed` days."""
    elapsed = sympy.Symbol(ELAPSED.name)
    later = equations.substituted({TIME: TIME + elapsed})
    return replace(
        later,
        variables=(*later.variables, ELAPSED),
        clocks=[c if c.opens_window else replace(c, first=_next_tick(c, elapsed)) for c in later.clocks],
        tables={
            name: replace(table, rows=[[day - rows_passed, *values] for day, *values in table.rows])
            for name, table in later.tables.items()
        },
    ).ordered()


def _next_tick(clock: Clock, elapsed: Expr) -> Expr:
    """A tick at the very end of the earlier run has happened."""
    since = elapsed + ROUNDING - clock.first
    ticks = maximum(sympy.floor(ratio(since, clock.period)) + 1, 0)
    only = where(since > 0, NEVER, clock.first - elapsed)
    if clock.period == 0:
        return only
    repeating = clock.first + ticks * clock.period - elapsed
    return repeating if clock.period.is_Number else where(clock.period > 0, repeating, only)
