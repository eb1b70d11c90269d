"""The cells below the header, column by column. Only the wanted ones are kept, to save memory."""

import re
from collections.abc import Iterator, Mapping
from itertools import islice

import numpy as np
from numpy.typing import NDArray

from outfall.influents.cells import MOST_ROWS, Cells, Row, Sheet, too_many_rows
from outfall.influents.dates import is_date
from outfall.influents.layout import Layout, index_of
from outfall.influents.needs import TIME
from outfall.influents.notes import Fault, Notes, listed
from outfall.influents.sniffing import is_value
from outfall.influents.vocabulary import squashed

ROWS_AT_ONCE = 10_000
STATISTIC = re.compile(
    r"(?:grand|sub|monthly|annual|yearly|weekly)?"
    r"(?:totals?|sum|summe|gesamt|mean|average|avg|mittel(?:wert)?|moyenne|median|min(?:imum)?|max(?:imum)?|count|"
    r"st(?:andar)?d?dev(?:iation)?)"
)
TEXT = np.dtypes.StringDType()


def read_body(sheet: Sheet, layout: Layout, only: Mapping[str, str | int], notes: Notes) -> dict[int, Cells]:
    header = layout.header
    wanted = sorted({index for indices in layout.columns.values() for index in indices})
    if not only and (plain := sheet.numbers(header.sample[0].line)):
        lines, values = plain
        if max(wanted, default=0) < values.shape[1] <= header.row.width:
            return {index: Cells(values[:, index], lines, header.label(index)) for index in wanted}

    skipped = list(header.skipped)
    rows = _data_rows(sheet, layout, wanted or [0], skipped)
    if conditions := {index_of(header, key): squashed(str(text)) for key, text in only.items()}:
        rows = (row for row in rows if all(squashed(row.cell(n)) == text for n, text in conditions.items()))
    numbers: list[NDArray[np.int64]] = []
    chunks = []
    while chunk := list(islice(rows, ROWS_AT_ONCE)):
        if len(numbers) * ROWS_AT_ONCE + len(chunk) > MOST_ROWS:
            raise too_many_rows()
        numbers.append(np.array([row.line for row in chunk]))
        chunks.append({n: np.array([row.cells[n].strip() for row in chunk], dtype=TEXT) for n in wanted})
    if not chunks:
        asked = listed(f"{key} = {text}" for key, text in only.items())
        raise Fault(
            f"no row has {asked}. Correct `only` under [influent]." if only else "it has no rows of data."
        )
    if skipped:
        notes.warn(f"these lines are totals or text, and were left out: {listed(skipped)}.")
    lines = np.concatenate(numbers)
    return {n: Cells(np.concatenate([c.pop(n) for c in chunks]), lines, header.label(n)) for n in wanted}


def _data_rows(sheet: Sheet, layout: Layout, wanted: list[int], skipped: list[int]) -> Iterator[Row]:
    header = layout.header
    time = (layout.columns[TIME] or [0])[0]
    width, names = len(header.row.cells), [squashed(cell) for cell in header.row.cells if cell.strip()]
    # Every row may end in a separator.
    longest = max(width, min(len(row.cells) for row in header.sample))
    last = max(wanted)
    footnotes: list[Row] = []
    for row in sheet.rows(header.sample[0].line):
        cells = row.cells
        if row.is_comment:
            continue
        if not (cells[0][:1].isdigit() and row.cell(time)[:1].isdigit() and len(cells) > 1 and cells[1]):
            texts = [squashed(cell) for cell in cells if cell.strip()]
            is_header = texts == names and not header.is_absent
            if is_header or not any(map(row.cell, wanted)) or _is_total(row, time, header.sample[0]):
                skipped.append(row.line)
                continue
            if not is_value(row.cell(time)) and 2 * sum(map(is_value, cells)) < min(len(texts), 3):
                footnotes.append(row)
                continue
        if footnotes:
            # Text between the rows may announce other data, such as the effluent's.
            text = " ".join(footnotes[0].cells).strip()
            raise Fault(
                f"'{text:.40}' stands between the rows. Remove it, or begin it with '# '.", footnotes[0].line
            )
        if sheet.is_worksheet:
            cells += [""] * (last + 1 - len(cells))
        elif len(cells) <= last or (len(cells) > width and _has_slipped(row, layout, longest)):
            raise Fault(
                f"it has {len(cells)} values where line {header.row.line} has {width}. Correct the row. "
                "A number that holds the separator needs quotes.",
                row.line,
            )
        yield row
    skipped += [row.line for row in footnotes]


def _is_total(row: Row, time: int, first: Row) -> bool:
    when = row.cell(time)
    label = when or next((cell for cell in row.cells if cell.strip()), "")
    # Beside its label, the time's column may have been summed too.
    is_sum = squashed(row.cell(0)) in ("total", "sum") and row.cell(0) != first.cell(0) and not is_date(when)
    return is_sum or bool(STATISTIC.fullmatch(squashed(label)))


def _has_slipped(row: Row, layout: Layout, longest: int) -> bool:
    """Whether a row that is longer than the header has moved a value into the next column."""
    width = len(layout.header.row.cells)
    if layout.is_benchmark:
        return row.width > layout.header.row.width
    return row.width > width or (len(row.cells) > longest and row.width == width)
