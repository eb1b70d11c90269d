"""A buffer that evens out the flow. Its outflow is proportional to the water that it holds.

It is completely mixed, and nothing reacts in it.
"""

from outfall_kit.biology.asm1 import ASM1
from outfall_kit.language import Unit, ratio


def buffer_tank() -> Unit:
    unit = Unit("buffer_tank", __doc__)
    inlet = unit.inlet("inlet", ASM1.stream, {**ASM1.mixed_liquor, "Q": 18446})
    tau = unit.parameter("retention", 0.1, "d", "Retention time", above=0, source="assumption")
    V_max = unit.parameter("capacity", 8000, "m3", "Largest volume", above=0, source="assumption")
    V = unit.state("volume", 1000, "m3", "Water held")
    C = {c.name: unit.state(c.name, 0, c.unit, c.description) for c in ASM1.stream.components}

    Q_out = V / tau
    unit.der[V] = inlet.Q - Q_out
    for i in C:
        unit.der[C[i]] = ratio(inlet.Q, V) * (inlet[i] - C[i])

    unit.outlet("outlet", ASM1.stream, {"Q": Q_out, **C})
    unit.check(V <= V_max, "volume has reached {volume} m3, above its capacity. Shorten the retention.")
    return unit
