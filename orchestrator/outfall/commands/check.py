"""`outfall check`."""

from typing import Annotated

from typer import Argument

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
        str, Argument(metavar="FMU|PLANT|STUDY", help="An .fmu file, a plant or a study. Its code is run.")
    ],
    changes: Changes = None,
    as_json: Json = False,
) -> None:
    """Say whether an FMU can join a plant, or a plant can run, and what is wrong if not."""
    from outfall.terminal.listings import show_check

    report = outfall.check(target, set=values_of(changes))
    deliver(report, as_json, lambda: show_check(report))
    if not report["ok"]:
        raise outfall.InputError("\n".join(report["problems"]))
