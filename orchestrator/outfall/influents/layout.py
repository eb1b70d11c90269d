"""Which columns of a table give which quantity."""

import re
from collections import defaultdict
from dataclasses import dataclass, field, replace

from outfall.influents.column_units import LOAD, is_of_kind
from outfall.influents.dates import is_clock, is_date
from outfall.influents.fractionation import lacking, unused
from outfall.influents.header import Header
from outfall.influents.headings import Heading
from outfall.influents.mapping import Column
from outfall.influents.needs import TIME, Needs
from outfall.influents.notes import Fault, Notes, listed, setting
from outfall.influents.series import TEMPERATURE
from outfall.influents.vocabulary import INLET, PART_OF, PARTS, TIMELIKE, WATER, WEATHER, plain, squashed
from outfall_kit.errors import suggest

BENCHMARK_COLUMNS = [TIME, "S_S", "X_BH", "X_S", "X_I", "S_NH", "S_I", "S_ND", "X_ND", "Q"]
COUNTER = re.compile(r"|.*id|no|nr|n|num|number|index|row|sample|unnamed\d*|year|month|week")


@dataclass(frozen=True)
class Layout:
    header: Header
    # Each quantity's columns, counted from 0.
    columns: dict[str, list[int]]
    # Whether the columns have the benchmark's order or its symbols. Then no synonym displaces a symbol.
    is_benchmark: bool = False
    # Columns that look like a quantity but were not taken, and the quantity.
    passed_over: dict[int, str] = field(default_factory=dict)


def find_layout(header: Header, given: dict[str, Column], needs: Needs, notes: Notes) -> Layout:
    mapped = {name: [index_of(header, key) for key in c.column] for name, c in given.items() if c.column}
    settled = {name for name, c in given.items() if c.column or c.ignore or c.value is not None}
    if header.is_absent and header.row.width == len(BENCHMARK_COLUMNS) and needs.has_asm1 and not mapped:
        headings = [Heading(name, name, name, needs.readable[name]) for name in BENCHMARK_COLUMNS]
        header = replace(header, headings=headings + header.headings[len(headings) :])
    elif header.is_absent and not mapped:
        raise Fault(
            f"it has {header.row.width} columns and no header. Without a header, a file has the benchmark's "
            f"ten: {', '.join(BENCHMARK_COLUMNS)}. Add a first row that names the columns, or give the "
            f"number of each, as in {setting('columns.Q.column', 2)}.",
            header.row.line,
        )
    taken = {index for indices in mapped.values() for index in indices}
    found: dict[str, list[int]] = defaultdict(list)
    for index, quantity in enumerate(_quantities(header, needs)):
        if quantity and quantity not in settled and index not in taken:
            found[quantity].append(index)
    symbols = {
        name: [n for n in indices if _is_symbol(header.headings[n], name)] for name, indices in found.items()
    }
    is_benchmark = all(symbols.get(name) or name in settled for name in BENCHMARK_COLUMNS) and not mapped
    passed_over = {}
    if is_benchmark:
        kept = {name: indices for name, indices in symbols.items() if indices}
        kept |= {name: found[name] for name in found.keys() & {TEMPERATURE} if len(found[name]) == 1}
        passed_over = {found[name][0]: name for name in found if name not in kept}
        found = kept

    columns = {name: indices for name, indices in found.items() if name != TIME} | mapped
    present = {*columns, *(name for name, c in given.items() if c.value is not None)} - {TIME}
    refuse_lacking(present, header, needs)
    for name in unused(present, needs) & columns.keys():
        del columns[name]
    columns |= {name: [_single(name, columns[name], header)] for name in columns if name not in mapped}
    if is_benchmark and TIME in found:
        clocks = _time_columns(header, set(), notes) if not _is_numeric(header, found[TIME][0]) else []
        columns[TIME] = clocks or [_single(TIME, found[TIME], header), *_dated(header)[:1]]
    elif TIME not in mapped:
        columns[TIME] = _time_columns(header, {n for indices in columns.values() for n in indices}, notes)
    return Layout(header, columns, is_benchmark, passed_over)


def refuse_lacking(present: set[str], header: Header, needs: Needs, empty: str = "") -> None:
    if not (wanted := lacking(present, needs)):
        return
    key, texts = next(iter(wanted)), [heading.text for heading in header.headings if heading.text]
    column = ("heading", "HEADING") if texts else ("number", 2)
    raise Fault(
        f"it lacks {'; '.join(wanted.values())}. {empty}"
        + (f"Its headings are {listed(texts)}. " if texts else "")
        + f"Give a column's {column[0]}, as in {setting(f'columns.{key}.column', column[1])}; "
        f"or a constant, as columns.{key}.value.",
        header.row.line,
    )


def index_of(header: Header, key: str | int) -> int:
    """Of a column that the user names by its heading or its number."""
    headings = header.headings
    if isinstance(key, int):
        if not 1 <= key <= len(headings):
            raise Fault(
                f"[influent] names column {key}, but they run from 1 to {len(headings)}.", header.row.line
            )
        return key - 1
    matches = (
        [n for n, heading in enumerate(headings) if heading.text == key]
        or [n for n, heading in enumerate(headings) if squashed(heading.text) == squashed(key)]
        or [n for n, heading in enumerate(headings) if squashed(heading.label) == squashed(key)]
    )
    if len(matches) == 1:
        return matches[0]
    if matches:
        cause = f"which columns {listed(n + 1 for n in matches)} all have. Give the number of one."
    elif header.is_absent:
        cause = "but the file has no header. Give the column's number."
    else:
        cause = (
            f"which the file lacks. {suggest(key, [heading.text for heading in headings if heading.text])}"
        )
    raise Fault(f"[influent] names the heading '{key}', {cause}", header.row.line)


def _quantities(header: Header, needs: Needs) -> list[str]:
    """What each heading gives, where that depends on the others."""
    headings = header.headings
    named = [heading.quantity for heading in headings]
    labels = {squashed(heading.label) for heading in headings}
    of_asm1 = len(set(named) & {"S_I", "X_I", "X_S", "X_BH", "S_ND", "X_ND"}) > 1
    of_weather = any(WEATHER.search(plain(heading.text)) for heading in headings)

    def quantity(index: int, heading: Heading) -> str:
        label = squashed(heading.label)
        if heading.quantity == "S_S" and not of_asm1 and "s_s" not in plain(heading.text):
            return "TSS"
        if label == "t" and _is_numeric(header, index) and not is_of_kind(heading.unit, "d"):
            has_other_time = named.count(TIME) > 1 or _dated(header)
            is_time = not has_other_time or ("time" not in labels and _rises(header, index))
            if is_of_kind(heading.unit, "degC") or not (is_time or heading.unit):
                return TEMPERATURE if TEMPERATURE in needs.readable else ""
        # Beside wind and humidity, a temperature is the air's.
        if heading.quantity == TEMPERATURE and of_weather and not heading.words & (INLET | WATER):
            return ""
        return heading.quantity

    return [quantity(index, heading) for index, heading in enumerate(headings)]


def _is_symbol(heading: Heading, name: str) -> bool:
    return squashed(heading.label) in (squashed(name), {TIME: "t", "Q": "flow"}.get(name))


def _single(name: str, indices: list[int], header: Header) -> int:
    """A concentration goes before a load."""
    headings = header.headings
    if len(indices) > 1:
        loads = [n for n in indices if "load" in headings[n].words or is_of_kind(headings[n].unit, LOAD)]
        indices = [n for n in indices if n not in loads] or indices
    if len(indices) > 1:
        raise Fault(
            f"columns {listed(map(header.label, indices))} each give {name}. Remove all but one, or choose "
            f"with {setting(f'columns.{name}.column', indices[0] + 1)}.",
            header.row.line,
        )
    return indices[0]


def _sample(header: Header, index: int) -> list[str]:
    return [cell for row in header.sample[:9] if re.search(r"\d", cell := row.cell(index))]


def _is_numeric(header: Header, index: int) -> bool:
    cells = _sample(header, index)
    return 2 * sum(not is_date(cell) and not is_clock(cell) for cell in cells) > len(cells)


def _dated(header: Header) -> list[int]:
    samples = {index: _sample(header, index) for index in range(len(header.headings))}
    return [index for index, cells in samples.items() if 2 * sum(map(is_date, cells)) > len(cells)]


def _rises(header: Header, index: int) -> bool:
    try:
        values = [float(row.cell(index).replace(",", ".")) for row in header.sample]
    except ValueError:
        return False
    return values == sorted(set(values))


def _time_columns(header: Header, used: set[int], notes: Notes) -> list[int]:
    """The time is known by its cells where they are dates, and else by its heading."""
    free = {n: heading for n, heading in enumerate(header.headings) if n not in used and _sample(header, n)}
    parts = {PART_OF[label]: n for n, h in reversed(free.items()) if (label := squashed(h.label)) in PART_OF}
    named = [n for n, heading in free.items() if heading.quantity == TIME]
    timelike = named or [n for n, heading in free.items() if TIMELIKE.search(plain(heading.text))]
    clocks = [n for n in free if is_clock(_sample(header, n)[0])]
    clocks = [n for n in clocks if n in timelike] or clocks

    if dates := [n for n in _dated(header) if n in free]:
        sampled = [n for n in dates if re.search("sampl|collect", plain(free[n].text))]
        dates = [n for n in dates if n in named] or sampled or dates
        dates = [n for n in dates if ":" in _sample(header, n)[0]] or dates
        hours = [n for n in (parts.get("h"), *named) if n is not None and _is_numeric(header, n)]
        return [_single(TIME, dates, header), *(clocks or hours)[:1]]
    # A month may be given by its name.
    labels = [PART_OF.get(squashed(heading.label)) for heading in header.headings]
    parts |= {"month": labels.index("month")} if "month" in labels else {}
    if {"year", "month"} <= parts.keys():
        whole = [parts[part] for part in PARTS if part in parts]
        return whole[:3] + clocks[:1] if clocks and "d" in parts else whole
    counts = [parts[part] for part in ("d", "h", "min", "s") if part in parts]
    if numbers := [n for n in timelike if n not in clocks]:
        return [numbers[0] if _are_one_time(header, numbers) else _single(TIME, numbers, header), *clocks[:1]]
    if counts or clocks:
        return counts[:1] + (clocks or counts[1:])[:1]
    if timed := [n for n, heading in free.items() if is_of_kind(heading.unit, "d") and _rises(header, n)]:
        return [_single(TIME, timed, header)]
    if len(header.sample) == 1:
        return []
    rising = [n for n, h in free.items() if not h.quantity and not h.unit and _rises(header, n)]
    rising = [n for n in rising if not COUNTER.fullmatch(squashed(free[n].text)) or _has_fractions(header, n)]
    remedy = setting("columns.time.column", rising[0] + 1 if rising else 1)
    if len(rising) != 1:
        raise Fault(
            f"it lacks a time. Add a column of dates or days, or name it with {remedy}.", header.row.line
        )
    notes.warn(
        f"column {header.label(rising[0])} was taken as the time, because it rises. Confirm with {remedy}."
    )
    return rising


def _are_one_time(header: Header, indices: list[int]) -> bool:
    """As are "Time (d)" and "Time (h)"."""
    return all(is_of_kind(header.headings[n].unit, "d") and _rises(header, n) for n in indices)


def _has_fractions(header: Header, index: int) -> bool:
    return any(float(row.cell(index).replace(",", ".")) % 1 for row in header.sample)
