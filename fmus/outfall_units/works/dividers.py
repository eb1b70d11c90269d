"""Streams divided by their own flow. Both parts have the inlet's concentrations.

Their outflows follow the inflow at once, so a recycle through one needs a holding tank.
"""

from outfall_kit.biology.asm1 import ASM1
from outfall_kit.biology.petersen import Biology
from outfall_kit.language import Unit, minimum


def fraction_splitter(biology: Biology = ASM1) -> Unit:
    unit = Unit(
        "fraction_splitter", "Sends a set fraction of a stream to `side`, and the remainder to `rest`."
    )
    inlet = unit.inlet("inlet", biology.stream, biology.mixed_liquor)
    fraction = unit.input("fraction", 0.5, "1", "Share of the flow sent to the side", at_least=0, at_most=1)

    unit.outlet("side", biology.stream, inlet.replacing({"Q": fraction * inlet.Q}))
    unit.outlet("rest", biology.stream, inlet.replacing({"Q": (1 - fraction) * inlet.Q}))
    return unit


def bypass(biology: Biology = ASM1) -> Unit:
    unit = Unit("bypass", "A storm weir: the flow up to `capacity` is `treated`, and any more is `bypassed`.")
    inlet = unit.inlet("inlet", biology.stream, biology.mixed_liquor)
    capacity = unit.input("capacity", 60000, "m3/d", "The largest flow that is treated", at_least=0)

    treated = unit.outlet("treated", biology.stream, inlet.replacing({"Q": minimum(inlet.Q, capacity)}))
    unit.outlet("bypassed", biology.stream, inlet.replacing({"Q": inlet.Q - treated.Q}))
    return unit
