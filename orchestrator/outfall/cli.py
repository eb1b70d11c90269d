"""The `outfall` command. Each command is a thin call into the Python interface."""

import io
import json
import sys
from enum import StrEnum
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer
from typer import Argument, Option

import outfall
from outfall.builtin import DEFAULT_PRICES
from outfall.files import make_folder

if TYPE_CHECKING:
    from outfall.fmus.store import Runtime

app = typer.Typer(
    help="Simulate a wastewater plant as coupled FMUs and price it over its life. Try: outfall run bsm1",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
)


class RuntimeChoice(StrEnum):
    native = "native"
    python = "python"

    @property
    def runtime(self) -> "Runtime":
        return "native" if self is RuntimeChoice.native else "python"


PlantName = Annotated[str, Argument(metavar="PLANT", help="A built-in plant or a TOML file.")]
Influent = Annotated[
    Path | None, Option(metavar="FILE", help="The influent. Default: the plant's, else synthetic.")
]
Prices = Annotated[str | None, Option(metavar="BOOK", help="A built-in price book or a TOML file.")]
Out = Annotated[Path | None, Option(metavar="DIR", help="Write summary.json and timeseries.csv here.")]
Changes = Annotated[
    list[str] | None, Option("--set", metavar="UNIT.PARAMETER=VALUE", help="Change a value. Repeatable.")
]
Json = Annotated[bool, Option("--json", help="Print one JSON object instead of text.")]
RuntimeOption = Annotated[RuntimeChoice, Option(help="Compiled FMUs, or pythonfmu ones for debugging.")]


@app.command()
def run(
    plant: PlantName,
    influent: Influent = None,
    warmup: Annotated[
        Path | None, Option(metavar="FILE", help="An influent to pass first, unevaluated.")
    ] = None,
    step: Annotated[str | None, Option(metavar="TIME", help="The communication step, such as 5min.")] = None,
    evaluate_last: Annotated[
        str | None, Option(metavar="TIME", help="The time that counts, such as 7d.")
    ] = None,
    fused: Annotated[
        bool, Option("--fused", help="Run the plant as one FMU, with no coupling error.")
    ] = False,
    runtime: RuntimeOption = RuntimeChoice.native,
    prices: Prices = None,
    out: Out = None,
    changes: Changes = None,
    as_json: Json = False,
) -> None:
    """Run a plant, and print its effluent, criteria and cost."""
    result = _load(plant, changes, prices, out).run(
        influent,
        warmup=warmup,
        step=step,
        evaluate_last=evaluate_last,
        fused=fused,
        runtime=runtime.runtime,
        progress=True,
    )
    _deliver(result, out, as_json)


@app.command()
def steady(
    plant: PlantName,
    influent: Influent = None,
    prices: Prices = None,
    out: Out = None,
    changes: Changes = None,
    as_json: Json = False,
) -> None:
    """Find a plant's steady state under its mean influent."""
    _deliver(_load(plant, changes, prices, out).steady(influent, progress=True), out, as_json)


@app.command()
def build(
    out: Annotated[Path, Option(metavar="DIR", help="Write the FMUs here.")],
    units: Annotated[list[str] | None, Argument(metavar="[UNIT]...", help="Default: all.")] = None,
    runtime: RuntimeOption = RuntimeChoice.native,
    prices: Prices = None,
    influent: Annotated[Path | None, Option(metavar="FILE", help="The table of the influent FMU.")] = None,
    as_json: Json = False,
) -> None:
    """Write standalone FMUs for other tools."""
    book = prices or DEFAULT_PRICES
    paths = outfall.build(
        units or (), out=out, runtime=runtime.runtime, prices=book, influent=influent, progress=True
    )
    if as_json:
        _print_json({"fmus": {name: str(path) for name, path in paths.items()}})
    else:
        print(*paths.values(), sep="\n")


@app.command("list")
def list_built_ins(as_json: Json = False) -> None:
    """List the built-in units, plants and price books."""
    if as_json:
        _print_json(outfall.catalogue())
    else:
        from outfall.results.display import show_catalogue

        show_catalogue(outfall.catalogue())


@app.command()
def init(
    name: Annotated[str, Argument(help="A built-in plant or price book.")],
    out: Annotated[Path | None, Option(metavar="FILE", help="Default: NAME.toml.")] = None,
    as_json: Json = False,
) -> None:
    """Write a commented copy of a built-in, to edit."""
    path = outfall.init(name, out)
    if as_json:
        _print_json({"file": str(path)})
    else:
        print(f"Wrote {path}")


def _load(plant: str, changes: list[str] | None, prices: str | None, out: Path | None) -> "outfall.Plant":
    values = {}
    for change in changes or ():
        name, equals, value = change.partition("=")
        if not equals:
            raise outfall.InputError(
                f"--set {change}: write it as unit.parameter=VALUE, as in tank3.kla=200."
            )
        values[name.strip()] = value.strip()
    loaded = outfall.load(plant, set=values, prices=prices)
    if out:
        # Before the run, so that none is lost to a folder that cannot be made.
        make_folder(out)
    return loaded


def _deliver(result: "outfall.Result", out: Path | None, as_json: bool) -> None:
    if as_json:
        _print_json(result.summary)
    else:
        from outfall.results.display import show_summary

        show_summary(result.summary)
    for warning in result.summary["warnings"]:
        print(f"Warning: {warning}", file=sys.stderr)
    if out:
        result.save(out)


def _print_json(content: Any) -> None:
    print(json.dumps(content, indent=2, allow_nan=False))


def main() -> None:
    if isinstance(sys.stdout, io.TextIOWrapper):
        # A file's name may have letters that the console's code page lacks.
        sys.stdout.reconfigure(errors="backslashreplace")
    try:
        app(prog_name="outfall")
    except outfall.OutfallError as error:
        print(f"Error: {error}", file=sys.stderr)
        sys.exit(2 if isinstance(error, outfall.InputError) else 1)
