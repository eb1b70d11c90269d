"""The report's equations are in US customary units, and an FMU's variables are in SI. This joins them."""

from collections.abc import Mapping
from typing import Unpack

from outfall_kit.language import Component, Expr, Group, Stream, Unit
from outfall_kit.language.unit import Options
from outfall_kit.measures import FOOT, GALLON, POUND

REPORT = "Koelling and Kincannon (1983)"
FIGURE_6 = f"{REPORT}, Figure 6"
INFERRED = f"inferred from the results of {REPORT}"
# The report's own roundings: lb/d in 1 MGD at 1 mg/L, and kW in 1 hp.
POUNDS = 8.34
KW_PER_HP = 0.7457

MILLION_GALLONS = 1e6 * GALLON
# For each of the report's units: the FMU's, and how many of those make one.
SI = {
    "MGD": ("m3/d", MILLION_GALLONS),
    "Mgal": ("m3", MILLION_GALLONS),
    "cfm": ("m3/min", FOOT**3),
    "ft": ("m", FOOT),
    "ft2": ("m2", FOOT**2),
    "ft/min": ("m/min", FOOT),
    "gpd/ft2": ("m/d", GALLON / FOOT**2),
    "mg/L": ("g/m3", 1),
    "lb/d": ("kg/d", POUND),
    "lb/d/ft2": ("kg/(m2.d)", POUND / FOOT**2),
    "hp": ("kW", KW_PER_HP),
    "hp/Mgal": ("kW/m3", 550 * FOOT * POUND * 9.80665e-3 / MILLION_GALLONS),
    "lb/hp/h": ("kg/kWh", 1 / (550 * FOOT * 9.80665e-3)),
    "psia": ("Pa", POUND * 9.80665 / 0.0254**2),
}
LUMPED = Stream(
    (
        Component("sBOD", "g/m3", "Soluble five-day biochemical oxygen demand"),
        Component("TSS", "g/m3", "Total suspended solids", particulate=True),
    )
)


class Customary:
    """Declares a unit's variables in SI. What it takes and returns is in the unit of measure named."""

    def __init__(self, unit: Unit) -> None:
        self._unit = unit

    def parameter(self, name: str, value: float, measure: str, text: str, **options: Unpack[Options]) -> Expr:
        si, factor = SI[measure]
        return self._unit.parameter(name, value * factor, si, text, **options) / factor

    def input(self, name: str, value: float, measure: str, text: str, **options: Unpack[Options]) -> Expr:
        si, factor = SI[measure]
        return self._unit.input(name, value * factor, si, text, **options) / factor

    def output(self, name: str, value: Expr, measure: str, text: str, **options: Unpack[Options]) -> Expr:
        si, factor = SI[measure]
        return self._unit.output(name, value * factor, si, text, **options) / factor

    def inlet(self, name: str, **start: float) -> Group:
        """Its flow is in MGD."""
        inlet = self._unit.inlet(name, LUMPED, {**start, "Q": start["Q"] * MILLION_GALLONS})
        return inlet.replacing({"Q": inlet.Q / MILLION_GALLONS})

    def outlet(self, name: str, values: Mapping[str, Expr]) -> None:
        self._unit.outlet(name, LUMPED, {**values, "Q": values["Q"] * MILLION_GALLONS})

    def quoted(self, name: str, value: Expr, measure: str) -> str:
        """The value in both systems, for the message of a check."""
        si, factor = SI[measure]
        self._unit.let(f"{name}.si", value * factor)
        self._unit.let(f"{name}.us", value)
        return f"{{{name}.si}} {si} ({{{name}.us}} {measure})"


def pounds_of_solids(stream: Group) -> Expr:
    """Per day, in a stream whose flow is in MGD."""
    return POUNDS * stream.Q * stream.TSS


def publication_switch(unit: Unit, *, leads: bool) -> Expr:
    """The reactor `leads`: its switch is a plant-wide total, which the other units and the prices follow."""
    text = "1 gives the report as published, with its errors; 0 repairs them"
    options: Options = {"total": "as_published"} if leads else {"reads_total": "optional"}
    options |= {"at_least": 0, "at_most": 1}
    switch = unit.parameter("as_published", 0, "1", text, **options)
    unit.check(switch * (1 - switch) <= 0, "as_published is {as_published}. Set it to 0 or to 1.")
    return switch
