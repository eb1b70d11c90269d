"""What `sweep` prints."""

from pathlib import Path

from outfall.report.numbers import NO_BREAK_SPACE, Number
from outfall.sweeping.result import Sweep
from outfall.sweeping.tables import Cell, describe, tables, verdict
from outfall.terminal.tables import figure_text, plain_console, print_table

MOST_ROWS = 50


def show_sweep(sweep: Sweep, out: Path | None) -> None:
    summary, console = sweep.summary, plain_console()
    console.print(describe(summary), soft_wrap=True)
    if summary["influent"]:
        console.print(f"Influent: {summary['influent']['name']}", soft_wrap=True)
    console.print()
    for table in tables(summary, sweep._records(), MOST_ROWS):
        console.print(f"{table.title}. {table.note}" if table.note else table.title, soft_wrap=True)
        print_table(table.header, [list(map(_text, row)) for row in table.rows])
    if said := verdict(summary):
        console.print(said, soft_wrap=True)
    where = f"Every case is in {out / 'table.csv'}." if out else "--out DIR writes every case to table.csv."
    console.print(where, soft_wrap=True)


def _text(cell: Cell) -> str:
    return str(cell).replace(NO_BREAK_SPACE, " ") if isinstance(cell, str | Number) else figure_text(cell)
