"""Where a stream of flow, soluble BOD and solids enters and leaves a plant."""

from outfall_kit.language import Unit, maximum, where
from outfall_units.lumped.customary import FIGURE_6, INFERRED, LUMPED, MILLION_GALLONS, Customary


def lumped_influent(soluble_column: int = 0) -> Unit:
    unit = Unit(
        "lumped_influent",
        "Wastewater given by three figures, or by a table of records, interpolated linearly. Records have "
        "the total BOD5, from which that of the solids is taken, unless `soluble_column` is 1.",
    )
    F = unit.parameter("flow", 10 * MILLION_GALLONS, "m3/d", "Flow", above=0, source=FIGURE_6)
    S0 = unit.parameter("soluble_bod", 80, "g/m3", "Soluble BOD5", at_least=0, source=INFERRED)
    X0 = unit.parameter("solids", 200, "g/m3", "Suspended solids", at_least=0, source=FIGURE_6)
    K1 = unit.parameter("bod_per_solids", 0.5, "1", "BOD5 in the solids", at_least=0, source=FIGURE_6)
    recorded = unit.parameter(
        "from_records",
        0,
        "1",
        "1 if the table holds records; 0 if it holds factors on the three figures",
        at_least=0,
        at_most=1,
    )
    bod = "sBOD" if soluble_column else "BOD5"
    row = unit.table("rows", ["Q", bod, "TSS"], [[0, 1, 1, 1], [1, 1, 1, 1]])

    Q = unit.output("Q", row.Q * where(recorded > 0, 1, F), "m3/d", "Flow", total="influent.Q")
    X = unit.output("TSS", row.TSS * where(recorded > 0, 1, X0), "g/m3", "Solids", total="influent.TSS")
    measured = row[bod] if soluble_column else row[bod] - K1 * X
    soluble = where(recorded > 0, measured, row[bod] * S0)
    S = unit.output("sBOD", maximum(soluble, 0), "g/m3", "Soluble BOD5")
    unit.output("BOD5", S + K1 * X, "g/m3", "Total BOD5", total="influent.BOD5")
    unit.outlet("outlet", LUMPED, {"Q": Q, "sBOD": S, "TSS": X})

    unit.check(Q > 0, "the flow is 0, and the equations need one. Leave that record out.")
    unit.check(
        soluble >= 0,
        "the recorded BOD5 is less than the {BOD5} g/m3 taken to be in the solids alone, so that was used. "
        "Lower bod_per_solids, or give the soluble BOD.",
        fatal=False,
    )
    return unit


def lumped_effluent() -> Unit:
    unit = Unit("lumped_effluent", "Where treated water leaves a plant of lumped units.")
    us = Customary(unit)
    inlet = us.inlet("inlet", Q=9.92, sBOD=15, TSS=30)
    K1 = unit.parameter("bod_per_solids", 0.5, "1", "BOD5 in the solids", at_least=0, source=FIGURE_6)

    us.output("Q", inlet.Q, "MGD", "Flow")
    us.output("TSS", inlet.TSS, "mg/L", "Suspended solids")
    us.output("BOD5", inlet.sBOD + K1 * inlet.TSS, "mg/L", "Total BOD5")
    return unit
