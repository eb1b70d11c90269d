"""Otterpohl and Freund's primary clarifier, as in BSM2.

One mixed volume in which nothing reacts. The share of its particulates that settles grows with the
logarithm of the retention time. The sludge flow is a set fraction of the inflow.
"""

from outfall_kit.biology.asm1 import ASM1
from outfall_kit.biology.petersen import Biology
from outfall_kit.language import Unit, clip, log, maximum
from outfall_units.works.mixing import mixed_volume

MINUTES_PER_DAY = 1440
# In m3/d. BSM2 adds it to the flow, so that the retention time stays finite.
TRICKLE = 0.001
# Round figures near BSM1's influent.
SEWAGE = {
    "Q": 18446, "S_I": 30, "S_S": 70, "X_I": 50, "X_S": 200, "X_BH": 30, "S_NH": 30, "S_ND": 7, "X_ND": 10,
    "S_ALK": 7,
}  # fmt: skip


def primary_clarifier(biology: Biology = ASM1) -> Unit:
    unit = Unit("primary_clarifier", __doc__)
    sewage = dict.fromkeys(biology.stream.names, 0.0) | SEWAGE
    inlet = unit.inlet("inlet", biology.stream, sewage)
    A = unit.parameter("area", 300, "m2", "Surface area", above=0, source="assumption", total="settler_area")
    H = unit.parameter(
        "height", 3, "m", "Depth. With the area, it gives BSM2's 900 m3", above=0, source="assumption"
    )
    f_PS = unit.parameter(
        "sludge_fraction", 0.007, "1", "Underflow over inflow", above=0, at_most=1, source="BSM2"
    )
    f_corr = unit.parameter("f_corr", 0.65, "1", "Factor on the removal", at_least=0, source="BSM2")
    f_X = unit.parameter(
        "f_X", 0.85, "1", "Usual particulate share of the COD", above=0, at_most=1, source="BSM2"
    )
    t_m = unit.parameter("t_m", 0.125, "d", "Time over which the flow is smoothed", above=0, source="BSM2")

    C = mixed_volume(unit, inlet, A * H, biology, sewage)
    Q_m = unit.state("smoothed_flow", sewage["Q"], "m3/d", "Inflow, smoothed", recorded=False)
    unit.der[Q_m] = (inlet.Q - Q_m) / t_m

    t_h = A * H / (maximum(Q_m, 0) + TRICKLE)
    eta_COD = f_corr * (2.88 * f_X - 0.118) * (1.45 + 6.15 * log(MINUTES_PER_DAY * t_h)) / 100
    eta_X = unit.output("removal", clip(eta_COD / f_X, 0, 1), "1", "Share of the particulates that settles")

    settling = [c.name for c in biology.stream.components if c.particulate]
    clarified = C.replacing({i: (1 - eta_X) * C[i] for i in settling})
    sludge = C.replacing({i: (1 - eta_X + eta_X / f_PS) * C[i] for i in settling})
    unit.outlet("overflow", biology.stream, {"Q": (1 - f_PS) * inlet.Q, **clarified})
    unit.outlet("underflow", biology.stream, {"Q": f_PS * inlet.Q, **sludge})
    return unit
