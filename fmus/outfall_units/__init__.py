"""The unit library. This index imports no unit, so listing and checking plants stays quick."""

from __future__ import annotations

from importlib import import_module
from typing import TYPE_CHECKING, Any

from outfall_units import control, least_cost, lumped, selection, works
from outfall_units.unit_type import UnitType

if TYPE_CHECKING:
    from outfall_kit.language import Unit

# 1 makes a unit's streams carry the mineral solids X_II beside ASM1's components.
MINERAL: dict[str, Any] = {"mineral_solids": range(2)}

LIBRARY = {
    "influent": UnitType(
        "influent",
        "Wastewater from a table, interpolated linearly",
        {"temperature_column": range(2)},
        feeds=True,
    ),
    "mixer": UnitType("mixer", "Joins streams", {"inlets": range(2, 21), **MINERAL}),
    "splitter": UnitType("splitter", "Takes a set flow out of a stream", MINERAL),
    "pump": UnitType("pump", "Sets a flow and reports the power that it takes", MINERAL),
    "lift_pump": UnitType("pump", "Lifts a stream against a head, and reports the power", MINERAL),
    "blower": UnitType("blower", "From a tank's kla to air flow and power"),
    "tank": UnitType("tank", "Completely mixed activated-sludge tank with ASM1 biology", MINERAL),
    "takacs_settler": UnitType(
        "takacs_settler",
        "Layered secondary settler",
        {"layers": range(3, 51), "feed_layer": range(1, 51), **MINERAL},
    ),
    "effluent": UnitType("effluent", "The discharge: analyses and flow-weighted means", MINERAL),
    "sludge_disposal": UnitType("sludge_disposal", "Where waste sludge leaves the plant", MINERAL),
    "polymer_clarifier": UnitType("polymer_clarifier", "Layered clarifier whose settling polymer improves"),
    "dosing_law": UnitType("dosing", "Polymer demand from blanket height, flow or solids load"),
    "dosing_pump": UnitType("dosing", "Doses polymer solution, up to its capacity"),
    "sludge_feed": UnitType(
        "sludge_line", "Mixed liquor for a clarifier on its own: a daily wave and a storm", restless=True
    ),
    "sludge_outlet": UnitType("sludge_line", "Where such a clarifier's streams end"),
    "criteria_2008": UnitType("criteria", "BSM1 criteria of 2008: EQ, energies, sludge and OCI"),
    "criteria_2002": UnitType("criteria", "COST criteria of 2002 and the Total Cost Index"),
    "mass_balance": UnitType("mass_balance", "Plant-wide balances of COD and nitrogen"),
    "cost_accumulator": UnitType("cost_accumulator", "Running cost, NPV and annual worth, from a price book"),
    **control.UNITS,
    **works.UNITS,
    **least_cost.UNITS,
    **lumped.UNITS,
    **selection.UNITS,
}

# What units add to for the plant's criteria, balances and costs, and in which unit of measure.
TOTALS = {
    **dict.fromkeys(["aeration_power", "aeration_power_2002", "mixing_power", "pumping_power"], "kW"),
    **dict.fromkeys(
        ["COD_in", "COD_out", "N_in", "N_out", "sludge_wasted", "carbon_dosed", "polymer_dosed"], "kg/d"
    ),
    **dict.fromkeys(["COD_held", "N_held", "solids_held", "settler_N_lost"], "kg"),
    "pumped_flow": "m3/d",
    "reactor_volume": "m3",
    "settler_area": "m2",
}


def define(name: str, **structure: Any) -> Unit:
    """The equations of a library unit."""
    module = import_module(f"{__name__}.{LIBRARY[name].module}")
    if structure.pop("mineral_solids", 0):
        structure["biology"] = import_module("outfall_kit.biology.asm1_mineral").ASM1_MINERAL
    unit: Unit = getattr(module, name)(**structure)
    return unit
