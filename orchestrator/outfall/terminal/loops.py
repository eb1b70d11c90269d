"""The benchmark's criteria for each control loop."""

from collections.abc import Mapping
from typing import Any

from outfall.terminal.measures import System, shown_unit, shown_value
from outfall.terminal.tables import figure_text, print_table

ERROR = {
    "mean": "mean",
    "max": "largest",
    "std": "standard deviation",
    "IAE": "IAE, times d",
    "ISE": "ISE, squared, times d",
}
HANDLE = {
    "mean": "mean",
    "min": "lowest",
    "max": "highest",
    "max_change": "largest change in 15 min",
    "std_of_changes": "standard deviation of changes",
}
# Those that are a value on the unit's scale, and not a difference.
LEVELS = ("mean", "min", "max")
LOOPS_IN_A_TABLE = 4


def show_loops(loops: Mapping[str, Any], system: System) -> None:
    names = list(loops)
    for first in range(0, len(names), LOOPS_IN_A_TABLE):
        shown = names[first : first + LOOPS_IN_A_TABLE]
        columns = [_column(loops[name], system) for name in shown]
        labels = ["Measures", "Set point", "Time on, %", "Error", *(f"  {text}" for text in ERROR.values())]
        labels += ["Handle", *(f"  {text}" for text in HANDLE.values())]
        print_table(["Control loops", *shown], zip(labels, *columns, strict=True))


def _column(loop: Mapping[str, Any], system: System) -> list[str]:
    error, handle = loop["error"], loop["handle"]
    factor = shown_value(1, error["unit"], system, difference=True)
    return [
        loop["measures"],
        figure_text(shown_value(loop["setpoint"], error["unit"], system)),
        f"{loop['active_percent']:.1f}",
        shown_unit(error["unit"], system),
        *(figure_text(round(error[key] * factor ** (2 if key == "ISE" else 1), 6)) for key in ERROR),
        shown_unit(handle["unit"], system),
        *(
            figure_text(shown_value(handle[key], handle["unit"], system, difference=key not in LEVELS))
            for key in HANDLE
        ),
    ]
