"""Sends a set flow to `side` and the remainder to `rest`, both with the inlet's concentrations.

The set flow is not capped at the inflow, which would make an algebraic loop of every recycle.
Asking for more than arrives is an error.
"""

from outfall_kit.biology.asm1 import ASM1
from outfall_kit.biology.petersen import Biology
from outfall_kit.language import Unit
from outfall_units.reporting import FLOW_ROUNDING


def splitter(biology: Biology = ASM1) -> Unit:
    unit = Unit("splitter", __doc__)
    inlet = unit.inlet("inlet", biology.stream, biology.mixed_liquor)
    flow = unit.input("flow", 385, "m3/d", "Flow sent to the side outlet", at_least=0)

    unit.outlet("side", biology.stream, inlet.replacing({"Q": flow}))
    unit.outlet("rest", biology.stream, inlet.replacing({"Q": inlet.Q - flow}))
    unit.check(
        flow <= inlet.Q + FLOW_ROUNDING,
        "flow asks for {flow} m3/d, but inlet.Q brings only {inlet.Q} m3/d. Lower the flow or feed it more.",
    )
    return unit
