"""Right-angled lines between the boxes of a flowsheet, with few bends, crossings and overlaps."""

import heapq
from collections import defaultdict
from collections.abc import Iterable
from itertools import pairwise

from outfall.report.placing import Cell

# Lines run on a finer grid than the boxes': through their centres, and on the lanes between them.
TRACKS_PER_COLUMN, TRACKS_PER_ROW = 3, 4
BEND, CROSSING, OVERLAP = 4, 5, 30
# For a step along each track. Lines look tidiest in the boxes' own rows and columns, or midway between.
ALONG_ROW, ALONG_COLUMN = (0, 0.3, 0.1, 0.3), (0, 0.15, 0.15)
# Where it makes no other difference, a line passes above the boxes.
BELOW = 0.01
Point = tuple[int, int]


class Router:
    """Each line avoids the boxes, and the lines that were routed before it."""

    def __init__(self, cells: Iterable[Cell]) -> None:
        self._boxes = {_centre(cell) for cell in cells}
        self._right = max((x for x, _ in self._boxes), default=0) + TRACKS_PER_COLUMN
        self._bottom = max((y for _, y in self._boxes), default=0) + TRACKS_PER_ROW
        self._visited: set[Point] = set()
        # For each step between two points, where the lines that take it end.
        self._ends: dict[tuple[Point, Point], set[Point]] = defaultdict(set)

    def route(self, source: Cell, target: Cell) -> list[Point]:
        """From centre to centre: both ends, and each bend."""
        end = _centre(target)
        path = self._search(_centre(source), end)
        self._visited.update(path[1:-1])
        for here, there in pairwise(path):
            self._ends[here, there].add(end)
        bends = [
            b for a, b, c in zip(path, path[1:], path[2:], strict=False) if a[0] != c[0] and a[1] != c[1]
        ]
        return [path[0], *bends, path[-1]]

    def _search(self, start: Point, end: Point) -> list[Point]:
        """A*, over points and the heading at them."""
        State = tuple[Point, Point]
        came: dict[State, State] = {}
        first: State = (start, (0, 0))
        queue = [(0.0, 0.0, first, first)]
        while True:
            _, cost, state, before = heapq.heappop(queue)
            if state in came:
                continue
            came[state] = before
            here, heading = state
            # A line from a box to itself has to go round.
            if here == end and state != first:
                break
            for step in ((1, 0), (0, 1), (-1, 0), (0, -1)):
                there = here[0] + step[0], here[1] + step[1]
                if self._is_open(there, end) and step != (-heading[0], -heading[1]):
                    total = cost + self._toll(here, there, end) + BEND * (heading not in (step, (0, 0)))
                    left = abs(there[0] - end[0]) + abs(there[1] - end[1])
                    heapq.heappush(queue, (total + left, total, (there, step), state))
        path = [end]
        while state != first:
            state = came[state]
            path.append(state[0])
        return path[::-1]

    def _is_open(self, point: Point, end: Point) -> bool:
        inside = -TRACKS_PER_COLUMN < point[0] < self._right and -TRACKS_PER_ROW < point[1] < self._bottom
        return inside and (point == end or point not in self._boxes)

    def _toll(self, here: Point, there: Point, end: Point) -> float:
        # Lines to the same box may join.
        shared = self._ends.get((there, here)) or self._ends.get((here, there), set()) - {end}
        x, y = there
        track = ALONG_ROW[y % TRACKS_PER_ROW] if y == here[1] else ALONG_COLUMN[x % TRACKS_PER_COLUMN]
        return 1 + OVERLAP * bool(shared) + CROSSING * (there in self._visited) + track + BELOW * (y > end[1])


def _centre(cell: Cell) -> Point:
    return cell[0] * TRACKS_PER_COLUMN, cell[1] * TRACKS_PER_ROW
