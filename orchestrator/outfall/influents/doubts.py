"""Signs that a column with no unit is not in the unit that would be assumed."""

import numpy as np

from outfall.influents.cells import Array
from outfall.influents.needs import Needs
from outfall.influents.notes import setting

# How far a mean flow may be from what a plant's size suggests. A flow in m3/h is 24 times too small, and
# one in gal/d 264 times too large.
LEAST_SHARE, MOST_TIMES = 0.1, 50
# In m3/d, for a plant whose size is not known.
ANY_FLOW = (20, 2e7)
DAYS_IN = {"h": 24, "min": 1440, "s": 86400}
# The means that wastewater may have, and the unit that is likely if it has not.
USUAL = {
    "COD": (5, np.inf, "kg/m3"),
    "S_ALK": (0, 50, "mg/L as CaCO3"),
    "temperature": (0, 40, "degF"),
}


def flow_misfit(mean: float, needs: Needs) -> str:
    """What a mean flow in m3/d is out of keeping with, if anything."""
    sizes = needs.usual_flows
    low, high = (min(sizes) * LEAST_SHARE, max(sizes) * MOST_TIMES) if sizes else ANY_FLOW
    if not mean or low <= mean <= high or needs.units[needs.flow] != "m3/d":
        return ""
    return (
        f"a plant of this size, which takes about {float(f'{np.mean(sizes):.2g}'):g} m3/d"
        if sizes
        else "a plant"
    )


def unit_doubt(name: str, values: Array, needs: Needs) -> str:
    mean, ours = float(np.nanmean(values)), needs.readable[name]
    if name == needs.flow:
        subject, suited, likely = f"the flow {name}", flow_misfit(mean, needs), "m3/h"
        choices = " (m3/d, m3/h, L/s, m3/s, MGD, ...)"
    else:
        low, high, likely = USUAL.get(name, (0, np.inf, ""))
        subject, suited, choices = name, "wastewater" if mean and not low <= mean <= high else "", ""
    return suited and (
        f"{subject} has no unit, and a mean of {mean:.4g} {ours} is implausible for {suited}. Put its unit"
        f"{choices} in its heading, or give it, as in {setting(f'columns.{name}.unit', likely)}."
    )


def time_doubt(days: Array, flow: Array) -> str:
    if len(days) < 3:
        return ""
    spacing, span = float(np.median(np.diff(days))), days[-1]
    cause, likely = "", ""
    if (spacing > 1 and span > 30 * 365) or (spacing % 60 == 0 and len(days) > 3):
        cause, likely = f"as days its rows would be {spacing:g} days apart", "s" if spacing >= 300 else "min"
    for unit, period in DAYS_IN.items():
        if len(days) >= 24 and 4 * spacing <= period <= span / 2.5 and _cycle_share(days, flow, period) > 0.4:
            cause, likely = f"its flow repeats every {period}, as if that were a day", unit
    return cause and (
        f"its time has no unit, and {cause}. Put the unit in its heading, or give it, as in "
        f"{setting('columns.time.unit', likely)}."
    )


def _cycle_share(days: Array, flow: Array, period: float) -> float:
    """Of the flow's variance, in the period and its half."""
    swing = flow - flow.mean()
    if swing.std() <= 1e-6 * flow.mean():
        return 0.0
    power = sum(abs(np.mean(swing * np.exp(2j * np.pi * k * days / period))) ** 2 for k in (1, 2))
    return float(2 * power / swing.var())
