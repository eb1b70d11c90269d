"""Pumps. Each passes on what it gets, so it never makes or loses water."""

from outfall_kit.biology.asm1 import ASM1
from outfall_kit.biology.petersen import Biology
from outfall_kit.language import Expr, Group, Unit, maximum
from outfall_kit.measures import SECONDS_PER_DAY
from outfall_units.reporting import FLOW_ROUNDING, HOURS_PER_DAY, WATTS_PER_KW


def pump(biology: Biology = ASM1) -> Unit:
    unit = Unit(
        "pump",
        "A pump whose energy is proportional to the volume pumped, as in the BSM1 criteria. `flow` is its "
        "setting, which the splitter or settler that feeds it follows; it warns if another flow arrives.",
    )
    inlet = unit.inlet("inlet", biology.stream, {**biology.mixed_liquor, "Q": 18446})
    flow = unit.input("flow", 18446, "m3/d", "Flow setting", at_least=0)
    energy = unit.parameter(
        "specific_energy", 0.008, "kWh/m3", "Energy per volume", at_least=0, source="BSM1"
    )

    _pass_on(unit, biology, inlet, energy * inlet.Q / HOURS_PER_DAY)
    unit.check(
        maximum(inlet.Q - flow, flow - inlet.Q) <= 0.001 * flow + FLOW_ROUNDING,
        "flow is set to {flow} m3/d, but inlet.Q is {inlet.Q} m3/d, and that is what is pumped. "
        "Link the flow of the splitter or settler upstream to this pump's.",
        fatal=False,
    )
    return unit


def lift_pump(biology: Biology = ASM1) -> Unit:
    unit = Unit("lift_pump", "Lifts whatever arrives against a head (Gillot et al. 1999, Table 3).")
    inlet = unit.inlet("inlet", biology.stream, {**biology.mixed_liquor, "Q": 24000})
    h = unit.parameter("head", 5, "m", "Dynamic head", at_least=0, source="assumption")
    w = unit.parameter("specific_weight", 9810, "N/m3", "Of the water", above=0, source="assumption")
    eta = unit.parameter("efficiency", 0.7, "1", "Of the pump", above=0, at_most=1, source="assumption")

    # The printed formula gives watts, though it is labelled kW.
    _pass_on(unit, biology, inlet, inlet.Q / SECONDS_PER_DAY * w * h / eta / WATTS_PER_KW)
    return unit


def _pass_on(unit: Unit, biology: Biology, inlet: Group, power: Expr) -> None:
    unit.outlet("outlet", biology.stream, inlet)
    unit.output("pumped_flow", inlet.Q, "m3/d", "Flow pumped", total="pumped_flow", recorded=False)
    unit.output("power", power, "kW", "Pumping power", total="pumping_power")
