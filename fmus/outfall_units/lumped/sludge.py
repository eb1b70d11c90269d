"""The sludge line of Koelling and Kincannon (1983).

The report only sizes it, by the solids that it gets, and gives no concentrations. So the water stays
with the solids here, and nothing returns to the plant.
"""

from outfall_kit.language import Unit, ratio
from outfall_units.lumped.customary import FIGURE_6, LUMPED, Customary, pounds_of_solids


def flotation_thickener() -> Unit:
    unit = Unit(
        "flotation_thickener", "Dissolved-air flotation of both sludges, sized by its solids loading."
    )
    us = Customary(unit)
    feeds = (
        us.inlet("primary", Q=0.000948, sBOD=80, TSS=500000),
        us.inlet("waste", Q=0.079, sBOD=15, TSS=2180),
    )
    LO = us.parameter("loading", 25, "lb/d/ft2", "Solids loading", above=0, source=FIGURE_6)

    Q = sum(feed.Q for feed in feeds)
    S = us.output(
        "solids_load", sum(map(pounds_of_solids, feeds)), "lb/d", "Solids fed", total="sludge_wasted"
    )
    us.output("area", S / LO, "ft2", "Area that the loading needs", total="flotation_area")
    us.outlet("outlet", {"Q": Q, **{c: ratio(sum(f.Q * f[c] for f in feeds), Q) for c in LUMPED.names}})
    return unit


def lumped_digester() -> Unit:
    unit = Unit(
        "lumped_digester",
        "Anaerobic digester, sized by its feed. The report sizes the drying beds on the feed times what it "
        "calls the digester's efficiency, so that is taken as the share of the solids that remains.",
    )
    us = Customary(unit)
    inlet = us.inlet("inlet", Q=0.08, sBOD=16, TSS=8070)
    ED = unit.parameter("solids_left", 0.7, "1", "Share that remains", above=0, at_most=1, source=FIGURE_6)

    us.output("solids_load", pounds_of_solids(inlet), "lb/d", "Solids fed", total="digester_load")
    us.outlet("outlet", inlet.replacing({"TSS": ED * inlet.TSS}))
    return unit


def drying_beds() -> Unit:
    unit = Unit(
        "drying_beds",
        "Where digested sludge ends. The report lists `loading` with the digester, but uses it here alone.",
    )
    us = Customary(unit)
    inlet = us.inlet("inlet", Q=0.08, sBOD=16, TSS=5650)
    LD = us.parameter("loading", 500, "lb/d", "Solids that make one unit of size", above=0, source=FIGURE_6)

    S = us.output("solids_load", pounds_of_solids(inlet), "lb/d", "Solids fed")
    unit.output("size", S / LD, "1", "Solids fed, in multiples of the loading", total="drying_bed_size")
    return unit
