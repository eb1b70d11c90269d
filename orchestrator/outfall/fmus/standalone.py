"""FMU files for use in other tools."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import replace
from pathlib import Path

from outfall.builtin import DEFAULT_PRICES
from outfall.files import PathLike, make_folder, write_whole
from outfall.fmus.making import make_files
from outfall.fmus.store import Runtime, check_runtime
from outfall.influents.reader import read_influent
from outfall.plants.prices import load_prices
from outfall.progress import task
from outfall_kit.errors import InputError, suggest
from outfall_kit.export.archive import zipped
from outfall_kit.language import Unit
from outfall_kit.language.equations import Equations
from outfall_units import LIBRARY, define


def build(
    units: str | Unit | Iterable[str | Unit] = (),
    *,
    out: PathLike,
    runtime: Runtime = "native",
    prices: PathLike = DEFAULT_PRICES,
    influent: PathLike | None = None,
    progress: bool = False,
) -> dict[str, Path]:
    """Write NAME.fmu into `out` for each unit, or for the whole library, and return the files by name.

    A unit is a library name or a `Unit` of your own. `prices` is the book of `cost_accumulator`,
    and `influent` a file for the table of `influent`.
    """
    check_runtime(runtime)
    book, _ = load_prices(prices)
    rows = None if influent is None else read_influent(influent).rows.tolist()

    def equations_of(unit: str | Unit) -> Equations:
        if isinstance(unit, Unit):
            return Equations.of(unit)
        if unit not in LIBRARY:
            raise InputError(f"'{unit}' is not a unit of the library. {suggest(unit, LIBRARY)}")
        equations = Equations.of(define(unit, book=book) if unit == "cost_accumulator" else define(unit))
        if unit == "influent" and rows is not None:
            return replace(equations, tables={n: replace(t, rows=rows) for n, t in equations.tables.items()})
        return equations

    chosen = [units] if isinstance(units, str | Unit) else list(units) or list(LIBRARY)
    defined = {equations.name: equations for equations in map(equations_of, chosen)}
    folder = make_folder(out)
    paths = {name: folder / f"{name}.fmu" for name in defined}
    with task("Building FMUs", 2 * len(defined), shown=progress) as advance:
        built = make_files([(equations, runtime) for equations in defined.values()], advance)
        for path, files in zip(paths.values(), built, strict=True):
            write_whole(path, zipped(files))
    return paths
