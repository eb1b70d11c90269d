"""Local time that skips an hour in spring and repeats one in autumn, made steady."""

import datetime
from collections.abc import Iterator
from zoneinfo import ZoneInfo, ZoneInfoNotFoundError

import numpy as np

from outfall.influents.cells import Array
from outfall.influents.dates import HOUR
from outfall.influents.notes import Notes, setting
from outfall_kit.measures import SECONDS_PER_DAY

# One for each rule by which many people change their clocks.
ZONES = (
    "Europe/Berlin", "Europe/London", "Europe/Helsinki", "America/New_York", "Australia/Sydney",
    "Pacific/Auckland", "America/Santiago", "America/Mexico_City", "Asia/Jerusalem", "Africa/Cairo",
)  # fmt: skip
START = datetime.datetime(1970, 1, 1)

# The first local second that is skipped or repeated, and by how much the clock is put forward.
Change = tuple[float, float]


def steady_seconds(local: Array, zone: str | None, notes: Notes) -> Array:
    """With no zone given, a change counts only where the rows show it, on a night when clocks did change."""
    ordered = np.sort(local)
    gaps = np.diff(ordered)
    if zone:
        changes = list(_changes(ZoneInfo(zone), ordered))
    elif len(gaps) > 2 and np.median(gaps[gaps > 0] if gaps.any() else gaps) <= HOUR and np.ptp(gaps):
        changes = _shown_changes(ordered)
    else:
        changes = []
    steady = local.copy()
    newest_first = np.median(np.diff(local)) < 0 if changes else False
    for start, shift in changes:
        after = local >= start + max(shift, 0)
        if shift < 0:
            # Of two rows with one time, the first is before the change.
            rows = np.flatnonzero(after & (local < start - shift))[:: -1 if newest_first else 1]
            passed = np.maximum.accumulate(local[rows])
            firsts = rows[np.unique(local[rows], return_index=True)[1]]
            turns = np.flatnonzero(local[rows][1:] < passed[:-1])
            is_one_turn = len(turns) and np.count_nonzero(np.diff(local[rows]) <= 0) == 1
            after[rows[: turns[0] + 1] if is_one_turn else firsts] = False
        steady[after] -= shift
    if changes:
        days = ", ".join(f"{START + datetime.timedelta(seconds=start):%Y-%m-%d}" for start, _ in changes)
        undo = "" if zone else f" If the clock did not change, give {setting('time_zone', 'UTC')}."
        notes.assume(f"the clock changes of {days} were taken out.{undo}")
    return steady


def _shown_changes(ordered: Array) -> list[Change]:
    gaps = np.diff(ordered)
    usual = np.median(gaps[gaps > 0]) if gaps.any() else 0

    def evidence(start: float, shift: float) -> float:
        first, end = np.searchsorted(ordered, [start, start + abs(shift)])
        if shift < 0:
            return float((np.diff(ordered[first:end]) == 0).any())
        if end > first:
            return -np.inf
        return float(abs(ordered[first] - ordered[first - 1] - shift - usual) <= usual / 10)

    best: tuple[float, list[Change]] = (0, [])
    # Only an hour that is missing or repeated is worth the search.
    for name in ZONES if (gaps == 0).any() or (np.abs(gaps - HOUR - usual) <= usual / 10).any() else ():
        try:
            changes = list(_changes(ZoneInfo(name), ordered))
        except ZoneInfoNotFoundError:
            continue
        if (shown := sum(evidence(*change) for change in changes)) > best[0]:
            best = shown, changes
    return best[1]


def _changes(zone: ZoneInfo, ordered: Array) -> Iterator[Change]:
    def ahead(second: float, fold: int = 0) -> float:
        moment = (START + datetime.timedelta(seconds=second)).replace(tzinfo=zone, fold=fold)
        return (moment.utcoffset() or datetime.timedelta()).total_seconds()

    day = int(SECONDS_PER_DAY)
    for noon in range(int(ordered[0] // day) * day - day // 2, int(ordered[-1]), day):
        if shift := ahead(noon + day) - ahead(noon):
            start = next(
                (s for s in range(noon, noon + day, HOUR // 4) if ahead(s) != ahead(s, fold=1)), noon
            )
            if ordered[0] < start + max(-shift, 0) and start <= ordered[-1]:
                yield start, shift
