"""A mixed tank that drains in proportion to what it holds above its lowest level. Nothing reacts.

Its outflow is a state, so water that returns through it makes no algebraic loop. It never overflows.
"""

from outfall_kit.biology.asm1 import ASM1
from outfall_kit.biology.petersen import Biology
from outfall_kit.language import Unit, maximum
from outfall_units.works.mixing import mixed_volume


def holding_tank(biology: Biology = ASM1) -> Unit:
    unit = Unit("holding_tank", __doc__)
    inlet = unit.inlet("inlet", biology.stream, {**biology.mixed_liquor, "Q": 400})
    V_min = unit.parameter(
        "lowest_volume", 20, "m3", "Volume that never drains", above=0, source="assumption"
    )
    tau = unit.parameter(
        "drain_time", 0.25, "d", "Volume above that, over outflow", above=0, source="assumption"
    )

    Q = unit.state("outflow", 400, "m3/d", "Flow leaving", recorded=False)
    unit.der[Q] = (inlet.Q - Q) / tau
    V = unit.output("volume", V_min + tau * maximum(Q, 0), "m3", "Water held")
    C = mixed_volume(unit, inlet, V, biology, biology.mixed_liquor)
    unit.outlet("outlet", biology.stream, {"Q": Q, **C})
    return unit
