"""A daily pattern for daily composite samples. Each day keeps its volume and its loads."""

from dataclasses import replace

import numpy as np

from outfall.influents.cells import Array
from outfall.influents.mapping import Pattern
from outfall.influents.notes import Fault, Notes
from outfall.influents.series import COLUMNS, TEMPERATURE, Influent
from outfall_kit.synthetic_influent import ROWS_PER_DAY, synthetic_influent

MOST_DAYS = 20_000
# These do not come with the waste, so they do not follow its strength.
UNPATTERNED = ("S_O", "S_NO", "S_ALK", TEMPERATURE)


def patterned(influent: Influent, pattern: Pattern, notes: Notes) -> Influent:
    """Each row stands for the whole of its day, from midnight."""
    rows = influent.rows
    if len(rows) > 1 and not influent.lasts and np.median(np.diff(rows[:, 0])) < 0.75:
        notes.warn("it has several rows a day, so the daily pattern was not applied.")
        return influent
    dated = np.floor(rows[:, 0] + influent.start_hour / 24 + 1e-9)
    if influent.lasts:
        dated[-1] = np.ceil(rows[-1, 0]) - 1
    if dated[-1] >= MOST_DAYS:
        raise Fault(f"a daily pattern is limited to {MOST_DAYS} days. Shorten the file.")
    sampled, which, counts = np.unique(dated, return_inverse=True, return_counts=True)
    days = np.arange(dated[-1] + 1)
    flow, strength = _shapes(pattern)
    shapes = [
        flow,
        *(np.ones_like(flow) if name in UNPATTERNED else strength for name in influent.columns[1:]),
    ]
    columns = [
        np.outer(np.interp(days, sampled, np.bincount(which, column) / counts), shape).ravel()
        for column, shape in zip(rows[:, 1:].T, shapes, strict=True)
    ]
    notes.assume(
        f"each day follows a daily pattern, from {flow.min():.2f} to {flow.max():.2f} times its flow."
    )
    times = np.arange(len(days) * ROWS_PER_DAY) / ROWS_PER_DAY
    return replace(influent, rows=np.column_stack([times, *columns]), start_hour=0)


def _shapes(pattern: Pattern) -> tuple[Array, Array]:
    """Factors on the flow, whose mean is 1, and on concentrations, whose mean by flow is 1."""
    wednesday = dict(
        zip(COLUMNS, synthetic_influent()[2 * ROWS_PER_DAY : 3 * ROWS_PER_DAY, 1:].T, strict=True)
    )
    hours = 24 * np.arange(ROWS_PER_DAY) / ROWS_PER_DAY
    flow, strength = (
        np.interp(hours, np.arange(24), given, period=24) if given else usual
        for given, usual in ((pattern.flow, wednesday["Q"]), (pattern.concentration, wednesday["S_NH"]))
    )
    return flow / flow.mean(), strength / np.average(strength, weights=flow)
