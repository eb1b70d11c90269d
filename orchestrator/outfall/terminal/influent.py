"""What `check` prints of an influent file."""

from collections.abc import Mapping
from typing import Any

from outfall.durations import describe
from outfall.terminal.tables import figure_text, plain_console, print_table

MOST_GAPS = 3


def show_influent(report: Mapping[str, Any]) -> None:
    if not report["ok"]:
        return
    console, period, gaps = plain_console(), report["period"], report["gaps"]
    form = ", ".join(f"{key} {value}" for key, value in report["file"].items())
    dates = f"{period['start']} to {period['end']}, " if period["start"] else ""
    spacing = f", {describe(period['spacing_seconds'])} apart" if period["spacing_seconds"] else ""
    longest = ", ".join(
        f"{gap['days']:.3g} d after line {gap['after_line']}" for gap in gaps["longest"][:MOST_GAPS]
    )
    console.print(
        f"{report['name']}: {form}",
        f"Period: {dates}{period['days']:.4g} days in {period['rows']} rows{spacing}",
        f"Gaps between rows: {gaps['count']}; the longest: {longest}\n"
        if longest
        else "Gaps between rows: none\n",
        sep="\n",
        soft_wrap=True,
    )
    units = report["units"]
    print_table(
        ["Quantity", "Column", "Read in", "Missing", "Range"],
        ([name, *_column_cells(column, units.get(name, ""))] for name, column in report["columns"].items()),
        numbers=False,
    )
    print_table(
        ["As the plant gets it", "Mean, by flow", "Unit", "Load, kg/d"],
        (
            [name, figure_text(mean), units[name], figure_text(report["loads"].get(name))]
            for name, mean in report["means"].items()
        ),
    )
    for assumption in report["assumptions"]:
        console.print(f"Assumed: {assumption}", soft_wrap=True)


def _column_cells(column: Mapping[str, Any], unit: str) -> list[str]:
    if "constant" in column:
        return ["constant", "", "", f"{figure_text(column['constant'])} {unit}"]
    place = ", ".join(
        f"{n} {text}".strip() for n, text in zip(column["numbers"], column["headings"], strict=True)
    )
    if "missing" not in column:
        return [place, column["unit"], "", ""]
    extent = f"{figure_text(column['min'])} to {figure_text(column['max'])} {unit}"
    return [place, column["unit"], str(column["missing"]), extent]
