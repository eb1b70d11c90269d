"""Numbers as they are written: with a decimal point or comma, grouped or not, or marked as missing."""

import math
import re
import unicodedata
from collections.abc import Iterable, Mapping
from contextlib import suppress
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from outfall.influents.cells import Array, Cells, Sheet
from outfall.influents.mapping import InfluentTable
from outfall.influents.notes import Notes, counted, setting

LARGEST = 1e15
MISSING = {
    "", "-", "--", "---", "\N{EN DASH}", "\N{EM DASH}", ".", "?", "*", "na", "n/a", "n.a.", "nan", "<na>",
    "null", "none", "missing", "no data", "nodata", "no sample", "ns", "bad", "bad input", "#n/a", "#nv",
    "\\n",
}  # fmt: skip
SHARE_OF_LIMIT = {"zero": 0.0, "half": 0.5, "limit": 1.0}
GROUPED_BY_BLANKS = re.compile(r"[-+]?\d{1,3}(?:[ '\N{RIGHT SINGLE QUOTATION MARK}]\d{3})+(?:[.,]\d*)?")
_NUMBER = r"[-+]?(?:(?:\d+|[1-9]\d{{0,2}}(?:{0}\d{{3}})+{2})(?:{1}\d*)?|{1}\d+)(?:[eE][-+]?\d+)?"
# India groups by two above the first thousand.
WITH_POINT = re.compile(_NUMBER.format(",", r"\.", r"|[1-9]\d?(?:,\d\d)+,\d{3}"))
WITH_COMMA = re.compile(_NUMBER.format(r"\.", ",", ""))
POINT, COMMA = "point", "comma"
STORED = re.compile(r"e[-+]?\d+$")


@dataclass(frozen=True)
class _Readings:
    """A column with either decimal mark. NaN is a missing value, and infinity a cell that is no number."""

    point: Array
    comma: Array

    def proving(self, mark: str) -> NDArray[np.intp]:
        """The rows that only that mark can explain."""
        this, other = (self.point, self.comma) if mark == POINT else (self.comma, self.point)
        return np.flatnonzero(np.isfinite(this) & np.isinf(other))

    @property
    def either(self) -> NDArray[np.intp]:
        return np.flatnonzero(np.isfinite(self.point + self.comma) & (self.point != self.comma))


class NumberReader:
    """A column's own cells settle its decimal mark. If they do not, the rest of the file does."""

    def __init__(
        self,
        sheet: Sheet,
        body: Mapping[int, Cells],
        mapping: InfluentTable,
        notes: Notes,
        is_benchmark: bool,
    ) -> None:
        self._sheet, self._body, self._mapping, self._notes = sheet, body, mapping, notes
        self._missing = MISSING | {str(mark).strip().lower() for mark in mapping.missing}
        self._codes = [n for mark in mapping.missing if math.isfinite(n := _either_way(str(mark))[0])]
        # Where commas or blanks separate the cells, nobody groups digits with a point.
        self._trusts_points = is_benchmark or sheet.form.get("separator") in ("commas", "blanks")
        self.marks: set[str] = set()

    def amounts(self, cells: Cells) -> Array:
        """With NaN where a value is missing."""
        values = self.numbers(cells)
        if self._codes:
            values = np.where(np.isin(values, self._codes), np.nan, values)
        for row in np.flatnonzero(values < 0)[:1]:
            remedy = f"Correct it, or mark it as missing with {setting('missing', f'{values[row]:g}')}."
            raise cells.fault(row, f"{values[row]:g} is negative. {remedy}")
        return values

    def numbers(self, cells: Cells, largest: float = LARGEST) -> Array:
        values = self._read(cells) if cells.is_text else cells.values
        for row in np.flatnonzero(np.abs(values) >= largest)[:1]:
            text = str(cells.values[row])[:40]
            remedy = f"Correct it, or mark it as missing with {setting('missing', text)}."
            if text.startswith("<"):
                remedy = f"Say what a value below its limit counts as, with {setting('below_limit', 'half')}."
            raise cells.fault(
                row, f"{text!r} is neither a usable number nor a known mark of a missing one. {remedy}"
            )
        return values

    def _read(self, cells: Cells) -> Array:
        asked, texts = self._mapping.decimal, cells.values.tolist()
        if asked != COMMA and (
            asked or self._marks_in(texts, most=1) == {POINT} or "." not in "".join(texts)
        ):
            with suppress(ValueError):
                if "_" not in "".join(texts):
                    return np.array([float(text) for text in texts])
        known = {text: self._both(text) for text in set(texts)}
        readings = _Readings(*np.array([known[text] for text in texts]).T)
        if self._mapping.below_limit and (below := sum(text.startswith("<") for text in texts)):
            rule = self._mapping.below_limit
            self._notes.assume(
                f"in column {cells.label}, {counted(below, 'value')} below a limit counted as '{rule}'."
            )
        mark = asked or self._mark(cells, readings)
        self.marks.add(mark)
        values, others = (
            (readings.point, readings.comma) if mark == POINT else (readings.comma, readings.point)
        )
        for row in readings.proving(COMMA if mark == POINT else POINT)[:1]:
            cause = f"'{cells.values[row]}' does not have the decimal {mark} of"
            remedy = (
                "the setting `decimal` under [influent]. Correct one." if asked else "its column. Correct it."
            )
            raise cells.fault(row, f"{cause} {remedy}")
        if not asked:
            _refuse_strays(cells, values, others, readings)
        return values

    def _both(self, text: str) -> tuple[float, float]:
        if text.lower() in self._missing:
            return math.nan, math.nan
        if text.startswith("<") and self._mapping.below_limit:
            share = SHARE_OF_LIMIT[self._mapping.below_limit]
            point, comma = (n * share if math.isfinite(n) else n for n in _either_way(text[1:].strip()))
            return point, comma
        point, comma = _either_way(text)
        return (point, point) if self._sheet.is_worksheet and STORED.search(text) else (point, comma)

    def _marks_in(self, texts: Iterable[str], most: int = 2) -> set[str]:
        marks: set[str] = set()
        for text in texts:
            if "." in text or "," in text:
                point, comma = self._both(text)
                if math.isinf(point) != math.isinf(comma):
                    marks.add(POINT if math.isinf(comma) else COMMA)
                if len(marks) == most:
                    break
        return marks

    def _mark(self, cells: Cells, readings: _Readings) -> str:
        points, commas = len(readings.proving(POINT)), len(readings.proving(COMMA))
        if points or commas or not len(readings.either):
            return COMMA if commas > points else POINT
        marks = set().union(*(self._marks_in(other.values.tolist(), 1) for other in self._body.values()))
        marks = marks or self._marks_in(cell for row in self._sheet.head[-9:] for cell in row.cells)
        row = readings.either[0]
        text = str(cells.values[row])
        if not marks and "." in text and self._trusts_points:
            return POINT
        if len(marks) != 1:
            raise cells.fault(row, _ambiguous(text, readings, row))
        return marks.pop()


def _either_way(text: str) -> tuple[float, float]:
    """With a decimal point, and with a decimal comma."""
    if not text.isascii():
        text = unicodedata.normalize("NFKC", text).replace("\N{MINUS SIGN}", "-")
    if GROUPED_BY_BLANKS.fullmatch(text):
        text = re.sub(r"[^-\d.,]", "", text)
    return (
        float(text.replace(",", "")) if WITH_POINT.fullmatch(text) else math.inf,
        float(text.replace(".", "").replace(",", ".")) if WITH_COMMA.fullmatch(text) else math.inf,
    )


def _refuse_strays(cells: Cells, values: Array, others: Array, readings: _Readings) -> None:
    """A 31,560 among values near 30.2 was typed with the wrong mark, and is not thirty thousand."""
    either = readings.either
    certain = np.delete(values, either)
    certain = certain[np.isfinite(certain) & (certain > 0)]
    if len(either) and len(certain) > len(either):
        halfway = np.sqrt(np.abs(values[either] * others[either]))
        for row in either[(values[either] > others[either]) & (halfway > 4 * np.median(certain))][:1]:
            raise cells.fault(row, _ambiguous(str(cells.values[row]), readings, row))


def _ambiguous(text: str, readings: _Readings, row: int) -> str:
    return (
        f"'{text}' is {readings.point[row]:g} with a decimal point, and {readings.comma[row]:g} with a "
        f"decimal comma. Say which the file has, point or comma, with {setting('decimal', POINT)}."
    )
