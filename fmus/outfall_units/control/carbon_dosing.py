"""Adds an external carbon source to a stream, as in BSM1 (Alex et al. 2008).

The source is readily biodegradable substrate in water, and holds nothing else.
"""

from outfall_kit.biology.asm1 import ASM1
from outfall_kit.language import Unit, ratio
from outfall_units.reporting import GRAMS_PER_KG, carried


def carbon_dosing() -> Unit:
    unit = Unit("carbon_dosing", __doc__)
    inlet = unit.inlet("inlet", ASM1.stream, ASM1.mixed_liquor)
    flow = unit.input("flow", 0, "m3/d", "Flow of the carbon source", at_least=0)
    COD = unit.parameter("concentration", 400000, "g/m3", "COD of the source", at_least=0, source="BSM1")

    Q, loads = inlet.Q + flow, carried(inlet.Q, inlet)
    loads["S_S"] += flow * COD
    unit.outlet("outlet", ASM1.stream, {"Q": Q, **{i: ratio(load, Q) for i, load in loads.items()}})

    dosed = unit.output("dosed", flow * COD / GRAMS_PER_KG, "kg/d", "Carbon, as COD", total="carbon_dosed")
    unit.output("COD_in", dosed, "kg/d", "COD entering the plant here", total="COD_in", recorded=False)
    return unit
