"""An influent file, from its bytes to the rows that a plant takes. docs/influents.md has the rules."""

import os
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from outfall.files import PathLike, read_bytes
from outfall.influents.amounts import AmountReader, constant
from outfall.influents.body import read_body
from outfall.influents.cells import Array, Sheet
from outfall.influents.doubts import time_doubt
from outfall.influents.fractionation import components
from outfall.influents.gaps import fill, gaps_between, in_order
from outfall.influents.header import Header, find_header
from outfall.influents.layout import Layout, find_layout, refuse_lacking
from outfall.influents.mapping import Column, InfluentTable
from outfall.influents.needs import TIME, Needs
from outfall.influents.notes import Fault, Notes, listed, setting
from outfall.influents.numerals import NumberReader
from outfall.influents.patterns import patterned
from outfall.influents.series import WHEN_ABSENT, Influent
from outfall.influents.text_files import TextSheet
from outfall.influents.times import TimeReader, Times
from outfall.influents.vocabulary import ELSEWHERE, INLET, plain, squashed
from outfall_kit.errors import InputError, suggest
from outfall_kit.measures import SECONDS_PER_DAY

MOST_MEGABYTES = 100
ZIP, OLD_WORKBOOK = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"


@dataclass(frozen=True)
class Reading:
    """An influent, and how it came from its file."""

    influent: Influent
    form: dict[str, str]
    layout: Layout
    units: dict[str, str]
    constants: dict[str, float]
    unused: list[str]
    # The file's own rows in order: their seconds from the first, and their values with NaN for none.
    seconds: Array
    measured: dict[str, Array]
    # The first and last row's seconds since 1970, if the file has dates.
    period: tuple[float, float] | None
    gaps: list[dict[str, float]]


def read_influent(
    file: PathLike, mapping: InfluentTable | None = None, needs: Needs | None = None
) -> Influent:
    return read(file, mapping or InfluentTable(), needs or Needs()).influent


def read(file: PathLike, mapping: InfluentTable, needs: Needs) -> Reading:
    if not isinstance(file, str | os.PathLike):
        raise InputError(
            f"An influent is the name of a file, not a {type(file).__name__}. Save it as CSV first."
        )
    path, given = Path(file), given_columns(mapping, needs)
    try:
        return _read(*_open(path, mapping, needs), mapping, given, needs, Notes(path.name))
    except Fault as fault:
        raise InputError(f"{path}{fault}") from None


def given_columns(mapping: InfluentTable, needs: Needs) -> dict[str, Column]:
    """By the names of the plant's own quantities."""
    given = {}
    for key, column in mapping.columns.items():
        name = key if key in needs.readable else "TSS" if key.upper() == "SS" and needs.has_asm1 else None
        if not (name := name or needs.spellings.get(squashed(key))):
            raise InputError(f"influent.columns: this plant takes no '{key}'. {suggest(key, needs.readable)}")
        if name in given:
            raise InputError(f"influent.columns: {name} is given twice, once as '{key}'. Use one name.")
        if name == TIME and (column.value is not None or column.ignore):
            raise InputError(f"influent.columns: the time needs a column, as in {key} = {{ column = 1 }}.")
        try:
            constant(name, column, needs) if column.value is not None else None
        except InputError as error:
            raise InputError(f"influent.columns.{key}: {error}") from None
        given[name] = column
    return given


def _open(path: Path, mapping: InfluentTable, needs: Needs) -> tuple[Sheet, Header]:
    content = read_bytes(path, MOST_MEGABYTES)
    mapped = [key for column in mapping.columns.values() for key in column.column if isinstance(key, str)]
    if content.startswith(OLD_WORKBOOK):
        raise Fault("it is an xls workbook, or one with a password. Save it as xlsx or CSV, with none.")
    if not content.startswith(ZIP):
        text = TextSheet(content, mapping.encoding)
        return text, find_header(text, needs.spellings, mapped)

    # Only workbooks wait for openpyxl.
    from outfall.influents.workbooks import worksheets

    sheets = worksheets(content)
    names = [sheet.name for sheet in sheets]
    sheets = [s for s in sheets if (plain(s.name) == plain(mapping.sheet) if mapping.sheet else not s.hidden)]
    if not sheets:
        raise Fault(f"it has no sheet '{mapping.sheet or ''}'. {suggest(mapping.sheet or '', names)}")
    tables, faults = {}, []
    for sheet in sheets:
        try:
            tables[sheet] = find_header(sheet, needs.spellings, mapped)
        except Fault as fault:
            faults.append(fault)
    if not tables:
        raise faults[0]
    enough = min(3, max(header.known for header in tables.values()))
    likely = [sheet for sheet, header in tables.items() if header.known >= enough]
    likely = [sheet for sheet in likely if not ELSEWHERE.search(plain(sheet.name))] or likely
    # Sheets such as "Influent 2023" and "2024" may both be meant, so only the bare word decides.
    likely = [sheet for sheet in likely if squashed(sheet.name) in INLET] or likely
    if len(likely) > 1:
        raise Fault(
            f"its sheets {listed(sheet.name for sheet in likely)} could each be the influent. Choose with "
            f"{setting('sheet', likely[0].name)}."
        )
    return likely[0], tables[likely[0]]


def _read(
    sheet: Sheet, header: Header, mapping: InfluentTable, given: dict[str, Column], needs: Needs, notes: Notes
) -> Reading:
    layout = find_layout(header, given, needs, notes)
    body = read_body(sheet, layout, mapping.only, notes)
    if not body:
        raise Fault("none of its columns is used. Give constant values under [run], as influent = { ... }.")
    lines = next(iter(body.values())).lines
    numbers = NumberReader(sheet, body, mapping, notes, layout.is_benchmark)
    clock = [(layout.header.headings[index], body[index]) for index in layout.columns[TIME]]
    timer = TimeReader(numbers, mapping, notes, given.get(TIME, Column()).unit, layout.is_benchmark)
    times = timer.read(clock) if clock else Times(np.zeros(1), "none")
    amounts = AmountReader(body, layout, given, needs, numbers, notes)
    found, constants = amounts.read(), amounts.constants()
    empty = [
        layout.header.label(n)
        for name, ns in layout.columns.items()
        if name not in (*found, TIME)
        for n in ns
    ]
    unsaved = " A formula has a value only once a spreadsheet has saved it." * sheet.is_worksheet
    refuse_lacking(
        {*found, *constants},
        layout.header,
        needs,
        f"Column {listed(empty)} is empty.{unsaved} " * bool(empty),
    )
    layout = replace(
        layout, columns={name: ns for name, ns in layout.columns.items() if name in (*found, TIME)}
    )
    unused = _unused(layout, mapping, notes)

    ordered = in_order(times.seconds, found, lines, mapping.repeats, notes)
    days = ordered.seconds / SECONDS_PER_DAY
    values = fill(ordered.seconds, ordered.values, notes)
    values |= {name: np.full(len(days), value) for name, value in constants.items()}
    if constants:
        said = (f"{name} = {value:g} {needs.readable[name]}" for name, value in constants.items())
        notes.assume(f"these were set constant: {listed(said)}.")
    if times.is_assumed:
        if doubt := time_doubt(days, values[needs.flow]):
            raise Fault(doubt, header.row.line, clock[0][1].label)
        notes.assume(f"its time has no unit, and was read as days: {days[-1]:.4g} from first row to last.")
    gaps = gaps_between(ordered.seconds, lines[ordered.rows], notes)
    if header.is_absent and layout.is_benchmark:
        # They belong to the benchmark's format, so nothing is assumed.
        values = {name: np.full(len(days), value) for name, value in WHEN_ABSENT.items()} | values

    columns = components(values, needs, mapping.fractions, notes)
    on_clock = times.seconds if times.is_time_of_day else times.local
    influent = Influent(
        notes.name,
        np.column_stack([days, *columns.values()]),
        warnings=notes.warnings,
        columns=list(columns),
        assumptions=notes.assumptions,
        start_hour=0 if on_clock is None else float(on_clock[ordered.rows[0]] % SECONDS_PER_DAY / 3600),
    )
    return Reading(
        influent if mapping.pattern is None else patterned(influent, mapping.pattern, notes),
        sheet.form | {"decimal": "comma" if "comma" in numbers.marks else "point"},
        layout,
        {TIME: times.unit, **amounts.units},
        constants,
        unused,
        ordered.seconds,
        ordered.values,
        None if times.local is None else (times.local[ordered.rows[0]], times.local[ordered.rows[-1]]),
        gaps,
    )


def _unused(layout: Layout, mapping: InfluentTable, notes: Notes) -> list[str]:
    header = layout.header
    used, sifting = (
        {n for indices in layout.columns.values() for n in indices},
        set(map(squashed, mapping.only)),
    )
    unused = [
        heading.text or f"number {index + 1}"
        for index, heading in enumerate(header.headings)
        if index not in used
        and (heading.text or header.sample[0].cell(index))
        and squashed(heading.text) not in sifting
    ]
    if unused:
        # Whoever maps columns has looked at the others.
        report = notes.assume if any(column.column for column in mapping.columns.values()) else notes.warn
        report(f"these columns were not used: {listed(unused)}.")
    for index, name in layout.passed_over.items():
        if name in WHEN_ABSENT:
            text = header.headings[index].text
            notes.warn(f"to use '{text}' as {name}, give {setting(f'columns.{name}', text)}.")
    return unused
