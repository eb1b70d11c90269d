"""`outfall run` and `outfall steady`."""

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


@app.command()
def run(
    plant: PlantName,
    influent: Influent = None,
    warmup: Warmup = None,
    step: Step = None,
    evaluate_last: EvaluateLast = None,
    fused: Fused = False,
    jacobi: Jacobi = False,
    tolerance: Tolerance = None,
    runtime: RuntimeOption = "native",
    prices: Prices = None,
    out: Out = None,
    changes: Changes = None,
    units: UnitSystem = "si",
    as_json: Json = False,
) -> None:
    """Run a plant, and print its effluent, criteria and cost."""
    result = load_plant(plant, changes, prices, out).run(
        influent,
        warmup=warmup,
        step=step,
        evaluate_last=evaluate_last,
        fused=fused,
        jacobi=jacobi,
        tolerance=tolerance,
        runtime=runtime,
        progress=True,
    )
    deliver_result(result, out, as_json, units)


@app.command()
def steady(
    plant: PlantName,
    influent: Influent = None,
    prices: Prices = None,
    out: Out = None,
    changes: Changes = None,
    units: UnitSystem = "si",
    as_json: Json = False,
) -> None:
    """Find a plant's steady state under its mean influent."""
    result = load_plant(plant, changes, prices, out).steady(influent, progress=True)
    deliver_result(result, out, as_json, units)
