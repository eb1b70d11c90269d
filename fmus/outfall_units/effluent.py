"""Where treated water leaves the plant. Reports its analyses, and their means weighted by flow."""

from outfall_kit.biology.asm1 import ASM1
from outfall_kit.biology.petersen import Biology
from outfall_kit.language import Unit, Window, ratio
from outfall_units.reporting import carried, report_balance, report_quality


def effluent(biology: Biology = ASM1) -> Unit:
    unit = Unit("effluent", __doc__)
    inlet = unit.inlet("inlet", biology.stream, biology.mixed_liquor)
    p = unit.parameters(biology.composition_parameters)
    quality = report_quality(unit, inlet, biology, p, bod_factor=0.25)
    report_balance(unit, "out", carried(inlet.Q, inlet), biology, p)

    window = Window(unit)
    mean_flow = unit.output("mean.Q", window.mean("Q", inlet.Q, "m3/d"), "m3/d", "Mean flow", recorded=False)
    units = {component.name: component.unit for component in biology.stream.components}
    for name, load in carried(inlet.Q, quality).items():
        measure = units.get(name, "g/m3")
        mean = ratio(window.mean(name, load, f"{measure}.m3/d"), mean_flow)
        unit.output(f"mean.{name}", mean, measure, f"Flow-weighted mean of {name}", recorded=False)
    return unit
