"""A diagram on a grid: units from left to right along the flow, and lines in the gaps between them."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import count

from outfall_kit.export.modelica.graphics import ICON_REACH, Point

REACH = 10
COLUMN_PITCH = 40
ROW_PITCH = 50
# How far from a unit's centre the gaps on its right and below it begin and end. Names stand above units.
COLUMN_GAP = (REACH + 2, COLUMN_PITCH - REACH - 2)
ROW_GAP = (REACH + 2, ROW_PITCH - REACH - 8)


@dataclass(frozen=True)
class Pipe:
    source: str
    outlet: str
    target: str
    inlet: str


@dataclass(frozen=True)
class Layout:
    centres: dict[str, Point]
    routes: dict[Pipe, list[Point]]

    def extent(self) -> list[Point]:
        xs, ys = zip(*self.centres.values(), strict=True)
        return [(min(xs) - COLUMN_PITCH, min(ys) - ROW_PITCH), (max(xs) + COLUMN_PITCH, max(ys) + ROW_PITCH)]


def lay_out(ports: Mapping[str, Mapping[str, Point]], pipes: Sequence[Pipe]) -> Layout:
    """`ports` has the units in flow order, each with its ports' places in its icon."""
    cells = _cells(list(ports), pipes)
    centres: dict[str, Point] = {u: (c * COLUMN_PITCH, -r * ROW_PITCH) for u, (c, r) in cells.items()}

    def port(unit: str, name: str) -> Point:
        (x, y), (dx, dy) = centres[unit], ports[unit][name]
        return x + dx * REACH / ICON_REACH, y + dy * REACH / ICON_REACH

    column_gaps: dict[int, list[Pipe]] = defaultdict(list)
    row_gaps: dict[int, list[Pipe]] = defaultdict(list)
    gaps = {}
    for pipe in pipes:
        (after, source_row), (column, target_row) = cells[pipe.source], cells[pipe.target]
        gaps[pipe] = after, column - 1, max(source_row, target_row)
        column_gaps[after].append(pipe)
        if column - 1 != after:
            column_gaps[column - 1].append(pipe)
            row_gaps[max(source_row, target_row)].append(pipe)

    routes = {}
    for pipe, (after, before, row) in gaps.items():
        start, end = port(pipe.source, pipe.outlet), port(pipe.target, pipe.inlet)
        out, back = (k * COLUMN_PITCH + _lane(pipe, column_gaps[k], COLUMN_GAP) for k in (after, before))
        detour = []
        if before != after:
            below = -row * ROW_PITCH - _lane(pipe, row_gaps[row], ROW_GAP)
            detour = [(out, below), (back, below)]
        routes[pipe] = list(dict.fromkeys([start, (out, start[1]), *detour, (back, end[1]), end]))
    return Layout(centres, routes)


def _lane(pipe: Pipe, sharing: list[Pipe], gap: tuple[int, int]) -> float:
    near, far = gap
    return near + (far - near) * (sharing.index(pipe) + 1) / (len(sharing) + 1)


def _cells(units: list[str], pipes: Sequence[Pipe]) -> dict[str, tuple[int, int]]:
    """Each unit's column and row. Those with no stream stand in a row of their own, at the bottom."""
    piped = [unit for unit in units if any(unit in (pipe.source, pipe.target) for pipe in pipes)]
    feeders = {
        unit: [pipe.source for pipe in pipes if pipe.target == unit and pipe.source in piped[:place]]
        for place, unit in enumerate(piped)
    }
    columns: dict[str, int] = {}
    for unit in piped:
        columns[unit] = max((columns[feeder] + 1 for feeder in feeders[unit]), default=0)

    # A unit's first outlet is drawn above its second, but a branch that returns goes below the rest.
    returning = {pipe.source for pipe in pipes if pipe.source not in feeders[pipe.target]}
    outlet_order = {pipe.target: place for place, pipe in enumerate(pipes)}
    cells: dict[str, tuple[int, int]] = {}
    for unit in sorted(piped, key=lambda unit: (columns[unit], unit in returning, outlet_order.get(unit, 0))):
        highest = min((cells[feeder][1] for feeder in feeders[unit]), default=0)
        cells[unit] = next(
            cell for row in count(highest) if (cell := (columns[unit], row)) not in cells.values()
        )
    bottom = max((row + 1 for _, row in cells.values()), default=0)
    return cells | {unit: (column, bottom) for column, unit in enumerate(u for u in units if u not in piped)}
