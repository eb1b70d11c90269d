"""`outfall run` and `outfall steady`."""

from pathlib import Path
from typing import Annotated

from typer import Option

import outfall
from outfall.commands.common import (
    Changes,
    EvaluateLast,
    Fused,
    Influent,
    Jacobi,
    Json,
    Out,
    PlantName,
    Prices,
    RuntimeOption,
    Step,
    Tolerance,
    Warmup,
    app,
    deliver_result,
    load_plant,
)
from outfall.commands.measures import UnitSystem

SaveState = Annotated[Path | None, Option(metavar="FILE", help="Write the plant's final state here.")]
StartFrom = Annotated[Path | None, Option(metavar="FILE", help="Go on from a state that was saved.")]


@app.command()
def run(
    plant: PlantName,
    influent: Influent = None,
    warmup: Warmup = None,
    start_from: StartFrom = None,
    step: Step = None,
    evaluate_last: EvaluateLast = None,
    fused: Fused = False,
    jacobi: Jacobi = False,
    tolerance: Tolerance = None,
    runtime: RuntimeOption = "native",
    prices: Prices = None,
    out: Out = None,
    save_state: SaveState = None,
    changes: Changes = None,
    units: UnitSystem = "si",
    as_json: Json = False,
) -> None:
    """Run a plant, and print its effluent, criteria and cost."""
    result = _load(plant, changes, prices, out, save_state).run(
        influent,
        warmup=warmup,
        start_from=start_from,
        step=step,
        evaluate_last=evaluate_last,
        fused=fused,
        jacobi=jacobi,
        tolerance=tolerance,
        runtime=runtime,
        progress=True,
    )
    _deliver(result, out, save_state, as_json, units)


@app.command()
def steady(
    plant: PlantName,
    influent: Influent = None,
    prices: Prices = None,
    out: Out = None,
    save_state: SaveState = None,
    changes: Changes = None,
    units: UnitSystem = "si",
    as_json: Json = False,
) -> None:
    """Find a plant's steady state under its mean influent."""
    result = _load(plant, changes, prices, out, save_state).steady(influent, progress=True)
    _deliver(result, out, save_state, as_json, units)


def _load(
    name: str, changes: list[str] | None, prices: str | None, out: Path | None, state_file: Path | None
) -> "outfall.Plant":
    plant = load_plant(name, changes, prices, out)
    if state_file:
        from outfall.master.saved_state import refuse_unsavable
        from outfall.results.state_file import check_place

        refuse_unsavable(plant._flowsheet)
        check_place(state_file)
    return plant


def _deliver(
    result: "outfall.Result", out: Path | None, state_file: Path | None, as_json: bool, units: UnitSystem
) -> None:
    if state_file:
        result.save_state(state_file)
    deliver_result(result, out, as_json, units)
