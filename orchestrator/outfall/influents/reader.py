"""Influent files: the benchmark's own, which have no header, and tables with named ASM1 columns."""

import csv
import os
import re
from collections.abc import Iterator
from itertools import takewhile
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from outfall.files import PathLike, read_text
from outfall.influents.mapping import InfluentTable
from outfall.influents.needs import Needs
from outfall.influents.series import COLUMNS, WHEN_ABSENT, Influent
from outfall_kit.errors import InputError
from outfall_kit.measures import SECONDS_PER_DAY, parse_measure

MOST_MEGABYTES = 100
# In units of the usual gap between rows.
LONG_GAP = 10
BENCHMARK_COLUMNS = ["time", "S_S", "X_BH", "X_S", "X_I", "S_NH", "S_I", "S_ND", "X_ND", "Q"]
UNITS = {"time": "d", **dict.fromkeys(COLUMNS, "g/m3"), "Q": "m3/d", "S_ALK": "mol/m3"}
SPELLINGS = {name.lower().replace("_", ""): name for name in UNITS} | {"t": "time", "flow": "Q"}
# With a space, because a spreadsheet's errors start with "#" too.
COMMENT = re.compile(r"\s*[#%]( |$)")
UNIT_SPELLINGS = {r"\bdays?\b": "d", r"\b(hr|hours?)\b": "h", r"\bl\b": "L", r"g ?(N|COD|O2)\b": "g"}
THOUSANDS = re.compile(r"[1-9]\d{0,2},\d{3}")

Row = tuple[int, list[str]]


def read_influent(
    file: PathLike, mapping: InfluentTable | None = None, needs: Needs | None = None
) -> Influent:
    if not isinstance(file, str | os.PathLike):
        raise InputError(
            f"An influent is the name of a file, not a {type(file).__name__}. Save it as CSV first."
        )
    path = Path(file)
    try:
        return _interpret(path.name, list(_split(read_text(path, MOST_MEGABYTES))), needs or Needs())
    except _Fault as fault:
        raise InputError(f"{path}{fault}") from None


class _Fault(Exception):
    def __init__(self, message: str, line: int = 0, column: str = "") -> None:
        super().__init__(f"{f', line {line}' if line else ''}{column and f', column {column}'}: {message}")


def _split(text: str) -> Iterator[Row]:
    lines = [(n, line) for n, line in enumerate(text.split("\n"), start=1) if line.strip('\t ,;"\x1a')]
    # numpy and Matlab write the header as a comment.
    leading = list(takewhile(lambda line: line[1].lstrip()[0] in "#%", lines))
    header = [(n, line.lstrip("#% ")) for n, line in leading[-1:] if _names_columns(line)]
    lines = header + [(n, line) for n, line in lines if not COMMENT.match(line) and n not in dict(header)]
    if not lines:
        raise _Fault("it has no rows. Give an influent file with a time, a flow and concentrations.")
    last = lines[-1][1].strip()
    # Commas that stand between blank-separated numbers are decimal marks.
    separator = next((s for s in "\t;" if s in last), "," if last.count(",") > len(last.split()) - 2 else " ")
    if separator == "," and re.search(r"\d \d", last):
        separator = " "
    for number, line in lines:
        try:
            cells = line.split() if separator == " " else next(csv.reader([line], delimiter=separator))
        except csv.Error as error:
            raise _Fault(f"it cannot be split into cells ({error}).", number) from None
        cells = [cell.strip() for cell in cells]
        while cells and not cells[-1]:
            cells.pop()
        yield number, cells


def _names_columns(line: str) -> bool:
    words = re.findall(r"[a-z]+", line.lower().replace("_", ""))
    return len(set(words) & set(SPELLINGS)) >= len(BENCHMARK_COLUMNS) // 2


def _interpret(name: str, rows: list[Row], needs: Needs) -> Influent:
    line, first = rows[0]
    warnings = []
    if not any(re.match(r"[-+.\d]", cell) for cell in first):
        columns, ignored = _read_header(line, first, needs)
        rows = rows[1:]
        if ignored:
            warnings.append(f"{name}: these columns were not used: {', '.join(ignored)}.")
        if absent := [
            f"{key} = {value:g}" for key, value in WHEN_ABSENT.items() if key not in columns and needs.is_asm1
        ]:
            warnings.append(f"{name} lacks some columns, so these were assumed: {', '.join(absent)}.")
    elif len(first) == len(BENCHMARK_COLUMNS) and needs.is_asm1:
        columns = {key: (index, 1.0) for index, key in enumerate(BENCHMARK_COLUMNS)}
    else:
        raise _Fault(
            f"it has {len(first)} columns and no header. Without a header, a file has the benchmark's ten: "
            f"{', '.join(BENCHMARK_COLUMNS)}. Add a first row that names the columns.",
            line,
        )
    if not rows:
        raise _Fault("it has a header but no rows. Add the values.")
    for number, cells in rows:
        if len(cells) > len(first) or len(cells) <= max(index for index, _ in columns.values()):
            raise _Fault(
                f"it has {len(cells)} values where line {line} has {len(first)}. Correct the row.", number
            )

    decimal_comma = _has_decimal_commas(rows, [index for index, _ in columns.values()])
    values = {
        key: factor * _numbers(rows, index, key, decimal_comma) for key, (index, factor) in columns.items()
    }
    names = [key for key in needs.accepted if key in needs.units or key in values]
    table = [values[key] if key in values else np.full(len(rows), WHEN_ABSENT[key]) for key in names]
    days = _days(values["time"], rows)
    gaps = np.diff(days)
    if len(gaps) > 2 and gaps.max() > LONG_GAP * np.median(gaps):
        warnings.append(
            f"{name} has no rows for {gaps.max():.3g} days after line {rows[gaps.argmax()][0]}. "
            "A straight line bridges that gap."
        )
    return Influent(name, np.column_stack([days, *table]), warnings=warnings, columns=names)


def _read_header(line: int, cells: list[str], needs: Needs) -> tuple[dict[str, tuple[int, float]], list[str]]:
    """Each known column's index and its factor to our unit, and the names of the others."""
    columns, ignored = {}, []
    units = {"time": "d", **{key: needs.units.get(key, "degC") for key in needs.accepted}}
    spellings = {name.lower().replace("_", ""): name for name in units} | {"t": "time", "flow": "Q"}
    for index, cell in enumerate(cells):
        label, *unit = re.split(r"[(\[]", cell.rstrip(")]"), maxsplit=1)
        key = spellings.get(re.sub(r"[\s_]", "", label.lower()))
        if key is None:
            ignored.append(cell or f"number {index + 1}")
        elif key in columns:
            raise _Fault(f"two columns give {key}. Remove or rename one.", line, cell)
        else:
            columns[key] = (index, _factor(unit[0], units[key], line, cell) if unit else 1.0)
    if missing := [key for key in ("time", *needs.units) if key not in columns and key not in WHEN_ABSENT]:
        raise _Fault(
            f"the header lacks {', '.join(missing)}. The first row must name the time (in days), "
            "the flow Q and the ASM1 components, or the file must be a benchmark file with no header.",
            line,
        )
    return columns, ignored


def _factor(unit: str, ours: str, line: int, cell: str) -> float:
    spelled = unit.replace("³", "3").replace("^", "")
    for written, meant in UNIT_SPELLINGS.items():
        spelled = re.sub(written, meant, spelled)
    try:
        factor = parse_measure(spelled).factor_to(parse_measure(ours))
    except InputError:
        factor = None
    if factor is None:
        raise _Fault(f"'{unit}' cannot be converted to {ours}. Give the column in {ours}.", line, cell)
    return factor


def _has_decimal_commas(rows: list[Row], indices: list[int]) -> bool:
    """Only where no other reading fits: no cell has a point, and some comma cannot mark thousands."""
    if not any("," in cells[i] and not THOUSANDS.fullmatch(cells[i]) for _, cells in rows for i in indices):
        return False
    return not any("." in cells[i] for _, cells in rows for i in indices)


def _numbers(rows: list[Row], index: int, key: str, decimal_comma: bool) -> NDArray[np.float64]:
    numbers = np.empty(len(rows))
    for row, (line, cells) in enumerate(rows):
        try:
            number = float(cells[index].replace(",", ".") if decimal_comma else cells[index])
        except ValueError:
            number = np.nan
        if not abs(number) < 1e15:
            remedy = "Write plain numbers with one kind of decimal mark, and times in days."
            raise _Fault(
                f"'{cells[index]:.40}' is not a usable number. {remedy}", line, f"{index + 1} ({key})"
            )
        if number < 0 and key != "time":
            raise _Fault(
                f"{cells[index]} is negative. Correct it or remove the row.", line, f"{index + 1} ({key})"
            )
        numbers[row] = number
    return numbers


def _days(times: NDArray[np.float64], rows: list[Row]) -> NDArray[np.float64]:
    """From 0, and to the nearest second: the benchmark's files round 1/96 d down."""
    seconds = np.round((times - times[0]) * SECONDS_PER_DAY)
    for row in np.flatnonzero(np.diff(seconds) <= 0)[:1]:
        message = f"its time is not at least a second after that of line {rows[row][0]}."
        raise _Fault(f"{message} Sort the rows and remove repeats.", rows[row + 1][0])
    days: NDArray[np.float64] = seconds / SECONDS_PER_DAY
    return days
