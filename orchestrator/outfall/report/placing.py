"""Where each box of a flowsheet stands: the main line along the middle, and branches above and below it."""

import math
from collections import defaultdict
from collections.abc import Collection, Iterator, Mapping, Sequence
from itertools import count

# A column and a row.
Cell = tuple[int, int]
# From, to, and how much it carries.
Pipe = tuple[str, str, float]
FEWEST_COLUMNS, MOST_COLUMNS = 6, 14


def place(
    shapes: Mapping[str, str], pipes: Sequence[Pipe], ties: Sequence[tuple[str, str]], end: str
) -> dict[str, Cell]:
    """The main line leads to `end`, if it can. Boxes without pipes stand near their `ties`."""
    sheet = _Sheet(shapes, pipes)
    fed = {target for _, target, _ in pipes}
    starts = sorted((name for name in shapes if sheet.downstream[name]), key=lambda name: name in fed)
    for start in starts:
        if start not in sheet.cells:
            sheet.add_line(start, end)
    waiting = [name for name in shapes if name not in sheet.cells]
    while waiting:
        group = waiting[:1]
        for name in group:
            tied = {other for tie in ties if name in tie for other in tie}
            group += [other for other in waiting if other in tied and other not in group]
        sheet.add_row([name for name in waiting if name in group][:MOST_COLUMNS], ties)
        waiting = [name for name in waiting if name not in sheet.cells]
    return _folded(sheet.cells)


class _Sheet:
    def __init__(self, shapes: Mapping[str, str], pipes: Sequence[Pipe]) -> None:
        self.shapes = shapes
        self.cells: dict[str, Cell] = {}
        # Those with a box, and those kept clear for a branch's pipe.
        self.taken: set[Cell] = set()
        self.flows = {(source, target): flow for source, target, flow in pipes}
        self.downstream: dict[str, list[str]] = defaultdict(list)
        for source, target, _ in sorted(pipes, key=lambda pipe: -pipe[2]):
            self.downstream[source].append(target)

    def add_line(self, start: str, end: str) -> None:
        """On a row of its own, with all that branches off it, the largest flows first."""
        row = max((row + 1 for _, row in self.cells.values()), default=0)
        for column, name in enumerate(self._path(start, {end})):
            self._put(name, (column, row))
        while leaving := [(a, b) for a, b in self.flows if a in self.cells and b not in self.cells]:
            self._add_branch(*max(leaving, key=self.flows.__getitem__), main_row=row)

    def add_row(self, names: Sequence[str], ties: Sequence[tuple[str, str]]) -> None:
        """Side by side, either way round, where their ties to the other boxes are shortest."""
        columns = [column for column, _ in self.cells.values()] or [0]
        rows = [row for _, row in self.cells.values()] or [0]
        width = max(max(columns) - min(columns) + 1, len(names), FEWEST_COLUMNS)
        outward = [(a, b) for tie in ties for a, b in (tie, tie[::-1]) if a in names and b in self.cells]
        choices = (
            {name: (first + step, row) for step, name in enumerate(order)}
            for row in range(min(rows) - 1, max(rows) + 2)
            for first in range(min(columns), min(columns) + width - len(names) + 1)
            for order in (names, names[::-1])
        )

        def length(cells: dict[str, Cell]) -> float:
            if not outward:
                return abs(cells[names[0]][1] - max(rows))
            return sum(math.dist(cells[own], self.cells[other]) for own, other in outward)

        for name, cell in min((c for c in choices if self.taken.isdisjoint(c.values())), key=length).items():
            self._put(name, cell)

    def _add_branch(self, origin: str, first: str, main_row: int) -> None:
        chain = self._path(first, ())
        column, row = self.cells[origin]
        rejoins = [self.cells[name][0] for name in self.downstream[chain[-1]] if name in self.cells]
        heading = -1 if rejoins and rejoins[0] < column else 1
        # Sludge sinks. What else leaves the main line goes over it.
        side = 1 if row > main_row or (row == main_row and self.shapes[origin] == "settler") else -1
        for distance in count(0 if row != main_row else 1):
            # A pump looks best on a straight stretch.
            shift = distance == 0 or self.shapes[first] == "pump"
            columns = [column + heading * (shift + step) for step in range(len(chain))]
            reach = [*columns, *rejoins[:1], *([column] if distance else [])]
            span = {(c, row + side * distance) for c in range(min(reach), max(reach) + 1)}
            if not span & self.taken:
                self.taken |= span
                for name, c in zip(chain, columns, strict=True):
                    self._put(name, (c, row + side * distance))
                return

    def _path(self, start: str, ends: Collection[str]) -> list[str]:
        """Through boxes not yet placed, by the largest flows: to one of `ends`, or else to a dead end."""
        path, seen = [start], {start}
        furthest: list[str] = []
        while path and path[-1] not in ends:
            if onward := next(self._open(path[-1], seen), None):
                seen.add(onward)
                path.append(onward)
            else:
                furthest = furthest or list(path)
                path.pop()
        return path or furthest

    def _open(self, name: str, seen: set[str]) -> Iterator[str]:
        return (other for other in self.downstream[name] if other not in seen and other not in self.cells)

    def _put(self, name: str, cell: Cell) -> None:
        self.cells[name] = cell
        self.taken.add(cell)


def _folded(cells: dict[str, Cell]) -> dict[str, Cell]:
    """From column and row 0, with no empty row. What is too wide for a page winds down it."""
    left = min((column for column, _ in cells.values()), default=0)
    columns = max((column - left + 1 for column, _ in cells.values()), default=1)
    bands = -(-columns // MOST_COLUMNS)
    width = -(-columns // bands)
    wound = {}
    for name, (column, row) in cells.items():
        band, along = divmod(column - left, width)
        wound[name] = width - 1 - along if band % 2 else along, (band, row)
    rows = {row: number for number, row in enumerate(sorted({row for _, row in wound.values()}))}
    return {name: (column, rows[row]) for name, (column, row) in wound.items()}
