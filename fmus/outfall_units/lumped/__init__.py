"""Koelling and Kincannon's processes, on a stream of flow, soluble BOD and solids."""

from outfall_units.unit_type import UnitType

UNITS = {
    "lumped_influent": UnitType(
        "lumped.ends",
        "Flow, BOD and solids: three figures, or records",
        {"soluble_column": range(2)},
        feeds=True,
    ),
    "lumped_primary": UnitType(
        "lumped.primary", "Primary clarifier that removes solids by its overflow rate", {"sized": range(2)}
    ),
    "lumped_reactor": UnitType(
        "lumped.reactor", "Basin and final clarifier: the recycle and wasting that meet a permit"
    ),
    "lumped_reactor_design": UnitType(
        "lumped.reactor_design", "Basin and final clarifier: the sizes that a recycle ratio needs"
    ),
    "mechanical_aeration": UnitType("lumped.aeration", "Power of surface aerators, from the oxygen demand"),
    "diffused_aeration": UnitType("lumped.aeration", "Air flow and blower power, from the oxygen demand"),
    "lumped_pump": UnitType("lumped.pump", "Power to lift a flow of sludge"),
    "flotation_thickener": UnitType("lumped.sludge", "Joins primary and waste sludge; its area by loading"),
    "lumped_digester": UnitType("lumped.sludge", "Anaerobic digester that passes on a share of its solids"),
    "drying_beds": UnitType("lumped.sludge", "Where digested sludge ends"),
    "lumped_effluent": UnitType("lumped.ends", "Where a stream of flow, BOD and solids is discharged"),
}
