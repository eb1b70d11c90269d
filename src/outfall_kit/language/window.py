"""Totals and means over the part of a run that counts."""

from outfall_kit.language.functions import Expr, ratio, where
from outfall_kit.language.unit import Unit


class Window:
    """Opens at the unit's `evaluation_start` parameter, or at once for the whole run."""

    def __init__(self, unit: Unit, *, whole_run: bool = False) -> None:
        self._unit = unit
        opens = 0
        if not whole_run:
            opens = unit.parameter(
                "evaluation_start", 0, "d", "Time into the run at which totals and means begin", at_least=0
            )
        self._clock = unit.clock(first=opens)
        self._open = unit.sampled("window.open", 0, "1", "1 once the window has opened")
        self._clock.update[self._open] = 1
        self.length = unit.integral("window.length", self._open, "d", "Time since the window opened")

    def total(self, name: str, rate: Expr, unit: str, stock: Expr = 0) -> Expr:
        """The integral of a rate per day, in `unit`, plus the rise of a stock in the same unit."""
        total = self._unit.integral(f"window.sum.{name}", self._open * rate, unit, f"Integral for {name}")
        if stock == 0:
            return total
        opening = self._unit.sampled(f"window.opening.{name}", 0, unit, f"Opening stock for {name}")
        self._clock.update[opening] = stock
        return total + self._open * (stock - opening)

    def per_day(self, total: Expr, rate: Expr) -> Expr:
        """A total over the window's length. Until time has passed in the window, the present rate."""
        return where(self.length > 0, ratio(total, self.length), rate)

    def mean(self, name: str, rate: Expr, unit: str, stock: Expr = 0) -> Expr:
        """The mean of a rate in `unit`, counting the rise of a stock as part of it."""
        return self.per_day(self.total(name, rate, f"({unit}).d", stock), rate)
