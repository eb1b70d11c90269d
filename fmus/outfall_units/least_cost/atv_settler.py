"""Secondary settler that joins Takács' layers to the ATV sizing rules (Espírito Santo et al.).

The layers give the effluent and the underflow. The rules do not act on them: they say what area, depth
and recycle the peak flow asks for, each as the share of what is there. A study holds those at 1 or less.
"""

from outfall_kit.biology.asm1 import ASM1
from outfall_kit.biology.petersen import Biology
from outfall_kit.language import Unit, maximum, ratio
from outfall_units.reporting import GRAMS_PER_KG
from outfall_units.takacs_settler import add_layers

PORTS = "public ports of the model of Espirito Santo et al."
# Keeps the slope of a power finite in clean water.
TRACE = 1e-12


def atv_settler(layers: int = 10, feed_layer: int = 7, biology: Biology = ASM1) -> Unit:
    unit = Unit("atv_settler", __doc__)
    settler = add_layers(unit, layers, feed_layer, biology)
    Q_r = unit.input("return_flow", 18446, "m3/d", "The part of sludge_flow that returns", at_least=0)
    Q_p = unit.parameter("peak_flow", 1500, "m3/h", "Peak flow of the plant", at_least=0, source="assumption")
    V_a = unit.parameter("tank_volume", 6000, "m3", "Volume of the tanks", at_least=0, source="assumption")
    DVSI = unit.parameter("DVSI", 150, "L/kg", "Diluted sludge volume index", above=0, source=PORTS)
    shifted = unit.parameter(
        "shifted", 0.3, "1", "Share of the tanks' solids that a peak moves here", at_least=0, at_most=1,
        source=PORTS,
    )  # fmt: skip
    A, TSS = settler.area, settler.X_f

    # The rules take solids in kg/m3.
    X_p, delta_X = (1 - shifted) * TSS / GRAMS_PER_KG, shifted * TSS / GRAMS_PER_KG
    load = unit.output("peak_load", Q_p / A, "m/h", "Surface load at the peak flow", recorded=False)
    area_use = load * maximum(X_p * DVSI, TRACE) ** 1.34 / 2400
    unit.output("area_use", area_use, "1", "Area that the rules ask for, over the area")

    h_3, h_4 = delta_X * V_a * DVSI / (480 * A), X_p * DVSI / 1000
    h = unit.output("depth_needed", 1 + h_3 + h_4, "m", "Clear water, storage and thickening zones together")
    unit.output("depth_use", h / settler.height, "1", "Depth that the rules ask for, over the height")

    r = unit.output("recycle_ratio", ratio(Q_r, settler.Q - Q_r), "1", "Return flow over the plant's flow")
    TSS_max = 1.2e6 / DVSI
    unit.output(
        "recycle_use",
        ratio(TSS * (1 + r), TSS_max * r),
        "1",
        "Solids in the feed, over those that the recycle can hold by the rules",
    )
    wasted = (settler.Q_u - Q_r) * settler.X_u
    unit.output("sludge_age", ratio(V_a * TSS, wasted), "d", "Solids in the tanks over those wasted")
    return unit
