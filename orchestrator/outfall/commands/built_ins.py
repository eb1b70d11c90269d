"""`outfall list` and `outfall init`."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

import outfall
from outfall.commands.common import (
    Json,
    app,
    deliver,
)


@app.command("list")
def list_built_ins(as_json: Json = False) -> None:
    """List the built-in units, plants, studies and price books."""
    from outfall.terminal.listings import show_catalogue

    catalogue = outfall.catalogue()
    deliver(catalogue, as_json, lambda: show_catalogue(catalogue))


@app.command()
def init(
    name: Annotated[str, Argument(help="A built-in plant, study or price book.")],
    out: Annotated[Path | None, Option(metavar="FILE", help="Default: NAME.toml.")] = None,
    as_json: Json = False,
) -> None:
    """Write a commented copy of a built-in, to edit."""
    path = outfall.init(name, out)
    deliver({"file": str(path)}, as_json, lambda: print(f"Wrote {path}"))
