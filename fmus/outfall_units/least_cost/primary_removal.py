"""Primary treatment as Espírito Santo et al. count it: a set share of the pollution leaves, at no cost.

Organic matter, nitrogen and mineral solids lose the same share, dissolved or not. Soluble inerts,
oxygen, nitrate and alkalinity pass, and so does all the water. An influent has no mineral solids, so
they are a parameter here, and the outlet carries them as X_II.
"""

from outfall_kit.biology.asm1 import ASM1
from outfall_kit.biology.asm1_mineral import ASM1_MINERAL
from outfall_kit.language import Unit
from outfall_units.reporting import carried, report_balance

PASSING = ("S_I", "S_O", "S_NO", "S_ALK")


def primary_removal() -> Unit:
    unit = Unit("primary_removal", __doc__)
    inlet = unit.inlet("inlet", ASM1.stream, ASM1.mixed_liquor)
    share = unit.parameter(
        "efficiency", 0.6, "1", "Share removed", at_least=0, at_most=1, source="Espirito Santo et al."
    )
    X_II = unit.parameter(
        "raw_minerals", 61, "g/m3", "Mineral solids in the raw water", at_least=0, source="assumption"
    )
    p = unit.parameters(ASM1.composition_parameters)

    raw = inlet.replacing({"X_II": X_II})
    removed = {i: share * raw[i] for i in ASM1_MINERAL.stream.names if i not in PASSING}
    unit.outlet("outlet", ASM1_MINERAL.stream, raw.replacing({i: raw[i] - removed[i] for i in removed}))
    report_balance(unit, "out", carried(inlet.Q, removed), ASM1_MINERAL, p)
    return unit
