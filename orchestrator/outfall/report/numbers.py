"""Numbers as a report prints them."""

import math
from dataclasses import dataclass

NO_BREAK_SPACE = "\N{NO-BREAK SPACE}"


def number_text(value: float, digits: int = 4) -> str:
    """`digits` significant ones, but all before the point. Thousands are set apart by a space."""
    if not math.isfinite(value):
        return "n/a"
    if value == 0:
        return "0"
    if not 1e-4 <= abs(value) < 1e15:
        return f"{value:.{min(digits, 3)}g}"
    decimals = max(0, digits - 1 - math.floor(math.log10(abs(value))))
    text = f"{value:,.{decimals}f}".replace(",", NO_BREAK_SPACE)
    return text.rstrip("0").rstrip(".") if decimals else text


@dataclass(frozen=True)
class Number:
    """A value with its own way of printing. `key` is where summary.json has it, dotted."""

    value: float
    key: str = ""
    # By default, four significant digits.
    decimals: int | None = None
    # A share is printed as a percentage, with 100 here and "%" as the unit.
    scale: float = 1.0
    unit: str = ""
    signed: bool = False

    def __str__(self) -> str:
        shown = self.value * self.scale
        if self.decimals is None or not math.isfinite(shown):
            text = number_text(shown)
        else:
            shown = round(shown, self.decimals) + 0.0  # The sum turns -0 into 0.
            text = f"{shown:,.{self.decimals}f}".replace(",", NO_BREAK_SPACE)
        return "+" * (self.signed and shown > 0) + text + (self.unit and NO_BREAK_SPACE + self.unit)
