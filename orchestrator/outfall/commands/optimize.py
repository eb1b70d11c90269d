"""`outfall optimize`."""

from pathlib import Path
from typing import Annotated

from typer import Option

import outfall
from outfall.commands.common import Changes, Influent, Json, Warmup, app, deliver, values_of
from outfall.commands.measures import UnitSystem
from outfall.commands.studies import Scheduler, StudyName, Workers

Weather = Annotated[Path | None, Option(metavar="FILE", help="For cases of that weather. Default: made up.")]
Fronts = Annotated[
    list[str] | None,
    Option("--front", metavar="KEY[=A,B,...]", help="Also optimise at these values of a limit. Repeatable."),
]
Out = Annotated[
    Path | None, Option(metavar="DIR", help="Write summary.json, report.html and plant.toml here.")
]


@app.command()
def optimize(
    study: StudyName,
    influent: Influent = None,
    warmup: Warmup = None,
    rain: Weather = None,
    storm: Weather = None,
    fronts: Fronts = None,
    out: Out = None,
    changes: Changes = None,
    workers: Workers = None,
    scheduler: Scheduler = None,
    units: UnitSystem = "si",
    as_json: Json = False,
) -> None:
    """Find the cheapest design and operation that meets the limits."""
    from outfall.optimization.optimum import optimum_of
    from outfall.optimization.plant_files import refuse_overwriting
    from outfall.optimization.reading import Feeds, read_problem
    from outfall.results.folder import REPORT, SUMMARY, check_folder
    from outfall.terminal.optimum import show_optimum

    parts = (front.partition("=") for front in fronts or ())
    limits = {key.strip(): values.split(",") if values else [] for key, _, values in parts}
    problem = read_problem(study, Feeds(influent, warmup, rain, storm), values_of(changes), limits)
    if out:
        # Before the search, so that none is lost to a folder that cannot be used.
        check_folder(out, (SUMMARY, REPORT))
        refuse_overwriting(problem, out)
    optimum = optimum_of(problem, workers, scheduler, progress=True)
    deliver(optimum.summary, as_json, lambda: show_optimum(optimum.summary, units))
    if out:
        optimum.save(out)
    if not optimum.feasible:
        raise outfall.OutfallError(optimum.summary["message"])
