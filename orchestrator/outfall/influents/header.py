"""Where a table's header is, among titles, rows of units and comments."""

import re
from collections import Counter
from collections.abc import Collection, Mapping
from dataclasses import dataclass, replace

from outfall.influents.cells import Row, Sheet
from outfall.influents.column_units import converter, is_unit
from outfall.influents.dates import is_clock
from outfall.influents.headings import Heading, read_heading
from outfall.influents.notes import Fault
from outfall.influents.sniffing import is_value
from outfall.influents.vocabulary import ELSEWHERE, INLET, plain, squashed
from outfall_kit.errors import InputError

# Two letters in a row, or a letter that is no exponent's.
LETTERS = re.compile(r"[^\W\d_eE]")
NO_UNIT = {"", "unit", "units", "na", "none"}
# A comment with this many known names is the header, as numpy and Matlab write it.
SURE_NAMES = 5
SAMPLE_ROWS = 30


@dataclass(frozen=True)
class Header:
    """With no header in the file, the headings are empty and `row` is the first of data."""

    row: Row
    headings: list[Heading]
    # The first rows of data.
    sample: list[Row]
    # The lines of text between the header and the data that were not understood.
    skipped: list[int]
    known: int = 0

    @property
    def is_absent(self) -> bool:
        return self.row is self.sample[0]

    def label(self, index: int) -> str:
        text = self.headings[index].text
        return f"{index + 1} ({text:.40})" if text else str(index + 1)


def find_header(sheet: Sheet, spellings: Mapping[str, str], mapped: Collection[str]) -> Header:
    """`mapped` are headings that the user has named."""
    head, named = sheet.head, {squashed(text) for text in mapped}
    rows = [row for row in head if not row.is_comment]
    if not rows:
        raise Fault("it has no rows. Give an influent file with a time, a flow and concentrations.")
    width = Counter(row.width for row in rows[-9:][::-1]).most_common(1)[0][0]

    def known(row: Row) -> int:
        cells = [cell for cell in row.cells if LETTERS.search(cell) and not is_value(cell)]
        found = {squashed(c) if squashed(c) in named else read_heading(c, spellings).quantity for c in cells}
        return len(found - {""})

    scores = {row.line: known(row) for row in head if LETTERS.search("".join(row.cells))}
    comments = [row for row in head if row.is_comment and row.line < rows[0].line]
    commented = [
        row
        for row in comments
        if scores.get(row.line, 0) >= (2 if row.width == width else SURE_NAMES)
        if row.width == width or row is comments[-1]
    ]
    # Of equals, a header is wider than a title.
    best = max(rows, key=lambda row: (scores.get(row.line, 0), min(row.width, width)))
    if scores.get(best.line, 0) >= 2 and (best.width >= width - 1 or _is_above_data(best, rows)):
        header = best
    elif commented:
        header = commented[-1]
    else:
        first = next((row for row in rows if _values(row) >= 2 and 2 * row.width > width), None)
        if first is None:
            raise Fault(
                "it has no rows of numbers. Give an influent file with a time, a flow and concentrations."
            )
        above = [row for row in rows if row.line < first.line and row.width >= max(2, width - 1)]
        above = [row for row in above if sum(map(is_unit, row.cells)) < 2] or above
        if not above:
            sample = [row for row in rows if row.line >= first.line][:SAMPLE_ROWS]
            return Header(first, [Heading("")] * len(first.cells), sample, [])
        header = above[-1]
    return replace(_header_at(header, sheet, spellings), known=scores.get(header.line, 0))


def _values(row: Row) -> int:
    return sum(map(is_value, row.cells))


def _is_above_data(row: Row, rows: list[Row]) -> bool:
    """A narrow row with known names may be a title, such as "Flow and COD"."""
    return (
        any(0 < other.width <= len(row.cells) for other in rows[-3:] if other is not row) or row is rows[-1]
    )


def _header_at(row: Row, sheet: Sheet, spellings: Mapping[str, str]) -> Header:
    above = [other for other in sheet.head if other.line == row.line - 1 and not other.is_comment]
    below = [other for other in sheet.head if other.line > row.line]
    start = next((n for n, other in enumerate(below) if not other.is_comment and _is_data(other)), None)
    if start is None:
        raise Fault("it has a header but no rows. Add the values.", row.line)
    sample = [other for other in below[start:] if not other.is_comment][:SAMPLE_ROWS]
    by_blanks = sheet.form.get("separator") == "blanks"
    if sheet.is_worksheet:
        row = row._replace(cells=row.cells + [""] * (max(len(r.cells) for r in sample) - len(row.cells)))
    texts = [cell.strip() for cell in row.cells]
    if above and not by_blanks:
        texts = _with_groups(texts, above[0])
    headings = [read_heading(text, spellings) for text in texts]

    units = next((other for other in below[:start] + above if _gives_units(other, row, headings)), None)
    if units:
        if by_blanks and units.width != row.width:
            raise Fault(f"it has {units.width} units for {row.width} columns. Give one for each.", units.line)
        headings = [_with_unit(heading, units, index) for index, heading in enumerate(headings)]
    if by_blanks and len(sample[0].cells) == len(headings) + 1:
        # One heading stands over a date and its clock.
        for index in [n for n, cell in enumerate(sample[0].cells) if is_clock(cell)][:1]:
            headings.insert(index, read_heading("time", spellings))
            row = row._replace(cells=[*row.cells[:index], "time", *row.cells[index:]])
    skipped = [other.line for other in below[:start] if other is not units and not other.is_comment]
    return Header(row, headings, sample, skipped)


def _is_data(row: Row) -> bool:
    return any(is_value(cell) and not is_unit(cell) for cell in row.cells)


def _with_groups(texts: list[str], above: Row) -> list[str]:
    """A row above may say where each run of columns was measured, or hold a heading that spans both rows."""
    cells = [above.cell(index) for index in range(len(texts))]
    if sum(map(bool, cells)) < 2 and not any(cells[1:]):
        return texts
    group, joined = "", []
    for text, cell in zip(texts, cells, strict=True):
        group = plain(cell) or group
        is_elsewhere = ELSEWHERE.search(group) and not INLET & set(group.split())
        joined.append(f"{group} {text}" if text and is_elsewhere else text or cell)
    return joined


def _gives_units(row: Row, header: Row, headings: list[Heading]) -> bool:
    units = [n for n, cell in enumerate(row.cells) if is_unit(cell.strip().strip("()[]"))]
    if row.is_comment and row.width != header.width:
        return False
    if row.line < header.line:
        return len(units) > 1 and row.width >= header.width - 1
    return bool(units) or any(h.quantity and "/" in row.cell(n) for n, h in enumerate(headings))


def _with_unit(heading: Heading, units: Row, index: int) -> Heading:
    unit = re.sub(r"^[(\[](.*)[)\]]$", r"\1", units.cell(index))
    if squashed(unit) in NO_UNIT:
        return heading
    if heading.quantity and is_unit(heading.unit):
        if is_unit(unit) and not _is_same(unit, heading.unit):
            message = f"'{unit}' is not the unit that the heading gives, {heading.unit}. Remove one."
            raise Fault(message, units.line, str(index + 1))
        return heading
    return replace(heading, unit=f"{unit} {heading.unit}".strip())


def _is_same(one: str, other: str) -> bool:
    for ours in ("m3/d", "g/m3", "mol/m3", "g/d", "degC", "d"):
        try:
            return converter(one, ours) == converter(other, ours)
        except InputError:
            continue
    return squashed(one) == squashed(other)
