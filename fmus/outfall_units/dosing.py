"""Polymer dosing, after the second case of Gillot et al. (1999)."""

from outfall_kit.language import Unit, clip
from outfall_units.reporting import GRAMS_PER_KG, HOURS_PER_DAY

PAPER = "Gillot et al. (1999)"


def dosing_law() -> Unit:
    """The paper prints no units for the laws' inputs. These are the ones that make its numbers fit."""
    unit = Unit(
        "dosing_law", "The paper's three dosing laws and a constant dose, sampled. A gain turns each on."
    )
    SBH = unit.input("blanket_height", 1.6, "m", "Height of the sludge blanket")
    Q = unit.input("plant_flow", 160, "m3/h", "Flow through the plant")
    X_in = unit.input("feed_solids", 5000, "g/m3", "Solids in the clarifier's feed")

    constant = unit.parameter("constant", 0, "m3/h", "Constant dose", at_least=0)
    a = unit.parameter("blanket_gain", 0, "m2/h", "Law (a); 4.1 in the paper", at_least=0)
    b = unit.parameter("flow_gain", 0, "1", "Law (b); 1e-3 in the paper", at_least=0)
    c = unit.parameter("load_gain", 0, "m3/g", "Law (c); 1.5e-7 in the paper", at_least=0)
    SBH_0 = unit.parameter("blanket_threshold", 1.5, "m", "Where law (a) begins", at_least=0, source=PAPER)
    Q_0 = unit.parameter("flow_threshold", 140, "m3/h", "Where law (b) begins", at_least=0, source=PAPER)
    L_0 = unit.parameter("load_threshold", 800000, "g/h", "Where law (c) begins", at_least=0, source=PAPER)
    start = unit.parameter("start", 0, "d", "When dosing begins", at_least=0)
    period = unit.parameter("period", 0.1, "h", "Time between samples", at_least=0.001, source="assumption")

    Q_pol = unit.sampled("last_demand", 0, "m3/h", "The demand at the last sample")
    clock = unit.clock(first=start, period=period / HOURS_PER_DAY)
    clock.update[Q_pol] = constant + a * (SBH - SBH_0) + b * (Q - Q_0) + c * (X_in * Q - L_0)
    unit.output("demand", Q_pol, "m3/h", "Stock solution asked for; none if negative")
    return unit


def dosing_pump() -> Unit:
    unit = Unit("dosing_pump", "Doses a polymer's stock solution, whose own volume is neglected.")
    demand = unit.input("demand", 0.1, "m3/h", "Stock solution asked for")
    capacity = unit.parameter("capacity", 0.5, "m3/h", "Largest flow", at_least=0, source="assumption")
    stock = unit.parameter(
        "stock", 5000, "g/m3", "Polymer in the stock solution", at_least=0, source="assumption"
    )

    Q_pol = unit.output("delivered", clip(demand, 0, capacity), "m3/h", "Stock solution dosed")
    dosed = HOURS_PER_DAY * Q_pol * stock / GRAMS_PER_KG
    unit.output("polymer_dosed", dosed, "kg/d", "Polymer dosed", total="polymer_dosed")
    return unit
