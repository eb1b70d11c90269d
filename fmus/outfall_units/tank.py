"""Completely mixed activated-sludge tank, as in BSM1 (Alex et al. 2008).

The volume is fixed, so the outflow equals the inflow. With kla = 0 the tank is anoxic. Temperature
acts on the kinetics only, not on kla or oxygen saturation.
"""

from outfall_kit.biology.asm1 import ASM1
from outfall_kit.biology.petersen import Biology
from outfall_kit.language import Expr, Group, Unit, maximum, where
from outfall_units.reporting import GRAMS_PER_KG, HOURS_PER_DAY, carried, report_balance, report_solids_held

# The smallest negative concentration that is worth a warning.
NOTICEABLE = 0.01


def tank(biology: Biology = ASM1) -> Unit:
    unit = Unit("tank", __doc__)
    inlet = unit.inlet("inlet", biology.stream, biology.mixed_liquor)
    kla = unit.input("kla", 240, "1/d", "Oxygen transfer coefficient", at_least=0)
    T = unit.input("temperature", 15, "degC", "Water temperature", at_least=0, at_most=45)
    V = unit.parameter("volume", 1333, "m3", "Liquid volume", above=0, source="BSM1", total="reactor_volume")
    S_O_sat = unit.parameter("S_O_sat", 8, "g/m3", "Oxygen saturation", above=0, source="BSM1")
    p = unit.parameters([*biology.composition_parameters, *biology.kinetic_parameters])
    C = Group(
        (c.name, unit.state(c.name, biology.mixed_liquor[c.name], c.unit, c.description, nominal=c.nominal))
        for c in biology.stream.components
    )

    # The rates see a negative concentration as 0. The state itself is never clipped.
    processes = biology.processes(Group({i: maximum(C[i], 0) for i in C}), p, T)
    rho = {process.name: unit.let(process.name, process.rate) for process in processes}
    r = {
        i: sum(process.changes.get(i, 0) * rho[process.name] for process in processes)
        for i in (*C, *biology.gases)
    }
    aeration = kla * (S_O_sat - C[biology.oxygen])

    for i in C:
        unit.der[C[i]] = inlet.Q / V * (inlet[i] - C[i]) + r[i]
    unit.der[C[biology.oxygen]] += aeration

    unit.outlet("outlet", biology.stream, {"Q": inlet.Q, **C})
    TSS = unit.output("TSS", biology.solids(C), "g/m3", "Total suspended solids")
    unit.output("oxygen_transfer", V * aeration / GRAMS_PER_KG, "kg/d", "Oxygen dissolved by aeration")
    _report_power(unit, V, kla, S_O_sat)

    for i in biology.unlimited:
        message = (
            f"{i} has fallen below 0, to {{{i}}}. The model grows on regardless; a real plant would not."
        )
        unit.check(C[i] > -NOTICEABLE, message, fatal=False)

    # Oxygen is negative COD, so dissolving it counts as COD leaving.
    to_air = {biology.oxygen: -aeration, **{gas: r[gas] for gas in biology.gases}}
    report_balance(unit, "out", carried(V, to_air), biology, p)
    report_balance(unit, "held", carried(V, C), biology, p)
    report_solids_held(unit, V * TSS)
    return unit


def _report_power(unit: Unit, V: Expr, kla: Expr, S_O_sat: Expr) -> None:
    efficiency = unit.parameter(
        "aeration_efficiency",
        1.8,
        "kg/kWh",
        "Oxygen transferred into oxygen-free water",
        above=0,
        source="BSM1",
    )
    mixing = unit.parameter("mixing_intensity", 0.005, "kW/m3", "Mixers' power", at_least=0, source="BSM1")
    enough_air = unit.parameter(
        "mixing_kla", 20, "1/d", "Below this kla, mixers run", at_least=0, source="BSM1"
    )

    aerating = S_O_sat * V * kla / GRAMS_PER_KG / efficiency / HOURS_PER_DAY
    unit.output("aeration_power", aerating, "kW", "Aeration power", total="aeration_power")
    unit.output(
        "mixing_power", where(kla < enough_air, mixing * V, 0), "kW", "Mixing power", total="mixing_power"
    )

    # The 2002 benchmark fitted this to a tank of 1333 m3; it is scaled by volume, as in the later code.
    k = kla / HOURS_PER_DAY
    unit.output(
        "aeration_power_2002",
        (0.4032 * k**2 + 7.8408 * k) * V / 1333,
        "kW",
        "Aeration power by the benchmark of 2002",
        total="aeration_power_2002",
        recorded=False,
    )
