"""`outfall compare`."""

from typing import Annotated

from typer import Argument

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
    Warmup,
    app,
    deliver,
    values_of,
)
from outfall.commands.measures import UnitSystem
from outfall.results.folder import check_folder


@app.command()
def compare(
    plants: Annotated[list[str], Argument(metavar="PLANT...", help="The first is the reference.")],
    influent: Influent = None,
    warmup: Warmup = None,
    step: Step = None,
    evaluate_last: EvaluateLast = None,
    fused: Fused = False,
    jacobi: Jacobi = False,
    runtime: RuntimeOption = "native",
    prices: Prices = None,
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
        runtime=runtime,
        set=values_of(changes),
        prices=prices,
        progress=True,
    )
    deliver(comparison.summary, as_json, lambda: show_comparison(comparison.summary, units))
    if out:
        comparison.save(out)
