"""The power that goes into lifting a flow, with no losses, as in Koelling and Kincannon (1983).

It follows a flow as a signal, since the recycle never leaves the reactor's unit.
"""

from outfall_kit.language import Unit, where
from outfall_units.lumped.customary import FIGURE_6, Customary, publication_switch

CFS_PER_MGD = 1.547
POUNDS_PER_FT3 = 62.4
FOOT_POUNDS_PER_HP_SECOND = 550


def lumped_pump() -> Unit:
    unit = Unit("lumped_pump", __doc__)
    us = Customary(unit)
    F = us.input("flow", 5.565, "MGD", "Flow to pump")
    H = us.parameter("head", 20, "ft", "Head", at_least=0, source=FIGURE_6)
    e = unit.parameter("efficiency", 1, "1", "Of pump and motor", above=0, at_most=1, source="assumption")

    # The report takes MGD for ft3/s.
    cfs = F * where(publication_switch(unit, leads=False) > 0, 1, CFS_PER_MGD)
    us.output("pumped_flow", F, "MGD", "Flow pumped", total="pumped_flow", recorded=False)
    hp = cfs * POUNDS_PER_FT3 * H / FOOT_POUNDS_PER_HP_SECOND / e
    us.output("power", hp, "hp", "Pumping power", total="pumping_power")
    return unit
