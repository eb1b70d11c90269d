"""The sheets of an xlsx workbook, with the values that its formulas last gave."""

import datetime
import io
import warnings
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import openpyxl

from outfall.files import MEGABYTE
from outfall.influents.cells import Row, Sheet
from outfall.influents.notes import Fault

MOST_UNPACKED_MEGABYTES = 300


class Worksheet(Sheet):
    is_worksheet = True

    def __init__(self, sheet: Any) -> None:
        self._sheet, self.name, self.hidden = sheet, str(sheet.title), sheet.sheet_state != "visible"
        self.form = {"sheet": self.name}
        # Some programs state a size that is too small.
        sheet.reset_dimensions()

    def rows(self, first_line: int = 1) -> Iterator[Row]:
        rows = enumerate(self._sheet.iter_rows(min_row=first_line, values_only=True), start=first_line)
        while True:
            with _reading():
                line, values = next(rows, (0, ()))
            if not line:
                return
            if any(cells := [_text(value) for value in values]):
                yield Row(line, cells)


def worksheets(content: bytes) -> list[Worksheet]:
    with _reading():
        size = sum(member.file_size for member in zipfile.ZipFile(io.BytesIO(content)).infolist())
    if size > MOST_UNPACKED_MEGABYTES * MEGABYTE:
        raise Fault(
            f"it unpacks to more than {MOST_UNPACKED_MEGABYTES} MB, the limit. Save the sheet as CSV."
        )
    with _reading():
        book = openpyxl.load_workbook(io.BytesIO(content), read_only=True, data_only=True, keep_links=False)
        return [Worksheet(sheet) for sheet in book.worksheets]


@contextmanager
def _reading() -> Iterator[None]:
    """openpyxl warns of styles that it drops, and a damaged file may make it raise anything."""
    try:
        with warnings.catch_warnings(action="ignore"):
            yield
    except Exception as error:
        raise Fault(
            f"it is no readable xlsx workbook ({error!s:.80}). Save it again as xlsx or CSV."
        ) from None


def _text(value: object) -> str:
    if value is None:
        return ""
    if isinstance(value, float):
        # The exponent tells a stored number from a text such as 1.234, which may mean 1234.
        return text if "e" in (text := repr(value)) else f"{text}e0"
    if isinstance(value, datetime.timedelta):
        minutes, seconds = divmod(round(value.total_seconds()), 60)
        return f"{minutes // 60}:{minutes % 60:02}:{seconds:02}"
    return str(value).strip()
