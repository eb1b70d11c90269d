"""Joins streams. It has no volume. With no flow at all, the outlet's concentrations are 0."""

from outfall_kit.biology.asm1 import ASM1
from outfall_kit.biology.petersen import Biology
from outfall_kit.language import Unit, ratio


def mixer(inlets: int = 2, biology: Biology = ASM1) -> Unit:
    unit = Unit("mixer", __doc__)
    feeds = [unit.inlet(f"inlet{k}", biology.stream, biology.mixed_liquor) for k in range(1, inlets + 1)]

    Q = sum(feed.Q for feed in feeds)
    mixed = {i: ratio(sum(feed.Q * feed[i] for feed in feeds), Q) for i in biology.stream.names}
    unit.outlet("outlet", biology.stream, {"Q": Q, **mixed})
    return unit
