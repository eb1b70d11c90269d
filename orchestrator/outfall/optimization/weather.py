"""Made-up wet weather on top of a dry influent, for when no file of it is at hand.

Lengths and heights are rounded from those of the benchmark's rain and storm (Alex et al. 2008).
"""

from dataclasses import dataclass, replace

import numpy as np

from outfall.influents.series import TEMPERATURE, Influent
from outfall_kit.errors import InputError
from outfall_kit.measures import SECONDS_PER_DAY

ROWS_PER_DAY = 96
# What rain water does not dilute.
UNDILUTED = ("S_ALK", TEMPERATURE)


@dataclass(frozen=True)
class Shower:
    """`flows` are the rain water at `days` after it begins, in multiples of the mean dry flow."""

    days_before_end: float
    days: tuple[float, ...]
    flows: tuple[float, ...]
    # The solids that it flushes from the sewers, in days of the dry load.
    flushed: float = 0


SHOWERS = {
    "rain": [Shower(5.65, (0, 0.05, 2, 2.05), (0, 1.1, 1.1, 0))],
    "storm": [
        Shower(5.2, (0, 0.06, 0.13), (0, 2.3, 0), 0.55),
        Shower(3.06, (0, 0.02, 0.13, 0.6), (0, 2, 2.35, 0)),
    ],
}


def with_weather(dry: Influent, weather: str) -> Influent:
    showers, end = SHOWERS[weather], dry.seconds / SECONDS_PER_DAY
    if end < (needed := np.ceil(showers[0].days_before_end)):
        raise InputError(
            f"{dry.name} lasts {end:g} days, and a made-up {weather} needs {needed:g}. "
            f"Give a longer influent, or a file with --{weather}."
        )
    days = dry.rows[:, 0]
    if np.diff(days).max() > 1.1 / ROWS_PER_DAY:
        days = np.union1d(days, np.arange(np.floor(days[-1] * ROWS_PER_DAY)) / ROWS_PER_DAY)
        days = days[np.diff(days, append=np.inf) > 1e-6]
    flow, *columns = (np.interp(days, dry.rows[:, 0], column) for column in dry.rows[:, 1:].T)
    mean_flow, *means = dry.mean()[0, 1:]

    water, flush = np.zeros((2, len(days)))
    for shower in showers:
        shape = np.interp(days - (end - shower.days_before_end), shower.days, shower.flows)
        water += mean_flow * shape
        flush += mean_flow * shower.flushed * shape / np.trapezoid(shower.flows, shower.days)
    total = flow + water
    for name, column, mean in zip(dry.columns[1:], columns, means, strict=True):
        if name not in UNDILUTED:
            np.divide(
                flow * column + flush * mean * name.startswith("X_"), total, out=column, where=total > 0
            )
    return replace(
        dry,
        name=f"{dry.name}, with a made-up {weather}",
        rows=np.column_stack([days, total, *columns]),
        lasts=dry.seconds,
    )
