"""Where waste sludge leaves the plant. Its thickening and dewatering are priced, not simulated."""

from outfall_kit.biology.asm1 import ASM1
from outfall_kit.biology.petersen import Biology
from outfall_kit.language import Unit
from outfall_units.reporting import GRAMS_PER_KG, carried, report_balance


def sludge_disposal(biology: Biology = ASM1) -> Unit:
    unit = Unit("sludge_disposal", __doc__)
    inlet = unit.inlet("inlet", biology.stream, {**biology.mixed_liquor, "Q": 385})
    p = unit.parameters(biology.composition_parameters)

    solids = inlet.Q * biology.solids(inlet) / GRAMS_PER_KG
    unit.output("sludge_wasted", solids, "kg/d", "Suspended solids wasted", total="sludge_wasted")
    report_balance(unit, "out", carried(inlet.Q, inlet), biology, p)
    return unit
