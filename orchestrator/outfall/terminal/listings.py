"""What `list` and `check` print."""

from collections.abc import Mapping
from typing import Any

from outfall.terminal.tables import plain_console, print_table


def show_catalogue(catalogue: Mapping[str, Mapping[str, str]]) -> None:
    for kind, entries in catalogue.items():
        if entries:
            print_table([kind.replace("_", " ").capitalize(), ""], entries.items(), numbers=False)


def show_check(report: Mapping[str, Any]) -> None:
    console = plain_console()
    for key in ("inputs", "outputs", "parameters"):
        if variables := report.get(key):
            listed = ", ".join(f"{name} ({unit})" if unit else name for name, unit in variables.items())
            console.print(f"{key.capitalize()}: {listed}\n", soft_wrap=True)
    for key in ("inlets", "outlets"):
        if report.get(key):
            console.print(f"{key.capitalize()}: {', '.join(report[key])}", soft_wrap=True)
    if "units" in report:
        print_table(["Unit, in stepping order", "Type"], report["units"].items(), numbers=False)
        if not report["fusable"]:
            console.print("It cannot be fused or exported, and finds its steady state by running.")
    if "plan" in report:
        console.print(report["plan"], soft_wrap=True)
    able = "can" if report["ok"] else "cannot"
    console.print(
        f"{report['name']} {able} {'join a plant' if report['kind'] == 'fmu' else 'run'}.", soft_wrap=True
    )
