"""The `outfall` command. Each command is a thin call into the Python interface."""

import io
import json
import sys
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Annotated, Any, Literal

import typer
from typer import Argument, Option

import outfall
from outfall.builtin import DEFAULT_PRICES
from outfall.files import make_folder

app = typer.Typer(
    help="Simulate a wastewater plant as coupled FMUs and price it over its life. Try: outfall run bsm1",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
)


PlantName = Annotated[str, Argument(metavar="PLANT", help="A built-in plant or a TOML file.")]
Influent = Annotated[
    Path | None, Option(metavar="FILE", help="The influent. Default: the plant's, else synthetic.")
]
Prices = Annotated[str | None, Option(metavar="BOOK", help="A built-in price book or a TOML file.")]
Out = Annotated[Path | None, Option(metavar="DIR", help="Write summary.json and timeseries.csv here.")]
Changes = Annotated[
    list[str] | None, Option("--set", metavar="UNIT.PARAMETER=VALUE", help="Change a value. Repeatable.")
]
Fmi = Annotated[int, Option(metavar="2|3", help="The version of FMI.")]
Platforms = Annotated[Literal["this", "all"], Option(help="Binaries for this machine, or for every system.")]
Warmup = Annotated[Path | None, Option(metavar="FILE", help="An influent to pass first, unevaluated.")]
Step = Annotated[str | None, Option(metavar="TIME", help="The communication step, such as 5min.")]
EvaluateLast = Annotated[str | None, Option(metavar="TIME", help="The time that counts, such as 7d.")]
Fused = Annotated[bool, Option("--fused", help="Run the plant as one FMU, with no coupling error.")]
Jacobi = Annotated[bool, Option("--jacobi", help="Hold all inputs through a step, as other masters do.")]
Json = Annotated[bool, Option("--json", help="Print one JSON object instead of text.")]
RuntimeOption = Annotated[
    Literal["native", "python"], Option(help="Compiled FMUs, or pythonfmu ones for debugging.")
]


@app.command()
def run(
    plant: PlantName,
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
    as_json: Json = False,
) -> None:
    """Run a plant, and print its effluent, criteria and cost."""
    result = _load(plant, changes, prices, out).run(
        influent,
        warmup=warmup,
        step=step,
        evaluate_last=evaluate_last,
        fused=fused,
        jacobi=jacobi,
        runtime=runtime,
        progress=True,
    )
    _deliver(result, out, as_json)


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
    as_json: Json = False,
) -> None:
    """Run plants alike, and print one table with differences, payback and break-even prices."""
    from outfall.terminal.comparison import show_comparison

    comparison = outfall.compare(
        plants,
        influent,
        warmup=warmup,
        step=step,
        evaluate_last=evaluate_last,
        fused=fused,
        jacobi=jacobi,
        runtime=runtime,
        set=_values(changes),
        prices=prices,
        progress=True,
    )
    _report(comparison.summary, as_json, lambda: show_comparison(comparison.summary))
    if out:
        comparison.save(out)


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
    _report({"fmus": files}, as_json, lambda: print(*files.values(), sep="\n"))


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
    loaded = _load(plant, changes, prices, None)
    warnings = loaded.export(out, influent, warmup=warmup, fmi=fmi, platforms=platforms, progress=True)
    _report({"file": str(out), "warnings": warnings}, as_json, lambda: print(f"Wrote {out}"))


@app.command()
def check(
    target: Annotated[str, Argument(metavar="FMU|PLANT", help="An .fmu file, or a plant. Its code is run.")],
    changes: Changes = None,
    as_json: Json = False,
) -> None:
    """Say whether an FMU can join a plant, or a plant can run, and what is wrong if not."""
    from outfall.terminal.listings import show_check

    report = outfall.check(target, set=_values(changes))
    _report(report, as_json, lambda: show_check(report))
    if not report["ok"]:
        raise outfall.InputError("\n".join(report["problems"]))


@app.command("list")
def list_built_ins(as_json: Json = False) -> None:
    """List the built-in units, plants and price books."""
    from outfall.terminal.listings import show_catalogue

    catalogue = outfall.catalogue()
    _report(catalogue, as_json, lambda: show_catalogue(catalogue))


@app.command()
def init(
    name: Annotated[str, Argument(help="A built-in plant or price book.")],
    out: Annotated[Path | None, Option(metavar="FILE", help="Default: NAME.toml.")] = None,
    as_json: Json = False,
) -> None:
    """Write a commented copy of a built-in, to edit."""
    path = outfall.init(name, out)
    _report({"file": str(path)}, as_json, lambda: print(f"Wrote {path}"))


def _values(changes: list[str] | None) -> dict[str, float | str]:
    values: dict[str, float | str] = {}
    for change in changes or ():
        name, equals, value = change.partition("=")
        if not equals:
            raise outfall.InputError(
                f"--set {change}: write it as unit.parameter=VALUE, as in tank3.kla=200."
            )
        values[name.strip()] = value.strip()
    return values


def _load(plant: str, changes: list[str] | None, prices: str | None, out: Path | None) -> "outfall.Plant":
    loaded = outfall.load(plant, set=_values(changes), prices=prices)
    if out:
        # Before the run, so that none is lost to a folder that cannot be made.
        make_folder(out)
    return loaded


def _deliver(result: "outfall.Result", out: Path | None, as_json: bool) -> None:
    from outfall.terminal.summary import show_summary

    _report(result.summary, as_json, lambda: show_summary(result.summary))
    if out:
        result.save(out)


def _report(content: Mapping[str, Any], as_json: bool, show: Callable[[], None]) -> None:
    if as_json:
        print(json.dumps(content, indent=2, allow_nan=False))
    else:
        show()
    for warning in content.get("warnings", ()):
        print(f"Warning: {warning}", file=sys.stderr)


def main() -> None:
    if isinstance(sys.stdout, io.TextIOWrapper):
        # A file's name may have letters that the console's code page lacks.
        sys.stdout.reconfigure(errors="backslashreplace")
    try:
        app(prog_name="outfall")
    except outfall.OutfallError as error:
        print(f"Error: {error}", file=sys.stderr)
        sys.exit(2 if isinstance(error, outfall.InputError) else 1)
