"""What `sweep` prints."""

from collections.abc import Iterator
from pathlib import Path
from typing import Any

from outfall.sweeping.result import Sweep
from outfall.sweeping.tables import describe, tables, verdict
from outfall.terminal.measures import System, shown_unit, shown_value
from outfall.terminal.tables import plain_console, print_text_table

MOST_ROWS = 50
Figures = dict[str, Any]


def show_sweep(sweep: Sweep, out: Path | None, system: System = "si") -> None:
    (summary, records), console = _in_system(sweep, system), plain_console()
    console.print(describe(summary), soft_wrap=True)
    if summary["influent"]:
        console.print(f"Influent: {summary['influent']['name']}", soft_wrap=True)
    console.print()
    for table in tables(summary, records, MOST_ROWS):
        print_text_table(table)
    if said := verdict(summary):
        console.print(said, soft_wrap=True)
    where = f"Every case is in {out / 'table.csv'}." if out else "--out DIR writes every case to table.csv."
    console.print(where, soft_wrap=True)


def _in_system(sweep: Sweep, system: System) -> tuple[Figures, Iterator[Figures]]:
    """The summary and the rows, with what the tables show of them converted."""
    summary, units = sweep.summary, sweep.summary["units"]

    def shown(value: Any, key: str, statistic: str = "") -> Any:
        if key not in units or not isinstance(value, int | float):
            return value
        return shown_value(value, units[key], system, difference=statistic == "sd")

    def row(values: Figures) -> Figures:
        return {key: shown(value, key) for key, value in values.items()}

    def results(part: Figures) -> Figures:
        spreads = part["results"].items()
        return {key: {name: shown(v, key, name) for name, v in spread.items()} for key, spread in spreads}

    converted = {
        "units": {key: shown_unit(unit, system) for key, unit in units.items()},
        "results": results(summary),
        "limits": {
            key: limit | {end: shown(limit[end], key) for end in ("min", "max")}
            for key, limit in summary["limits"].items()
        },
        "points": [
            point | {"values": row(point["values"]), "results": results(point)}
            for point in summary["points"][:MOST_ROWS]
        ],
    }
    return summary | converted, map(row, sweep._records())
