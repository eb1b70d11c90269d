"""Primary clarifier whose removal of solids falls in a straight line with its overflow rate.

After Koelling and Kincannon (1983), Figure 3. With `sized`, the overflow rate is given and the area
follows. As in the report, the little water in the sludge is not taken off the overflow.
"""

from outfall_kit.language import Unit, maximum
from outfall_units.lumped.customary import FIGURE_6, POUNDS, REPORT, Customary

BEST_REMOVAL = 0.711
# Per gal/d/ft2.
LOSS_OF_REMOVAL = 0.000474
HIGHEST_RATE = 1500
ROUNDING = 1e-12


def lumped_primary(sized: int = 0) -> Unit:
    unit = Unit("lumped_primary", __doc__)
    us = Customary(unit)
    inlet = us.inlet("inlet", Q=10, sBOD=80, TSS=200)
    F, X0 = inlet.Q, inlet.TSS
    FS = unit.parameter(
        "sludge_solids", 0.5, "1", "Solids in the sludge, by mass", above=0, at_most=1, source=FIGURE_6
    )
    if sized:
        FOF = us.parameter(
            "overflow_rate", 600, "gpd/ft2", "Overflow rate", above=0, source=f"{REPORT}, Table 3"
        )
        us.output("area", 1e6 * F / FOF, "ft2", "Surface area", total="primary_area")
        remedy = f"Lower overflow_rate to {us.quoted('highest', HIGHEST_RATE, 'gpd/ft2')} or less."
    else:
        APC = us.parameter(
            "area", 10000, "ft2", "Surface area", above=0, source=FIGURE_6, total="primary_area"
        )
        FOF = us.output("overflow_rate", 1e6 * F / APC, "gpd/ft2", "Overflow rate")
        remedy = f"Raise area above {us.quoted('least', 1e6 * F / HIGHEST_RATE, 'ft2')}, or lower the flow."

    fitted = BEST_REMOVAL - LOSS_OF_REMOVAL * FOF
    E = unit.output("removal", maximum(fitted, 0), "1", "Share of the solids that settle")
    PS = us.output("sludge_load", POUNDS * F * X0 * E, "lb/d", "Solids in the primary sludge")
    us.outlet("overflow", inlet.replacing({"TSS": X0 * (1 - E)}))
    us.outlet("sludge", inlet.replacing({"Q": PS / (POUNDS * 1e6 * FS), "TSS": 1e6 * FS}))

    unit.check(
        fitted >= -ROUNDING,
        f"the primary clarifier is too small: nothing settles at {us.quoted('rate', FOF, 'gpd/ft2')}. "
        + remedy,
    )
    return unit
