"""`outfall compare`."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

import outfall
from outfall.commands.common import (
    Changes,
    EvaluateLast,
    Fused,
    Influent,
    Jacobi,
    Json,
    Out,
    Prices,
    RuntimeOption,
    Step,
    Tolerance,
    Warmup,
    app,
    deliver,
    values_of,
)
from outfall.commands.measures import UnitSystem
from outfall.commands.studies import Scheduler, Workers
from outfall.results.folder import check_folder

Robustness = Annotated[
    bool,
    Option("--robustness", help="Run each under eight perturbations too, and give its Robustness Index."),
]
Perturbations = Annotated[str | None, Option(metavar="FILE", help="Your own list in place of those eight.")]
Weather = Annotated[
    Path | None,
    Option(metavar="FILE", help="For --robustness. Default: beside the influent, else synthetic."),
]


@app.command()
def compare(
    plants: Annotated[list[str], Argument(metavar="PLANT...", help="The first is the reference.")],
    influent: Influent = None,
    warmup: Warmup = None,
    step: Step = None,
    evaluate_last: EvaluateLast = None,
    fused: Fused = False,
    jacobi: Jacobi = False,
    tolerance: Tolerance = None,
    runtime: RuntimeOption = "native",
    prices: Prices = None,
    robustness: Robustness = False,
    perturbations: Perturbations = None,
    rain: Weather = None,
    storm: Weather = None,
    workers: Workers = None,
    scheduler: Scheduler = None,
    out: Out = None,
    changes: Changes = None,
    units: UnitSystem = "si",
    as_json: Json = False,
) -> None:
    """Run plants alike, and print one table with differences, payback and break-even prices."""
    from outfall.terminal.comparison import show_comparison

    if out:
        check_folder(out)
    comparison = outfall.compare(
        plants,
        influent,
        warmup=warmup,
        step=step,
        evaluate_last=evaluate_last,
        fused=fused,
        jacobi=jacobi,
        tolerance=tolerance,
        runtime=runtime,
        set=values_of(changes),
        prices=prices,
        robustness=robustness,
        perturbations=perturbations,
        rain=rain,
        storm=storm,
        workers=workers,
        scheduler=scheduler,
        progress=True,
    )
    deliver(comparison.summary, as_json, lambda: show_comparison(comparison.summary, units))
    if out:
        comparison.save(out)
    summaries = comparison.summary["plants"].values()
    if failed := sum(
        len(summary["robustness"]["failed"]) for summary in summaries if "robustness" in summary
    ):
        raise outfall.SimulationError(f"{failed} of the perturbed runs failed. The warnings say why.")
