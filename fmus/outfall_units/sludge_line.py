"""The ends of a line of water and solids alone, as in the polymer case of Gillot et al. (1999)."""

import math

from sympy import sin

from outfall_kit.language import Component, Expr, Stream, Unit, where
from outfall_units.reporting import GRAMS_PER_KG, HOURS_PER_DAY

SLUDGE = Stream((Component("TSS", "g/m3", "Total suspended solids"),))


def sludge_feed() -> Unit:
    unit = Unit(
        "sludge_feed", "Mixed liquor for a clarifier: quiet at first, then a daily wave with one storm."
    )

    def assumed(name: str, value: float, measure: str, description: str) -> Expr:
        return unit.parameter(name, value, measure, description, at_least=0, source="assumption")

    returned = unit.input(
        "return_flow", 3600, "m3/d", "The clarifier's underflow, which comes back", at_least=0
    )
    quiet_days = assumed("quiet_days", 2, "d", "Length of the quiet start")
    quiet_flow = assumed("quiet_flow", 140, "m3/h", "Flow through the plant in the quiet start")
    mean_flow = assumed("mean_flow", 160, "m3/h", "Mean flow after it")
    swing = assumed("swing", 40, "m3/h", "Height of the daily wave")
    usual_solids = assumed("solids", 5000, "g/m3", "Solids in the mixed liquor")
    storm_start = assumed("storm_start", 3, "d", "Time from the end of the quiet start to the storm")
    storm_days = assumed("storm_days", 1, "d", "Length of the storm")
    storm_flow = assumed("storm_flow", 60, "m3/h", "Flow that the storm adds")
    storm_solids = assumed("storm_solids", 4500, "g/m3", "Solids in the storm")

    def passed(name: str, day: Expr) -> Expr:
        flag = unit.sampled(name, 0, "1", "1 once that time has come")
        unit.clock(first=day).update[flag] = 1
        return flag

    storm_day = quiet_days + storm_start
    waving = passed("wave_began", quiet_days)
    storm = passed("storm_began", storm_day) - passed("storm_ended", storm_day + storm_days)
    wave = mean_flow + swing * sin(2 * math.pi * (unit.time - quiet_days))
    Q = unit.output(
        "plant_flow",
        where(waving > 0, wave, quiet_flow) + storm * storm_flow,
        "m3/h",
        "Flow through the plant",
    )
    solids = where(storm > 0, storm_solids, usual_solids)
    unit.outlet("outlet", SLUDGE, {"Q": HOURS_PER_DAY * Q + returned, "TSS": solids})
    return unit


def sludge_outlet() -> Unit:
    unit = Unit("sludge_outlet", "Where water and its solids leave the model.")
    inlet = unit.inlet("inlet", SLUDGE, {"Q": 3600, "TSS": 9000})
    unit.output("solids", inlet.Q * inlet.TSS / GRAMS_PER_KG, "kg/d", "Suspended solids leaving")
    return unit
