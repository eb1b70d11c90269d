"""Aeration after Koelling and Kincannon (1983): the power for oxygen or for mixing, whichever is more."""

from outfall_kit.language import Expr, Unit, maximum, ratio, where
from outfall_units.lumped.customary import FIGURE_6, REPORT, Customary, publication_switch
from outfall_units.reporting import HOURS_PER_DAY


def mechanical_aeration() -> Unit:
    unit = Unit(
        "mechanical_aeration", "Surface aerators, whose rating is corrected for the water they are in."
    )
    us = Customary(unit)
    O2 = _oxygen_demand(unit)
    N0 = us.parameter("rating", 2, "lb/hp/h", "Oxygen transfer in clean water", above=0, source=FIGURE_6)
    AW = unit.parameter(
        "transfer_factor", 0.8, "1", "Wastewater against clean water", above=0, source=FIGURE_6
    )
    B = unit.parameter("salinity_factor", 1, "1", "On the saturation", above=0, source=FIGURE_6)
    CW = us.parameter("saturation", 9.2, "mg/L", "Oxygen at saturation", above=0, source=FIGURE_6)
    CL = us.parameter("oxygen", 2, "mg/L", "Oxygen held in the basin", at_least=0, source=FIGURE_6)
    TW = unit.input("temperature", 25, "degC", "Of the water", at_least=0, at_most=60, source=FIGURE_6)

    N1 = N0 * AW * (B * CW - CL) * 1.024 ** (TW - 20) / 9.17
    N1 = us.output("field_rating", N1, "lb/hp/h", "Oxygen transfer in the basin")
    _report_power(unit, ratio(O2 / HOURS_PER_DAY, N1), "mechanical_volume")
    unit.let("reachable", B * CW)
    unit.check(
        N1 > 0,
        "oxygen is to be held at {oxygen} g/m3, but the water saturates at {reachable} g/m3. Lower oxygen, "
        "or check saturation and salinity_factor.",
    )
    return unit


def diffused_aeration() -> Unit:
    unit = Unit("diffused_aeration", "Diffusers, and a blower that compresses adiabatically.")
    us = Customary(unit)
    O2 = _oxygen_demand(unit)
    AE = unit.parameter(
        "transfer_efficiency",
        0.08,
        "1",
        "Share of the oxygen that dissolves",
        above=0,
        at_most=1,
        source=FIGURE_6,
    )
    PI = us.parameter("inlet_pressure", 35, "psia", "Absolute, before the blower", above=0, source=FIGURE_6)
    PO = us.parameter("outlet_pressure", 23, "psia", "Absolute, after the blower", above=0, source=FIGURE_6)
    e = unit.parameter("efficiency", 0.8, "1", "Of the blower", above=0, at_most=1, source=FIGURE_6)
    TP = unit.input("air_temperature", 25, "degC", "Of the air", at_least=-60, at_most=80, source=FIGURE_6)

    # The report's BASIC read two letters of a name, so its oxygen demand POD was the pressure PO.
    POD = where(publication_switch(unit, leads=False) > 0, PO, O2)
    PAS = POD / (20044.8 * AE)
    us.output("air_mass_flow", 86400 * PAS, "lb/d", "Air blown")
    us.output("air_flow", 60 * PAS * 0.6659 * (TP + 273) / PI, "cfm", "At the inlet", total="blown_air")
    P = 53.5 * PAS * (1.8 * TP + 492) * ((PO / PI) ** 0.283 - 1) / (550 * 0.283 * e)
    _report_power(unit, P, "diffused_volume")
    unit.check(
        PO > PI,
        f"outlet_pressure, {us.quoted('after', PO, 'psia')}, is not above inlet_pressure, "
        f"{us.quoted('before', PI, 'psia')}, so only mixing takes power. The report's own example is like "
        'this. For a blower that draws from the open air, set inlet_pressure to "14.7 psia".',
        fatal=False,
    )
    return unit


def _oxygen_demand(unit: Unit) -> Expr:
    return Customary(unit).input("oxygen_demand", 11760, "lb/d", "Oxygen needed")


def _report_power(unit: Unit, P: Expr, kind_of_volume: str) -> None:
    us = Customary(unit)
    V = us.input("volume", 8.95, "Mgal", "Basin volume", at_least=0, total=kind_of_volume)
    intensity = us.parameter("mixing_intensity", 75, "hp/Mgal", "Least power", at_least=0, source=REPORT)
    P = us.output("power_for_oxygen", P, "hp", "Power that the oxygen alone would take")
    MHP = us.output("power_for_mixing", intensity * V, "hp", "Power that mixing alone would take")
    us.output("power", maximum(P, MHP), "hp", "Aeration power", total="aeration_power")
