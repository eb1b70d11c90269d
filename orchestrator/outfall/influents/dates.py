"""Dates and clocks in their usual spellings. The order of day and month is told from the whole column."""

import datetime
import re
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from outfall.influents.cells import Array, Cells
from outfall.influents.notes import Notes, setting
from outfall.influents.vocabulary import by_spelling, plain
from outfall_kit.measures import SECONDS_PER_DAY

HOUR = 3600
EPOCH = datetime.date(1970, 1, 1).toordinal()
DAY_FIRST, MONTH_FIRST, YEAR_FIRST = ORDERS = ("day-first", "month-first", "year-first")
CLOCK = re.compile(
    r"(?<![\d+])(\d{1,4})(?:[:h](\d\d)(?::(\d\d(?:[.,]\d+)?))?|(?= ?[ap]\.?m\b))\s*(?:([ap])\.? ?m\b\.?|uhr)?"
    r"\s*(?:(z|utc|gmt|[a-z]{1,3}[sd]?t)\b)?\s*(?:([-+])(\d\d?)(?::?(\d\d))?(?![\d/.-]))?"
)
# Spellings of a clock that have no colon, and the same with one.
COLONS = (
    (re.compile(r"^(\d{8})[t _](\d\d)(\d\d)(\d\d)?"), lambda m: f"{m[1]} {m[2]}:{m[3]}:{m[4] or '00'}"),
    (re.compile(r"(?<=\d{2} )(\d\d?)\.(\d\d)(?:\.(\d\d))?$"), lambda m: f"{m[1]}:{m[2]}:{m[3] or '00'}"),
    (re.compile(r"(?<=\d{4}-\d\d-\d\d[t ])(\d\d)$"), lambda m: f"{m[1]}:00"),
)
# Hours ahead of UTC. Only their differences count, so it does no harm that some have two meanings.
ZONES = {
    "z": 0, "utc": 0, "gmt": 0, "wet": 0, "west": 1, "bst": 1, "cet": 1, "cest": 2, "eet": 2, "eest": 3,
    "est": -5, "edt": -4, "cst": -6, "cdt": -5, "mst": -7, "mdt": -6, "pst": -8, "pdt": -7, "aest": 10,
    "aedt": 11, "nzst": 12, "nzdt": 13,
}  # fmt: skip
# By their first letters, in English, German, Dutch, French, Spanish, Italian and Portuguese.
MONTHS = by_spelling({
    "1": "jan ene gen", "2": "feb fev", "3": "mar mrz mrt maa", "4": "apr avr abr", "5": "may mai mei mag",
    "6": "jun juin giu", "7": "jul juil lug", "8": "aug aou ago", "9": "sep set", "10": "oct okt ott out",
    "11": "nov", "12": "dec dez dic",
})  # fmt: skip
IDLE_WORD = re.compile(
    r"[dt年月日년월일]|st|nd|rd|th|of|at|de|(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*|mo|di|mi|do|fr|sa|so"
)

Triple = tuple[int, int, int]


@dataclass(frozen=True)
class Stamps:
    """Seconds since 1970 on the file's own clock, and how far that is ahead of UTC, if the file says."""

    local: Array
    ahead: Array | None = None


def _split(cell: str) -> tuple[str, float | None, float | None]:
    """The date's text, the seconds into the day, and the seconds ahead of UTC."""
    text = plain(cell)
    if text[-9:-8] == text[-6:-5] == text[-3:-2] == ":":
        # As SAS and web servers write it: 31Mar2024:14:30:00.
        text = f"{text[:-9]} {text[-8:]}"
    elif ":" not in text:
        for pattern, with_colons in COLONS:
            text = pattern.sub(with_colons, text)
    if not (clock := CLOCK.search(text)):
        return text, None, None
    hour, minute, second, half, zone, sign, hours, minutes = clock.groups()
    date = f"{text[: clock.start()]} {text[clock.end() :]}".strip()
    hour, minute, second = int(hour), int(minute or 0), float((second or "0").replace(",", "."))
    if minute > 59 or second >= 61 or (half and hour > 12) or (date and hour * 60 + minute > 24 * 60):
        return text, None, None
    if half:
        hour = hour % 12 + 12 * (half == "p")
    ahead = HOUR * ZONES[zone] if zone in ZONES else None
    if sign:
        ahead = int(f"{sign}1") * (HOUR * int(hours) + 60 * int(minutes or 0))
    return date, hour * HOUR + minute * 60 + second, ahead


@lru_cache(maxsize=4096)
def _readings(text: str) -> dict[str, Triple]:
    """The year, month and day in each order that the spelling allows."""
    numbers, months = re.findall(r"\d{1,9}", text), []
    for word in re.findall(r"[^\W\d_]+", text):
        if month := MONTHS.get(word[:4]) or MONTHS.get(word[:3]):
            months.append(int(month))
        elif not IDLE_WORD.fullmatch(word):
            return {}
    if ":" in text or len(months) > 1:
        return {}
    if not months and re.fullmatch(r"(19|20)\d{6}", text):
        numbers = [text[:4], text[4:6], text[6:]]
    n, sizes = [int(number) for number in numbers], "".join("sssY?"[min(len(x), 5) - 1] for x in numbers)
    if months and sizes == "ss":
        usual = (_year(n[1]), months[0], n[0])
        return {DAY_FIRST: usual, MONTH_FIRST: usual, YEAR_FIRST: (_year(n[0]), months[0], n[1])}
    if months and sizes in ("Y", "Ys", "sY"):
        return dict.fromkeys(ORDERS, (max(n), months[0], min(n) if len(n) > 1 else 1))
    # Neither 1.234.567 nor 2024.03 is a date.
    if months or re.search(r"\b\d{3}\b|\d,\d", text):
        return {}
    if sizes == "Yss" or (sizes == "Ys" and "." not in text):
        return dict.fromkeys(ORDERS, (n[0], n[1], n[2] if len(n) > 2 else 1))
    if sizes == "sY" and "." not in text:
        return dict.fromkeys(ORDERS, (n[1], n[0], 1))
    if sizes not in ("ssY", "sss"):
        return {}
    readings = {DAY_FIRST: (_year(n[2]), n[1], n[0]), MONTH_FIRST: (_year(n[2]), n[0], n[1])}
    return readings | (
        {YEAR_FIRST: (_year(n[0]), n[1], n[2])} if sizes == "sss" and len(numbers[0]) == 2 else {}
    )


def _year(number: int) -> int:
    return number if number > 99 else number + (2000 if number < 69 else 1900)


def day_number(year: int, month: int, day: int) -> float:
    """Since 1970, or NaN if there is no such day."""
    try:
        return datetime.date(year, month, day).toordinal() - EPOCH
    except (ValueError, OverflowError):
        return np.nan


def is_date(cell: str) -> bool:
    """A number alone is none, though it may stand for one."""
    if len(cell) > 60 or re.fullmatch(r"[-+]?[\d ]*[.,]?\d*(?:[eE][-+]?\d+)?", cell):
        return False
    return any(day_number(*triple) > -25_567 for triple in _readings(_split(cell)[0]).values())


def is_clock(cell: str) -> bool:
    date, seconds, _ = _split(cell[:60])
    # A worksheet may keep a clock as a moment of its day 0.
    return seconds is not None and date in ("", "1899-12-30", "1899-12-31")


def read_clocks(cells: Cells) -> Stamps:
    known = {
        text: _split(text) if is_clock(text) else ("", None, None) for text in set(cells.values.tolist())
    }
    seconds, ahead = np.array([known[text][1:] for text in cells.values.tolist()], dtype=float).T
    for row in np.flatnonzero(np.isnan(seconds))[:1]:
        raise cells.fault(row, f"'{cells.values[row]!s:.40}' is no time of day. Write it as 14:30.")
    return Stamps(seconds, _offsets(cells, ahead))


def read_dates(cells: Cells, order: str | None, clocks: Stamps | None, notes: Notes) -> Stamps:
    texts: dict[str, int] = {}
    parts = (_split(cell[:60]) for cell in cells.values.tolist())
    table = np.array([(texts.setdefault(date, len(texts)), *rest) for date, *rest in parts], dtype=float)
    which, seconds, ahead = table[:, 0].astype(int), np.nan_to_num(table[:, 1]), _offsets(cells, table[:, 2])
    if clocks and not seconds.any():
        seconds, ahead = clocks.local, clocks.ahead
    readings = [_readings(text) for text in texts]
    stamps = {
        name: SECONDS_PER_DAY * np.array([day_number(*r.get(name, (0, 0, 0))) for r in readings])[which]
        + seconds
        for name in ([order] if order else ORDERS)
    }
    possible = {name: times for name, times in stamps.items() if not np.isnan(times).any()}
    if not possible:
        name = min(stamps, key=lambda name: np.isnan(stamps[name]).sum())
        row = np.flatnonzero(np.isnan(stamps[name]))[0]
        how = f" that is {name}, as the others are" if len(set(readings[which[row]].values())) > 1 else ""
        how = how.replace("the others are", "was set") if order else how
        raise cells.fault(row, f"'{cells.values[row]!s:.40}' is no date{how}. Write it as 2024-03-31 14:30.")
    if not order:
        _refuse_half_converted(cells, readings, which)
        order = _order(cells, possible, list(texts), notes)
    return Stamps(possible[order], ahead)


def _offsets(cells: Cells, ahead: Array) -> Array | None:
    if np.isnan(ahead).all():
        return None
    for row in np.flatnonzero(np.isnan(ahead))[:1]:
        raise cells.fault(row, f"'{cells.values[row]}' has no offset from UTC, but other rows have. Add it.")
    return ahead


def _refuse_half_converted(cells: Cells, readings: list[dict[str, Triple]], which: Array) -> None:
    """A spreadsheet in another locale swaps day and month where it can, and leaves the rest as text."""
    fixed = [r[DAY_FIRST] for r in readings if YEAR_FIRST in r and len(set(r.values())) == 1]
    loose = [n for n, r in enumerate(readings) if r.get(DAY_FIRST) != r.get(MONTH_FIRST)]
    swapped = len({month for _, month, _ in fixed}) > len({day for _, _, day in fixed})
    if loose and swapped and all(day <= 12 for _, _, day in fixed):
        row = np.flatnonzero(which == loose[0])[0]
        raise cells.fault(
            row,
            f"'{cells.values[row]}' is text among dates that have no day past the 12th, so a spreadsheet has "
            "swapped day and month in those. Import the file again, with its dates as text.",
        )


def _order(cells: Cells, possible: dict[str, Array], texts: list[str], notes: Notes) -> str:
    def in_order(times: Array) -> bool:
        return bool((np.diff(times) >= -HOUR).all())

    def longest_gap(times: Array) -> float:
        return float(np.diff(np.sort(times)).max(initial=0))

    if all(re.search(r"\d\. ?\d\d?\. ?\d", text) for text in texts) and DAY_FIRST in possible:
        # Nobody writes the month first with points.
        possible.pop(MONTH_FIRST, None)
    if YEAR_FIRST in possible and (others := [t for name, t in possible.items() if name != YEAR_FIRST]):
        years = possible[YEAR_FIRST]
        if any(np.ptp(years) > 3 * np.ptp(t) or (in_order(t) and not in_order(years)) for t in others):
            del possible[YEAR_FIRST]
    first, times = next(iter(possible.items()))
    if all(np.array_equal(times - times[0], other - other[0]) for other in possible.values()):
        if len(set(_readings(texts[0]).values())) > 1:
            notes.assume(f"its dates were read {first}.")
        return first
    choices = " or ".join(possible)
    # Readings round the clock go on from one day to the next, and not from month to month.
    unbroken = [name for name, t in possible.items() if longest_gap(t) <= SECONDS_PER_DAY / 4]
    if len(unbroken) == 1:
        notes.warn(
            f"its dates could be {choices}, and were read {unbroken[0]}, which alone leaves no gap. "
            f"Confirm with {setting('dates', unbroken[0])}."
        )
        return unbroken[0]
    row = np.flatnonzero(np.ptp(list(possible.values()), axis=0))[0]
    raise cells.fault(
        row,
        f"the order of day and month in '{cells.values[row]}' is ambiguous: the dates could be {choices}. "
        f"Say which, as in {setting('dates', first)}.",
    )
