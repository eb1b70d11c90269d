"""What `sweep` prints."""

from pathlib import Path

from outfall.sweeping.result import Sweep
from outfall.sweeping.tables import describe, tables
from outfall.terminal.tables import plain_console, print_table

MOST_ROWS = 50


def show_sweep(sweep: Sweep, out: Path | None) -> None:
    summary, console = sweep.summary, plain_console()
    console.print(describe(summary), soft_wrap=True)
    if summary["influent"]:
        console.print(f"Influent: {summary['influent']['name']}", soft_wrap=True)
    console.print()
    for table in tables(summary, sweep._records(), MOST_ROWS):
        console.print(table.title, soft_wrap=True)
        print_table(table.header, table.rows)
    where = f"Every case is in {out / 'table.csv'}." if out else "--out DIR writes every case to table.csv."
    console.print(where, soft_wrap=True)
