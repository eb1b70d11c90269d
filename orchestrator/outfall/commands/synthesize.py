"""`outfall synthesize`."""

from pathlib import Path
from typing import Annotated

from typer import Option

import outfall
from outfall.commands.common import Json, app, deliver, values_of
from outfall.commands.measures import UnitSystem
from outfall.commands.studies import StudyName, Workers

Out = Annotated[
    Path | None,
    Option(metavar="DIR", help="Write summary.json, report.html and the route's plant.toml here."),
]
Changes = Annotated[
    list[str] | None,
    Option("--set", metavar="KEY=VALUE", help="Change the study, as in limits.TN=15. Repeatable."),
]


@app.command()
def synthesize(
    study: StudyName,
    out: Out = None,
    changes: Changes = None,
    workers: Workers = None,
    units: UnitSystem = "si",
    as_json: Json = False,
) -> None:
    """Choose the cheapest treatment train that meets the limits, and say how safe that choice is."""
    from outfall.synthesis.result import check_destination
    from outfall.terminal.synthesis import show_synthesis

    if out:
        check_destination(out)
    result = outfall.synthesize(study, set=values_of(changes), workers=workers, progress=True)
    deliver(result.summary, as_json, lambda: show_synthesis(result.summary, units))
    if out:
        result.save(out)
    if not result.feasible:
        raise outfall.OutfallError(result.summary["diagnosis"])
