"""`outfall sweep`."""

from pathlib import Path
from typing import Annotated

from typer import Option

from outfall.commands.common import Changes, Influent, Json, Warmup, app, deliver, values_of
from outfall.commands.measures import UnitSystem
from outfall.commands.studies import Scheduler, StudyName, Workers

Folder = Annotated[
    Path | None, Option(metavar="DIR", help="Write table.csv, summary.json and report.html here, and resume.")
]


@app.command()
def sweep(
    study: StudyName,
    influent: Influent = None,
    warmup: Warmup = None,
    workers: Workers = None,
    scheduler: Scheduler = None,
    out: Folder = None,
    changes: Changes = None,
    units: UnitSystem = "si",
    as_json: Json = False,
) -> None:
    """Run a plant over a grid or over samples, and print percentiles and the risk of breaking each limit."""
    from outfall.sweeping import running
    from outfall.terminal.sweep import show_sweep

    result = running.sweep(
        study,
        influent,
        warmup=warmup,
        set=values_of(changes),
        workers=workers,
        scheduler=scheduler,
        out=out,
        progress=True,
    )
    content = result.summary | {"table": list(result._records())} if as_json else result.summary
    deliver(content, as_json, lambda: show_sweep(result, out, units))
