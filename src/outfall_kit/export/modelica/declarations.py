"""Variables as Modelica declarations, with units of measure in Modelica's own grammar."""

import re
from collections import Counter

from outfall_kit.export.modelica.syntax import DAY_LENGTH, description, modifiers, number, string
from outfall_kit.interface import Variable
from outfall_kit.measures import SECONDS_PER_DAY

SAME_SYMBOLS = ("mg", "g", "kg", "m", "L", "s", "min", "h", "d", "mol", "K", "degC", "W", "kW")
# Modelica has no symbol for a year or a currency.
SYMBOLS = {name: [name] for name in SAME_SYMBOLS} | {
    "1": [],
    "t": ["Mg"],
    "kWh": ["kW", "h"],
    "MWh": ["MW", "h"],
}
DAY_LENGTH_DECLARATION = (
    f'parameter Real {DAY_LENGTH}(unit="s/d", min=1) = {number(SECONDS_PER_DAY)} '
    '"A day in the model\'s time: 86400, or 1 beside a library that counts time in days" '
    'annotation (Dialog(tab="Time"));'
)


def unit_string(measure: str) -> str | None:
    """Modelica allows one '/', and no powers of brackets. None if it lacks one of the symbols."""
    powers: Counter[str] = Counter()
    brackets, sign = [1], 1
    for name, power, mark in re.findall(r"([A-Za-z]+|1)([2-9]?)|(\S)", measure):
        if name:
            if name not in SYMBOLS:
                return None
            for symbol in SYMBOLS[name]:
                powers[symbol] += brackets[-1] * sign * int(power or 1)
        elif mark == "(":
            brackets.append(brackets[-1] * sign)
        elif mark == ")":
            brackets.pop()
        sign = -1 if mark == "/" else 1

    above, below = (
        [
            f"{symbol}{abs(power) if abs(power) > 1 else ''}"
            for symbol, power in powers.items()
            if power * side > 0
        ]
        for side in (1, -1)
    )
    numerator = ".".join(above) or "1"
    if not below:
        return numerator
    return f"{numerator}/{below[0]}" if len(below) == 1 else f"{numerator}/({'.'.join(below)})"


def declaration(
    prefix: str, name: str, variable: Variable, value: str | None = None, annotation: str = ""
) -> str:
    """`prefix` is such as `parameter` or `output`. A unit that Modelica lacks goes into the description."""
    unit = variable.unit and unit_string(variable.unit)
    attributes = {"unit": string(unit) if unit else None}
    if prefix == "parameter":
        low = variable.at_least if variable.above is None else variable.above
        bounds = {"min": low, "max": variable.at_most}
        attributes |= {key: number(bound) for key, bound in bounds.items() if bound is not None}
    elif variable.kind in ("state", "integral", "sampled"):
        nominal = None if variable.nominal == 1 else number(variable.nominal)
        attributes |= {"start": number(variable.start or 0), "fixed": "true", "nominal": nominal}

    words = [
        variable.description,
        variable.source and f"({variable.source})",
        unit is None and f"[{variable.unit}]",
    ]
    parts = [
        prefix,
        f"Real {name}{modifiers(attributes)}",
        value and f"= {value}",
        description(" ".join(word for word in words if word)),
        annotation and f"annotation ({annotation})",
    ]
    return " ".join(part for part in parts if part) + ";"
