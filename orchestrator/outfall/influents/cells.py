"""A table as it was saved, before anything in it has a meaning."""

from abc import ABC, abstractmethod
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import islice
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from outfall.influents.notes import Fault

MOST_ROWS = 2_000_000
MOST_COLUMNS = 2000
# The header is looked for in this many rows that are not empty.
HEAD_ROWS = 100

Array = NDArray[np.float64]


class Row(NamedTuple):
    line: int
    cells: list[str]
    is_comment: bool = False

    @property
    def width(self) -> int:
        """Up to the last cell that is not empty."""
        return next((n for n in range(len(self.cells), 0, -1) if self.cells[n - 1].strip()), 0)

    def cell(self, index: int) -> str:
        return self.cells[index].strip() if index < len(self.cells) else ""


class Sheet(ABC):
    """The rows of a text file or of a worksheet."""

    # How it was saved, for `outfall check`.
    form: dict[str, str]
    # A worksheet's numbers are no text, and its cells cannot slip into the next column.
    is_worksheet = False

    @abstractmethod
    def rows(self, first_line: int = 1) -> Iterator[Row]:
        """Those that are not empty."""

    def numbers(self, first_line: int) -> tuple[NDArray[np.int64], Array] | None:
        """The lines and their values at once, if there is nothing but plain numbers."""
        return None

    @cached_property
    def head(self) -> list[Row]:
        rows: list[Row] = []
        room = HEAD_ROWS
        # Comments may be many, so only the last of a run is sure of a place.
        for row in islice(self.rows(), 100 * HEAD_ROWS):
            if len(row.cells) > MOST_COLUMNS and row.width > MOST_COLUMNS:
                raise Fault(f"it has more than {MOST_COLUMNS} columns, the limit. Remove some.", row.line)
            rows.append(row)
            if not (room := room - (not row.is_comment)):
                break
        return rows


@dataclass(frozen=True)
class Cells:
    """One column below the header: texts, or numbers where the whole file was plain."""

    values: NDArray[Any]
    lines: NDArray[np.int64]
    label: str

    @property
    def is_text(self) -> bool:
        return self.values.dtype.kind != "f"

    def fault(self, row: Any, message: str) -> Fault:
        return Fault(message, int(self.lines[row]), self.label)

    def only(self, rows: NDArray[np.bool_]) -> "Cells":
        return replace(self, values=self.values[rows], lines=self.lines[rows])


def too_many_rows() -> Fault:
    return Fault(f"it has more than {MOST_ROWS} rows, the limit. Shorten it, or take means over more time.")
