"""The units in which results are printed. What is stored, or printed as JSON, is always in Outfall's own."""

from typing import Literal

from outfall.terminal.tables import figure_text
from outfall_kit.measures import CURRENCY

System = Literal["si", "us"]

# A unit that is not here, such as 1/d or kWh/d, is customary in both.
US_CUSTOMARY = {
    "m": "ft",
    "m2": "ft2",
    "m3": "Mgal",
    "m3/d": "MGD",
    "m3/h": "ft3/h",
    "m3/min": "cfm",
    "m/d": "gpd/ft2",
    "m/h": "ft/h",
    "m/min": "ft/min",
    "m2/h": "ft2/h",
    "g/m3": "mg/L",
    "kg/m3": "lb/ft3",
    "kg": "lb",
    "t": "short_ton",
    "g/h": "lb/h",
    "kg/h": "lb/h",
    "kg/d": "lb/d",
    "kg/y": "lb/y",
    "t/y": "short_ton/y",
    "kg/(m2.d)": "lb/d/ft2",
    "kg/kWh": "lb/hp/h",
    "kW": "hp",
    "kW/m3": "hp/Mgal",
    "kWh/m3": "kWh/Mgal",
    "Pa": "psi",
    "degC": "degF",
}
# What a price is for.
PRICED = {"m3": "kgal", "kg": "lb", "t": "short_ton", "m2": "ft2"}


def shown_unit(unit: str, system: System) -> str:
    money, _, per = unit.partition("/")
    if system == "si":
        return unit
    if CURRENCY.fullmatch(money) and per in PRICED:
        return f"{money}/{PRICED[per]}"
    return US_CUSTOMARY.get(unit, unit)


def shown_value(value: float, unit: str, system: System, *, difference: bool = False) -> float:
    """`value` is in `unit`. A `difference` of temperatures has no zero to move."""
    if (customary := shown_unit(unit, system)) == unit:
        return value
    from outfall.quantities import conversion

    factor, offset = conversion(customary, unit)
    return (value if difference else value - offset) / factor


def shown_figure(value: float | None, unit: str, system: System) -> str:
    return figure_text(None if value is None else shown_value(value, unit, system))
