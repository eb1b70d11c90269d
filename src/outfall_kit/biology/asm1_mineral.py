"""ASM1 with mineral solids X_II, which take part in no process but count in the suspended solids.

Source: Espírito Santo et al., as public ports of their model have it: TSS = particulate COD / 1.48 + X_II.
"""

from dataclasses import replace

from outfall_kit.biology.asm1 import ASM1, PARTICULATE_COD
from outfall_kit.language import Component, Expr, Group, Stream

COD_PER_ORGANIC_SOLIDS = 1.48
MINERAL_SOLIDS = Component("X_II", "g/m3", "Mineral suspended solids", particulate=True)


def solids(C: Group) -> Expr:
    return sum(C[name] for name in PARTICULATE_COD) / COD_PER_ORGANIC_SOLIDS + C.X_II


def analyses(C: Group, p: Group, bod_factor: Expr) -> Group:
    return ASM1.analyses(C, p, bod_factor).replacing({"TSS": solids(C)})


ASM1_MINERAL = replace(
    ASM1,
    stream=Stream((*ASM1.stream.components, MINERAL_SOLIDS)),
    solids=solids,
    analyses=analyses,
    mixed_liquor={**ASM1.mixed_liquor, "X_II": 400},
)
