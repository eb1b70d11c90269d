"""A respirometer, after Amerlinck, Gillot and Vanrolleghem (2001): a small mixed reactor, kept aerated.

It is fed from the stream that passes it, and takes nothing out of that stream. Its oxygen is held at a
set level, which the paper does not give, and its reading is the rate at which that oxygen is used.
"""

from outfall_kit.biology.asm1 import ASM1
from outfall_kit.biology.petersen import Biology
from outfall_kit.language import Group, Unit, maximum
from outfall_units.control.signals import MINUTES_PER_DAY


def respirometer(biology: Biology = ASM1) -> Unit:
    unit = Unit("respirometer", __doc__)
    inlet = unit.inlet("inlet", biology.stream, biology.mixed_liquor)
    T = unit.input("temperature", 15, "degC", "Water temperature", at_least=0, at_most=45)
    S_O = unit.parameter("oxygen", 2, "g/m3", "Oxygen in the vessel", above=0, source="assumption")
    residence = unit.parameter(
        "residence_time", 3, "min", "Time in the vessel", above=0, source="Amerlinck et al. (2001)"
    )
    p = unit.parameters([*biology.composition_parameters, *biology.kinetic_parameters])

    # What no rate depends on need not be followed.
    used = {s for process in biology.processes(inlet, p, T) for s in process.rate.free_symbols}
    C = Group(
        (c.name, unit.state(c.name, biology.mixed_liquor[c.name], c.unit, c.description, recorded=False))
        for c in biology.stream.components
        if inlet[c.name] in used and c.name != biology.oxygen
    )
    processes = biology.processes(Group({biology.oxygen: S_O, **{i: maximum(C[i], 0) for i in C}}), p, T)
    rho = {process.name: unit.let(process.name, process.rate) for process in processes}
    r = {
        i: sum(process.changes.get(i, 0) * rho[process.name] for process in processes)
        for i in (*C, biology.oxygen)
    }

    for i in C:
        unit.der[C[i]] = (inlet[i] - C[i]) * MINUTES_PER_DAY / residence + r[i]
    unit.output("uptake_rate", -r[biology.oxygen], "g/(m3.d)", "Oxygen uptake rate")
    unit.outlet("outlet", biology.stream, inlet)
    return unit
