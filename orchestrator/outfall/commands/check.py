"""`outfall check`."""

from typing import Annotated

from typer import Argument, Option

import outfall
from outfall.commands.common import (
    Changes,
    Json,
    app,
    deliver,
    values_of,
)


@app.command()
def check(
    target: Annotated[
        str, Argument(metavar="FMU|PLANT|STUDY|INFLUENT", help="What to examine. Any code in it is run.")
    ],
    plant: Annotated[
        str | None, Option("--plant", metavar="PLANT", help="Read the influent as this plant would.")
    ] = None,
    changes: Changes = None,
    as_json: Json = False,
) -> None:
    """Show how an influent file is read, or say whether an FMU can join a plant or a plant can run."""
    from outfall.terminal.influent import show_influent
    from outfall.terminal.listings import show_check

    report = outfall.check(target, set=values_of(changes), plant=plant)
    show = show_influent if report["kind"] == "influent" else show_check
    deliver(report, as_json, lambda: show(report))
    if not report["ok"]:
        raise outfall.InputError("\n".join(report["problems"]))
