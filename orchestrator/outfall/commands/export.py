"""`outfall build` and `outfall export`."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

import outfall
from outfall.builtin import DEFAULT_PRICES
from outfall.commands.common import (
    Changes,
    Fmi,
    Json,
    PlantName,
    Platforms,
    Prices,
    RuntimeOption,
    Warmup,
    app,
    deliver,
    load_plant,
)


@app.command()
def build(
    out: Annotated[Path, Option(metavar="DIR", help="Write the FMUs here.")],
    units: Annotated[
        list[str] | None, Argument(metavar="[UNIT]...", help="Names or .py files. Default: all.")
    ] = None,
    fmi: Fmi = 2,
    platforms: Platforms = "this",
    runtime: RuntimeOption = "native",
    prices: Prices = None,
    influent: Annotated[Path | None, Option(metavar="FILE", help="The table of the influent FMU.")] = None,
    as_json: Json = False,
) -> None:
    """Write standalone FMUs for other tools."""
    book = prices or DEFAULT_PRICES
    paths = outfall.build(
        units or (),
        out=out,
        fmi=fmi,
        platforms=platforms,
        runtime=runtime,
        prices=book,
        influent=influent,
        progress=True,
    )
    files = {name: str(path) for name, path in paths.items()}
    deliver({"fmus": files}, as_json, lambda: print(*files.values(), sep="\n"))


@app.command()
def export(
    plant: PlantName,
    out: Annotated[Path, Option(metavar="FILE", help="NAME.ssp (coupled FMUs), NAME.fmu or NAME.mo.")],
    influent: Annotated[Path | None, Option(metavar="FILE", help="The influent to build in.")] = None,
    warmup: Warmup = None,
    fmi: Fmi = 2,
    platforms: Platforms = "this",
    prices: Prices = None,
    changes: Changes = None,
    as_json: Json = False,
) -> None:
    """Write a whole plant for other tools."""
    loaded = load_plant(plant, changes, prices, None)
    warnings = loaded.export(out, influent, warmup=warmup, fmi=fmi, platforms=platforms, progress=True)
    deliver({"file": str(out), "warnings": warnings}, as_json, lambda: print(f"Wrote {out}"))
