"""Rows put in order, each time once, with their missing values filled in."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from outfall.influents.cells import Array
from outfall.influents.notes import Fault, Notes, counted, listed, setting
from outfall_kit.measures import SECONDS_PER_DAY

# In units of the usual gap between rows.
LONG_GAP = 10
# Analyses that are made seldom, and the one made often that they rise and fall with.
FOLLOWS = {"BOD5": "COD", "TSS": "COD", "TKN": "S_NH", "TN": "S_NH"}


@dataclass(frozen=True)
class Ordered:
    """`rows` says which of the file's rows each is. Times are in whole seconds from the first."""

    rows: NDArray[np.intp]
    seconds: Array
    values: dict[str, Array]


def in_order(
    seconds: Array, values: Mapping[str, Array], lines: NDArray[np.int64], repeats: str, notes: Notes
) -> Ordered:
    rows = np.argsort(seconds, kind="stable")
    if (np.diff(rows) < 0).any():
        notes.assume("its rows were sorted by time.")
    # A sheet is often dated further than it is filled in.
    filled = (
        np.flatnonzero(~np.all([np.isnan(column[rows]) for column in values.values()], axis=0))
        if values
        else rows
    )
    if values and (bare := len(rows) - (filled[-1] + 1 - filled[0])):
        notes.warn(f"{counted(bare, 'row')} with no values, at its start or end, did not count.")
        rows = rows[filled[0] : filled[-1] + 1]
    # To the nearest second: the benchmark's files round 1/96 d down.
    whole = np.round(seconds[rows] - seconds[rows[0]])
    values = {name: column[rows] for name, column in values.items()}
    starts = np.flatnonzero(np.diff(whole, prepend=-1))
    if len(starts) == len(rows):
        return Ordered(rows, whole, values)
    for name, column in values.items():
        differs = np.fmax.reduceat(column, starts) > np.fmin.reduceat(column, starts)
        for start in starts[differs][: repeats == "refuse"]:
            raise Fault(
                f"its time is that of line {lines[rows[start]]}, but its {name} is not. Remove one, take "
                f"their mean with {setting('repeats', 'mean')}, or pick one site's rows with `only`.",
                int(lines[rows[start + 1]]),
            )
        counts = np.add.reduceat(~np.isnan(column), starts, dtype=float)
        values[name] = np.add.reduceat(np.nan_to_num(column), starts) / np.where(counts, counts, np.nan)
    notes.warn(f"{counted(len(rows) - len(starts), 'row')} repeated another's time, and joined it.")
    return Ordered(rows[starts], whole[starts], values)


def fill(seconds: Array, values: Mapping[str, Array], notes: Notes) -> dict[str, Array]:
    """By a straight line in time, and by the nearest value at either end."""
    filled, rules = dict(values), []
    for name in sorted(values, key=lambda name: name in FOLLOWS):
        column = values[name]
        if not (missing := np.isnan(column)).any():
            continue
        guide, how = np.ones(len(column)), ""
        if (leader := FOLLOWS.get(name)) in filled and leader and (filled[leader] > 0).all():
            guide, how = filled[leader], f", as a ratio to {leader}"
        line = np.interp(seconds, seconds[~missing], (column / guide)[~missing])
        filled[name] = np.where(missing, line * guide, column)
        rules.append(f"{name} ({missing.sum()} of {len(column)}{how})")
    if rules:
        notes.warn(f"gaps of missing values were filled by a straight line in time: {listed(rules)}.")
    return filled


def gaps_between(seconds: Array, lines: NDArray[np.int64], notes: Notes) -> list[dict[str, float]]:
    """Where a row or more is missing, longest first."""
    gaps = np.diff(seconds)
    if len(gaps) < 3 or not len(wide := np.flatnonzero(gaps > 1.9 * (usual := np.median(gaps)))):
        return []
    wide = wide[np.argsort(-gaps[wide], kind="stable")]
    days = gaps / SECONDS_PER_DAY
    text = f"has no rows for {days[wide[0]]:.3g} days after line {lines[wide[0]]}. "
    text += "A straight line bridges that gap"
    text += f", and {len(wide) - 1} more." if len(wide) > 1 else "."
    (notes.warnings if gaps[wide[0]] > LONG_GAP * usual else notes.assumptions).append(f"{notes.name} {text}")
    return [{"after_line": int(lines[row]), "days": float(days[row])} for row in wide]
