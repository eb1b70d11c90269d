"""A result's files, written all together or not at all, and never over a file of the user's."""

import json
import re
from collections.abc import Iterable, Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any

from outfall.files import PathLike, check_writable, new_folders, write_together
from outfall_kit.errors import InputError

SUMMARY, TIME_SERIES, REPORT = "summary.json", "timeseries.csv", "report.html"
CASES, SAMPLES = "table.csv", "samples.csv"
# A spreadsheet takes a cell that begins so for a formula.
FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")
# What is too large to hold in memory comes in pieces.
Content = str | bytes | Iterable[bytes]
# How each begins if Outfall wrote it.
OPENINGS = {
    SUMMARY: re.compile(rb'\{\s*"format": ?\d'),
    TIME_SERIES: re.compile(rb"time(,[A-Za-z]\w*\.\w|\r?\n)"),
    CASES: re.compile(rb"case,.*,error,warnings\r?\n|case,[^\n]{500}"),
    SAMPLES: re.compile(rb"sample,[^\n]*,optimum\.route,|sample,[^\n]{500}"),
    REPORT: re.compile(rb'.*<meta name="generator" content="Outfall', re.DOTALL),
}


def summary_text(summary: Mapping[str, Any]) -> str:
    led_by_format = {key: summary[key] for key in sorted(summary, key=lambda key: key != "format")}
    return json.dumps(led_by_format, indent=2) + "\n"


def as_text(cell: Any) -> Any:
    """A cell of a CSV file."""
    return f"'{cell}" if isinstance(cell, str) and cell.startswith(FORMULA_STARTS) else cell


def check_folder(folder: PathLike, names: Iterable[str] = (SUMMARY, TIME_SERIES, REPORT)) -> None:
    """Before a run, so that none is lost to a folder that cannot take it. Leaves no trace."""
    with new_folders([Path(folder)], keep=False):
        _refuse_others_files(Path(folder) / name for name in names)
        check_writable(Path(folder))


def write_results(folder: PathLike, files: Mapping[str, Content]) -> None:
    """`files` has each one's content by its name, which may lead into a folder: "1-bsm1/summary.json"."""
    # A file's name may hold bytes that are no text, and is quoted in reports.
    contents = {
        Path(folder) / name: content.encode(errors="replace") if isinstance(content, str) else content
        for name, content in files.items()
    }
    _refuse_others_files(contents)
    with new_folders(path.parent for path in contents):
        write_together(contents)


def refuse_unless_headed(paths: Iterable[Path], heading: str) -> None:
    """A study replaces a plant file only if that still begins with the heading that it was written with."""
    for path in paths:
        with suppress(OSError), path.open("rb") as file:
            if file.read(len(heading)) != heading.encode():
                raise InputError(
                    f"{path} exists and is no result of a study like this, so it was left as it is. "
                    "Move it, or write to another folder."
                )


def _refuse_others_files(paths: Iterable[Path]) -> None:
    for path in paths:
        if not _may_replace(path):
            raise InputError(
                f"{path} exists, and Outfall did not write it, so it was left as it is. Move it, or write "
                "the results to another folder."
            )


def _may_replace(path: Path) -> bool:
    try:
        if not path.is_file():
            return not path.exists()
        with path.open("rb") as file:
            opening = file.read(512)
    except (OSError, ValueError):
        # Writing will meet the same obstacle, and name it.
        return True
    return not opening or path.name not in OPENINGS or bool(OPENINGS[path.name].match(opening))
