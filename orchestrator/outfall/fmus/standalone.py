"""FMU files for use in other tools."""

from __future__ import annotations

from collections.abc import Iterable
from pathlib import Path

from outfall.builtin import DEFAULT_PRICES
from outfall.files import PathLike, make_folder, write_whole
from outfall.fmus.fmu import Runtime
from outfall.fmus.making import Build, Platforms, make_archives
from outfall.fmus.user_code import UserCode
from outfall.influents.reader import read_influent
from outfall.plants.prices import load_prices
from outfall_kit.errors import InputError, suggest
from outfall_kit.language import Unit
from outfall_kit.language.composition import with_rows
from outfall_kit.language.equations import Equations
from outfall_units import LIBRARY, define


def build(
    units: str | Path | Unit | Iterable[PathLike | Unit] = (),
    *,
    out: PathLike,
    fmi: int = 2,
    runtime: Runtime = "native",
    platforms: Platforms = "this",
    prices: PathLike = DEFAULT_PRICES,
    influent: PathLike | None = None,
    progress: bool = False,
) -> dict[str, Path]:
    """Write NAME.fmu into `out` for each unit, or for the whole library, and return the files by name.

    A unit is a library name, a .py file in the unit language, or a `Unit`. `prices` is the book of
    `cost_accumulator`, and `influent` a file for the table of `influent`.
    """
    kind = Build(runtime, fmi, platforms)
    book, _ = load_prices(prices)
    rows = None if influent is None else read_influent(influent).rows.tolist()

    def equations_of(unit: PathLike | Unit) -> Equations:
        if isinstance(unit, Unit):
            return Equations.of(unit)
        if (name := str(unit)).endswith(".py"):
            return UserCode.read(Path(name)).equations()
        if name not in LIBRARY:
            raise InputError(f"'{name}' is not a unit of the library. {suggest(name, LIBRARY)}")
        equations = Equations.of(define(name, book=book) if name == "cost_accumulator" else define(name))
        return with_rows(equations, rows) if name == "influent" and rows else equations

    chosen = (list(units) or list(LIBRARY)) if not isinstance(units, str | Path | Unit) else [units]
    defined = {equations.name: equations for equations in map(equations_of, chosen)}
    folder = make_folder(out)
    paths = {name: folder / f"{name}.fmu" for name in defined}
    archives = make_archives(list(defined.values()), kind, progress=progress)
    for path, archive in zip(paths.values(), archives, strict=True):
        write_whole(path, archive)
    return paths
