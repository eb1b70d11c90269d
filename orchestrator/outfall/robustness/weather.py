"""Rain and storms: from the user, from the benchmark's files beside the influent, or made up."""

from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

import numpy as np

from outfall.files import PathLike
from outfall.influents.series import TEMPERATURE, Influent
from outfall.master.protocol import SAMPLE_SECONDS
from outfall.plant import Plant
from outfall.robustness.perturbations import Weather
from outfall_kit.measures import SECONDS_PER_DAY

WEEK = 7
# As in the benchmark's files, rain changes neither of these.
UNDILUTED = (TEMPERATURE, "S_ALK")
# Until an event is at its height, in days.
RISE = 1 / 48


class Event(NamedTuple):
    """Times are days of the week. `water` is in mean flows, and `flush` in mean loads of each solid."""

    start: float
    length: float
    water: float
    flush: float = 0


# Round figures that bring about as much water and solids as the benchmark's events.
EVENTS: dict[Weather, list[Event]] = {
    "rain": [Event(start=1.5, length=2, water=1.1)],
    "storm": [Event(start=1.75, length=0.125, water=2, flush=4), Event(start=4, length=0.5, water=1.5)],
}


def file_beside(weather: Weather, plant: Plant, influent: PathLike | None) -> Path | None:
    """`influent` is the file that was given in place of the plant's own."""
    if influent is None and isinstance(own := plant._file.run.influent, str):
        influent = plant._document.path.parent / own
    if not isinstance(influent, str | Path):
        return None
    path = Path(influent).with_name(f"{weather}influent.ascii")
    return path if path.is_file() else None


def made_up(weather: Weather, dry: Influent, evaluated_seconds: float) -> Influent:
    """Clean water on top of the dry influent, in each evaluated week. A shorter window counts as a week."""
    end, window = dry.seconds / SECONDS_PER_DAY, evaluated_seconds / SECONDS_PER_DAY
    # Rows that are further apart than the benchmark's would miss a storm.
    grid = np.arange(0, dry.seconds + 1e-3, SAMPLE_SECONDS) / SECONDS_PER_DAY
    is_fine = np.diff(dry.rows[:, 0]).max() * SECONDS_PER_DAY < SAMPLE_SECONDS + 1
    days = (
        dry.rows[:, 0]
        if is_fine
        else np.unique(np.round([*grid[grid > end - window - 1], *dry.rows[:, 0]], 9))
    )
    flow, *concentrations = (np.interp(days, dry.rows[:, 0], column) for column in dry.rows[:, 1:].T)

    weekday = np.maximum(days - (end - window), 0) * max(1, WEEK / window) % WEEK
    water, flush = np.zeros((2, len(days)))
    for event in EVENTS[weather]:
        corners = event.start + np.array([0, RISE, event.length, event.length + RISE])
        height = np.interp(weekday, corners, [0, 1, 1, 0])
        water += event.water * height
        flush += event.flush * height

    mean_flow, *means = dry.mean()[0, 1:]
    wet_flow = flow + water * mean_flow
    for name, values, mean in zip(dry.columns[1:], concentrations, means, strict=True):
        if name not in UNDILUTED:
            flushed = flush * mean_flow * mean if name == "TSS" or name.startswith("X_") else 0
            np.divide(flow * values + flushed, wet_flow, out=values, where=wet_flow > flow)
    return replace(
        dry,
        name=f"synthetic {weather} on {dry.name}",
        rows=np.column_stack([days, wet_flow, *concentrations]),
        synthetic=True,
        lasts=dry.seconds,
    )
