"""The plant's wastewater, read from a table and interpolated linearly.

The table is the FMU's `resources/rows.table`. Unless replaced, it is a synthetic fortnight.
"""

from outfall_kit.biology.asm1 import ASM1, REFERENCE_TEMPERATURE
from outfall_kit.language import Group, Unit
from outfall_kit.synthetic_influent import synthetic_influent
from outfall_units.reporting import carried, report_balance, report_quality


def influent(temperature_column: int = 0) -> Unit:
    unit = Unit("influent", __doc__)
    p = unit.parameters(ASM1.composition_parameters)
    columns, rows = ["Q", *ASM1.stream.names], synthetic_influent().tolist()
    if temperature_column:
        table = unit.table("rows", [*columns, "temperature"], [[*row, REFERENCE_TEMPERATURE] for row in rows])
        unit.output("temperature", table.temperature, "degC", "Water temperature")
    else:
        table = unit.table("rows", columns, rows)
    water = Group({name: table[name] for name in columns})

    unit.outlet("outlet", ASM1.stream, water)
    report_quality(unit, water, ASM1, p, bod_factor=0.65)
    report_balance(unit, "in", carried(water.Q, water), ASM1, p)
    return unit
