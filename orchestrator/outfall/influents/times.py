"""The time of each row, from days, hours, dates, or the parts of a date."""

import re
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from outfall.influents import dates
from outfall.influents.cells import Array, Cells
from outfall.influents.column_units import converter, is_of_kind
from outfall.influents.dates import HOUR, Stamps, day_number, is_clock, is_date, read_clocks, read_dates
from outfall.influents.headings import Heading
from outfall.influents.mapping import InfluentTable
from outfall.influents.notes import Notes, setting
from outfall.influents.numerals import NumberReader
from outfall.influents.vocabulary import PART_OF, PARTS, plain, squashed
from outfall_kit.errors import InputError
from outfall_kit.measures import SECONDS_PER_DAY

MOST_YEARS = 200
# Numbers that stand for dates of 1980 to 2079: the seconds that one counts, and the count at 1970.
COUNTS = {
    "a spreadsheet's days since 1900": (SECONDS_PER_DAY, 25569),
    "seconds since 1970": (1.0, 0),
    "milliseconds since 1970": (1e-3, 0),
    "microseconds since 1970": (1e-6, 0),
    "nanoseconds since 1970": (1e-9, 0),
    "Matlab's days": (SECONDS_PER_DAY, 719529),
}
LIKELY_SECONDS = (3.15e8, 3.47e9)
ORDER_IN_HEADING = {
    dates.DAY_FIRST: r"\b(dd?|tt|jj)\W?mm?\W?[yja]",
    dates.MONTH_FIRST: r"\bmm?\W?dd?\W?y",
    dates.YEAR_FIRST: r"\byy\W?mm\W?dd",
}


@dataclass(frozen=True)
class Times:
    """`seconds` pass steadily. `local` are those since 1970 on the file's own clock, if it has dates."""

    seconds: Array
    unit: str
    local: Array | None = None
    # Whether they are taken for days only because nothing says otherwise.
    is_assumed: bool = False
    is_time_of_day: bool = False


@dataclass(frozen=True)
class TimeReader:
    numbers: NumberReader
    mapping: InfluentTable
    notes: Notes
    # The unit that the user has set.
    unit: str | None
    is_benchmark: bool

    def read(self, columns: list[tuple[Heading, Cells]]) -> Times:
        times = self._read(columns)
        seconds, cells = times.seconds, columns[0][1]
        if np.ptp(seconds) > MOST_YEARS * 365.25 * SECONDS_PER_DAY:
            row = np.abs(seconds - np.median(seconds)).argmax()
            raise cells.fault(
                row,
                f"with '{cells.values[row]}', the file lasts more than {MOST_YEARS} years, the limit. "
                f"Correct it, or give the unit, as in {setting('columns.time.unit', 's')}.",
            )
        return times

    def _read(self, columns: list[tuple[Heading, Cells]]) -> Times:
        (heading, cells), rest = columns[0], columns[1:]
        if len(columns) > 2 or (rest and PART_OF.get(squashed(heading.label)) == "year"):
            return self._dated(self._from_parts(columns))
        if _mostly(is_date, cells):
            return self._from_dates(columns)
        if _mostly(is_clock, cells):
            return self._from_clocks(cells)
        values = self._numbers(cells)
        if rest and _mostly(is_date, rest[0][1]):
            if not (self.is_benchmark and (np.diff(values) > 0).all()):
                return self._from_dates(columns[::-1])
            self.notes.assume(f"its time is that of column {cells.label}, and not of {rest[0][1].label}.")
            rest = []
        times = self._from_numbers(values, heading, cells)
        if not rest or (values % 1).any():
            return times
        # Whole days, and the time of day beside them.
        clocks = self._clocks(*rest[0])
        if times.local is not None:
            return self._dated(Stamps(times.local + clocks.local, clocks.ahead))
        return Times(times.seconds + clocks.local, "days and times of day", is_time_of_day=True)

    def _numbers(self, cells: Cells) -> Array:
        values = self.numbers.numbers(cells, largest=1e19)
        for row in np.flatnonzero(np.isnan(values))[:1]:
            raise cells.fault(row, "this row has no time. Give it one, or remove the row.")
        return values

    def _from_dates(self, columns: list[tuple[Heading, Cells]]) -> Times:
        heading, cells = columns[0]
        said = plain(f"{heading.text} {heading.unit}")
        stated = next(
            (order for order, pattern in ORDER_IN_HEADING.items() if re.search(pattern, said)), None
        )
        clocks = None
        for beside, other in columns[1:]:
            # A count of the time since the start adds nothing to dates that are all different.
            if _mostly(is_clock, other) or len(set(cells.values.tolist())) < len(cells.values):
                clocks = self._clocks(beside, other)
        if clocks and len(columns) > 1 and (cells.values == "").any():
            # The date may stand only in its day's first row.
            latest = np.maximum.accumulate(np.where(cells.values != "", np.arange(len(cells.values)), 0))
            cells = Cells(cells.values[latest], cells.lines, cells.label)
        return self._dated(read_dates(cells, self.mapping.dates or stated, clocks, self.notes))

    def _clocks(self, heading: Heading, cells: Cells) -> Stamps:
        if _mostly(is_clock, cells):
            return read_clocks(cells)
        values, unit = self._numbers(cells), _unit_in(heading)
        if unit or values.max() <= 24:
            seconds = values * converter(unit or ("d" if values.max() < 1 else "h"), "s")[0]
        else:
            seconds = np.where(values % 100 < 60, values // 100 * HOUR + values % 100 * 60, np.inf)
        for row in np.flatnonzero((seconds < 0) | (seconds > SECONDS_PER_DAY))[:1]:
            remedy = f"If this column alone is the time, give {setting('columns.time.column', heading.text)}."
            raise cells.fault(row, f"{values[row]:g} is no time of day. {remedy}")
        return Stamps(seconds)

    def _from_clocks(self, cells: Cells) -> Times:
        seconds = read_clocks(cells).local
        falls = np.diff(seconds, prepend=seconds[0]) < 0
        if falls.any() and (falls.sum() == 1 or len(np.unique(seconds)) < len(seconds)):
            seconds = seconds + SECONDS_PER_DAY * np.cumsum(falls)
            self.notes.assume("it has no dates, so a new day begins wherever the clock goes back.")
        return Times(seconds, "times of day", is_time_of_day=True)

    def _from_parts(self, columns: list[tuple[Heading, Cells]]) -> Stamps:
        """In the order year, month, day, hour, minute, second, unless their headings say otherwise."""
        names = [PART_OF.get(squashed(heading.label), "") for heading, _ in columns]
        if not {"year", "month"} <= set(names):
            names = list(PARTS)
        seconds, parts = np.zeros(len(columns[0][1].lines)), {}
        for name, (_, cells) in zip(names, columns, strict=False):
            if _mostly(is_clock, cells):
                seconds += read_clocks(cells).local
            elif name == "month" and cells.is_text and str(cells.values[0]).isalpha():
                months = (plain(text) for text in cells.values.tolist())
                parts[name] = np.array(
                    [float(dates.MONTHS.get(m[:4]) or dates.MONTHS.get(m[:3], 0)) for m in months]
                )
            elif name in ("year", "month", "d"):
                parts[name] = self._numbers(cells)
            else:
                seconds += self._clocks(Heading(name, name), cells).local
        triples = np.column_stack([parts.get(name, np.ones(len(seconds))) for name in ("year", "month", "d")])
        days = _day_numbers(triples)
        for row in np.flatnonzero(np.isnan(days))[:1]:
            year, month, day = triples[row]
            raise columns[0][1].fault(
                row, f"year {year:g}, month {month:g} has no day {day:g}. Correct the date."
            )
        return Stamps(days * SECONDS_PER_DAY + seconds)

    def _from_numbers(self, values: Array, heading: Heading, cells: Cells) -> Times:
        unit = self.unit or _unit_in(heading)
        if (
            not unit
            and heading.unit
            and not re.search(r"yy|utc|gmt|unix|epoch|serial|date|^-$", plain(heading.unit))
        ):
            unit = heading.unit
        if unit:
            try:
                return Times(values * converter(unit, "d")[0] * SECONDS_PER_DAY, unit)
            except InputError:
                remedy = f"Give d, h, min or s, as in {setting('columns.time.unit', 'h')}."
                raise cells.fault(0, f"'{unit}' cannot be converted to d. {remedy}") from None
        if (packed := _packed_dates(values)) is not None:
            return self._dated(Stamps(packed))
        for name, (size, at_1970) in COUNTS.items():
            seconds = (values - at_1970) * size
            is_likely = LIKELY_SECONDS[0] < np.median(seconds) < LIKELY_SECONDS[1]
            if is_likely and size < SECONDS_PER_DAY:
                self.notes.assume(f"its times were read as {name}.")
                return Times(seconds, name, seconds)
            if is_likely and not self.is_benchmark:
                self.notes.assume(f"its times were read as {name}.")
                return self._dated(Stamps(np.round(seconds)))
        return Times(values * SECONDS_PER_DAY, "d", is_assumed=True)

    def _dated(self, stamps: Stamps) -> Times:
        if stamps.ahead is not None:
            return Times(stamps.local - stamps.ahead, "dates", stamps.local)
        if np.ptp(stamps.local) > MOST_YEARS * 365.25 * SECONDS_PER_DAY:
            return Times(stamps.local, "dates", stamps.local)
        # Only files with dates wait for the time zones.
        from outfall.influents.clock_changes import steady_seconds

        return Times(steady_seconds(stamps.local, self.mapping.time_zone, self.notes), "dates", stamps.local)


def _mostly(test: Callable[[str], bool], cells: Cells) -> bool:
    texts = [text for text in cells.values[:200].tolist() if text][:9] if cells.is_text else []
    return 2 * sum(map(test, texts)) > len(texts)


def _unit_in(heading: Heading) -> str:
    """As in "Time (h)", "Hours" or "elapsed_minutes"."""
    if heading.unit:
        return heading.unit if heading.unit == "ms" or is_of_kind(heading.unit, "d") else ""
    units = {PART_OF.get(word, "") for word in heading.words} & {"d", "h", "min", "s"}
    return units.pop() if len(units) == 1 and "of" not in heading.words else ""


def _day_numbers(triples: Array) -> Array:
    distinct, which = np.unique(triples, axis=0, return_inverse=True)
    days = [
        np.nan if (t % 1).any() else day_number(int(t[0]) + 2000 * (t[0] < 100), int(t[1]), int(t[2]))
        for t in distinct
    ]
    return np.array(days, dtype=float)[which.ravel()]


def _packed_dates(values: Array) -> Array | None:
    """Seconds since 1970, from such as 20240331 or 202403311430."""
    for scale in (1, 100, 10_000, 1_000_000):
        if 1950_0101 * scale <= values.min() and values.max() < 2100_0101 * scale and not (values % 1).any():
            date, clock = values // scale, values % scale * (1_000_000 // scale)
            days = _day_numbers(np.column_stack([date // 10_000, date // 100 % 100, date % 100]))
            if not np.isnan(days).any() and clock.max() <= 240_000:
                return days * SECONDS_PER_DAY + clock // 10_000 * HOUR + clock // 100 % 100 * 60 + clock % 100
    return None
