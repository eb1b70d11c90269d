"""The options that commands share, and how they print."""

import json
import sys
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Annotated, Any, Literal

import typer
from typer import Argument, Option

import outfall
from outfall.results.folder import check_folder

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
Out = Annotated[
    Path | None, Option(metavar="DIR", help="Write report.html, summary.json and timeseries.csv here.")
]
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
Tolerance = Annotated[
    float | None,
    Option(metavar="NUMBER", help="The solvers' tolerance. Default: 3e-4, or 1e-3 fused."),
]
Json = Annotated[bool, Option("--json", help="Print one JSON object instead of text.")]
RuntimeOption = Annotated[
    Literal["native", "python"], Option(help="Compiled FMUs, or pythonfmu ones for debugging.")
]


def values_of(changes: list[str] | None) -> dict[str, float | str]:
    values: dict[str, float | str] = {}
    for change in changes or ():
        name, equals, value = change.partition("=")
        if not equals:
            raise outfall.InputError(
                f"--set {change}: write it as unit.parameter=VALUE, as in tank3.kla=200."
            )
        values[name.strip()] = value.strip()
    return values


def load_plant(
    plant: str, changes: list[str] | None, prices: str | None, out: Path | None
) -> "outfall.Plant":
    loaded = outfall.load(plant, set=values_of(changes), prices=prices)
    if out:
        check_folder(out)
    return loaded


def deliver_result(
    result: "outfall.Result", out: Path | None, as_json: bool, units: Literal["si", "us"] = "si"
) -> None:
    from outfall.terminal.summary import show_summary

    deliver(result.summary, as_json, lambda: show_summary(result.summary, units))
    if out:
        result.save(out)


def deliver(content: Mapping[str, Any], as_json: bool, show: Callable[[], None]) -> None:
    if as_json:
        print(json.dumps(content, indent=2, allow_nan=False))
    else:
        show()
    for warning in content.get("warnings", ()):
        print(f"Warning: {warning}", file=sys.stderr)
