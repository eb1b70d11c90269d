"""A pump whose energy is proportional to the volume pumped, as in the BSM1 criteria.

It passes on what it gets, so it never makes or loses water. `flow` is its setting, which the
splitter or settler that feeds it follows; the pump warns if another flow arrives.
"""

from outfall_kit.biology.asm1 import ASM1
from outfall_kit.biology.petersen import Biology
from outfall_kit.language import Unit, maximum
from outfall_units.reporting import FLOW_ROUNDING, HOURS_PER_DAY


def pump(biology: Biology = ASM1) -> Unit:
    unit = Unit("pump", __doc__)
    inlet = unit.inlet("inlet", biology.stream, {**biology.mixed_liquor, "Q": 18446})
    flow = unit.input("flow", 18446, "m3/d", "Flow setting", at_least=0)
    energy = unit.parameter(
        "specific_energy", 0.008, "kWh/m3", "Energy per volume", at_least=0, source="BSM1"
    )

    unit.outlet("outlet", biology.stream, inlet)
    unit.output("pumped_flow", inlet.Q, "m3/d", "Flow pumped", total="pumped_flow", recorded=False)
    unit.output("power", energy * inlet.Q / HOURS_PER_DAY, "kW", "Pumping power", total="pumping_power")
    unit.check(
        maximum(inlet.Q - flow, flow - inlet.Q) <= 0.001 * flow + FLOW_ROUNDING,
        "flow is set to {flow} m3/d, but inlet.Q is {inlet.Q} m3/d, and that is what is pumped. "
        "Link the flow of the splitter or settler upstream to this pump's.",
        fatal=False,
    )
    return unit
