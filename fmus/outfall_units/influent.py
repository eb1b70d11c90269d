"""The plant's wastewater, read from a table and interpolated linearly.

The table is the FMU's `resources/rows.table`. Unless replaced, it is a synthetic fortnight.
"""

from outfall_kit.biology.asm1 import ASM1
from outfall_kit.language import Unit
from outfall_kit.synthetic_influent import synthetic_influent
from outfall_units.reporting import carried, report_balance, report_quality


def influent() -> Unit:
    unit = Unit("influent", __doc__)
    p = unit.parameters(ASM1.composition_parameters)
    water = unit.table("rows", ["Q", *ASM1.stream.names], synthetic_influent().tolist())

    unit.outlet("outlet", ASM1.stream, water)
    report_quality(unit, water, ASM1, p, bod_factor=0.65)
    report_balance(unit, "in", carried(water.Q, water), ASM1, p)
    return unit
