"""`outfall check INFLUENT`."""

import re
from pathlib import Path
from typing import Any

from outfall.builtin import KINDS, is_built_in
from outfall.files import PathLike
from outfall.influents.choice import Changes, changed_mapping
from outfall.influents.description import describe
from outfall.influents.mapping import InfluentTable
from outfall.influents.needs import Needs
from outfall.influents.reader import read
from outfall.plant import load
from outfall_kit.errors import InputError

TABLE_SUFFIXES = {".csv", ".tsv", ".xlsx", ".xlsm", ".xls", ".ascii"}


def is_influent(target: PathLike) -> bool:
    """A plant or a study may have any suffix, but it states its format."""
    path = Path(target)
    if path.suffix.lower() in (".toml", ".fmu") or any(is_built_in(kind, str(target)) for kind in KINDS):
        return False
    try:
        with path.open("rb") as file:
            start = file.read(100_000).replace(b"\0", b"")
    except (OSError, ValueError):
        return path.suffix.lower() in TABLE_SUFFIXES
    return path.suffix.lower() in TABLE_SUFFIXES or not re.search(rb"(?m)^\W*format\W*=\s*\d", start)


def influent_report(target: PathLike, plant: PathLike | None, changes: Changes) -> dict[str, Any]:
    if plant is None:
        mapping, needs = changed_mapping(InfluentTable(), changes), Needs()
    else:
        intake = load(plant, set=changes)._intake
        if not intake.sheet.source:
            raise InputError(f"{plant} has no influent unit, so it takes no influent.")
        mapping, needs = intake.mapping, intake.needs
    return describe(read(target, mapping, needs), needs) | {"problems": []}
