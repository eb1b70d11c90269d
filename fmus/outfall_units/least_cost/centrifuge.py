"""Waste sludge is dewatered by a centrifuge and taken to a landfill (Espírito Santo et al.).

As in the paper, it captures all solids and no water returns to the plant. The paper prices the dry
solids, so the cake's dryness changes only the tonnage that is reported.
"""

from outfall_kit.biology.asm1 import ASM1
from outfall_kit.biology.petersen import Biology
from outfall_kit.language import Unit
from outfall_units.reporting import GRAMS_PER_KG, carried, report_balance


def centrifuge(biology: Biology = ASM1) -> Unit:
    unit = Unit("centrifuge", __doc__)
    inlet = unit.inlet("inlet", biology.stream, {**biology.mixed_liquor, "Q": 10})
    dryness = unit.parameter(
        "dryness", 0.2, "1", "Solids in the cake, by mass", above=0, at_most=1, source="assumption"
    )
    p = unit.parameters(biology.composition_parameters)

    solids = inlet.Q * biology.solids(inlet) / GRAMS_PER_KG
    unit.output("sludge_wasted", solids, "kg/d", "Dry solids to the landfill", total="sludge_wasted")
    unit.output("cake", solids / dryness, "kg/d", "Wet cake to the landfill")
    report_balance(unit, "out", carried(inlet.Q, inlet), biology, p)
    return unit
