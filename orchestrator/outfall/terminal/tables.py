"""Tables and numbers on the terminal."""

import sys
from collections.abc import Iterable, Sequence

from rich import box
from rich.console import Console
from rich.table import Table

from outfall.report.numbers import NO_BREAK_SPACE, Number
from outfall.report.text_table import Cell, TextTable


def plain_console() -> Console:
    """Users' names are printed as they are, never as markup."""
    # In a file or a pipe, no table need be folded.
    return Console(markup=False, emoji=False, highlight=False, width=None if sys.stdout.isatty() else 200)


def print_table(header: Sequence[str], rows: Iterable[Sequence[str]], *, numbers: bool = True) -> None:
    table = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False)
    for index, title in enumerate(header):
        table.add_column(title, justify="right" if index and numbers else "left", overflow="fold")
    for row in rows:
        table.add_row(*row)
    plain_console().print(table, "")


def print_text_table(table: TextTable) -> None:
    plain_console().print(f"{table.title}. {table.note}" if table.note else table.title, soft_wrap=True)
    print_table(table.header, [list(map(cell_text, row)) for row in table.rows])


def cell_text(cell: Cell) -> str:
    return str(cell).replace(NO_BREAK_SPACE, " ") if isinstance(cell, str | Number) else figure_text(cell)


def figure_text(value: float | None) -> str:
    if value is None:
        return ""
    return f"{value:,.0f}".replace(",", " ") if abs(value) >= 10_000 else f"{value:.5g}"


def whole(value: float) -> str:
    return f"{value:,.0f}".replace(",", " ")
