"""A flow diagram, laid out for templates/diagram.html."""

import re
import textwrap
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import Literal

from outfall.report.placing import place
from outfall.report.routing import TRACKS_PER_COLUMN, TRACKS_PER_ROW, Point, Router

Shape = Literal["box", "tank", "aerated", "settler", "end", "pump", "junction", "instrument", "label"]
Carries = Literal["water", "sludge", "signal"]
# In pixels: the boxes' pitch, and where the tracks of one column and one row lie.
WIDTH, HEIGHT = 108, 104
TRACK_X, TRACK_Y = (0, 50, 58), (0, 42, 52, 62)
# Half of each shape's width and height. The small ones have their text beside them.
LARGE = {"box": (42, 28), "tank": (42, 28), "aerated": (42, 28), "settler": (42, 34), "end": (42, 24)}
SMALL = {"pump": (11, 11), "junction": (5, 5), "instrument": (9, 9)}
LETTERS_IN_A_LINE = 12
LINE_HEIGHT = 12
ROOM_FOR_A_LABEL = 130


@dataclass(frozen=True)
class Box:
    """`detail` is a short line under the name, and `tip` shows on hovering."""

    name: str
    shape: Shape = "box"
    detail: str = ""
    tip: str = ""
    faint: bool = False


@dataclass(frozen=True)
class Arrow:
    """The main line follows the largest `flow`. A signal is dashed, and `label` shows where there is room."""

    source: str
    target: str
    flow: float = 0.0
    kind: Carries = "water"
    label: str = ""
    tip: str = ""
    faint: bool = False


@dataclass(frozen=True)
class PlacedBox:
    """Its text starts at `text_at` from its centre."""

    box: Box
    centre: Point
    lines: list[str]
    text_at: Point
    anchor: str


@dataclass(frozen=True)
class PlacedArrow:
    arrow: Arrow
    points: list[Point]
    label_at: Point | None


@dataclass(frozen=True)
class Diagram:
    boxes: list[PlacedBox]
    arrows: list[PlacedArrow]
    # Left, top, width and height.
    view: tuple[int, int, int, int]


def draw(boxes: Sequence[Box], arrows: Sequence[Arrow], *, end: str = "") -> Diagram:
    """The main line runs from the first box with no inflow to `end`."""
    shapes = {box.name: box.shape for box in boxes}
    pipes = [(a.source, a.target, a.flow) for a in arrows if a.kind != "signal"]
    ties = [(a.source, a.target) for a in arrows if a.kind == "signal"]
    cells = place(shapes, pipes, ties, end)

    def length(arrow: Arrow) -> int:
        return sum(abs(a - b) for a, b in zip(cells[arrow.source], cells[arrow.target], strict=True))

    router, lines = Router(cells.values()), []
    sides: dict[str, set[Point]] = defaultdict(set)
    for arrow in sorted(arrows, key=lambda arrow: (arrow.kind == "signal", length(arrow))):
        points = [_pixels(point) for point in router.route(cells[arrow.source], cells[arrow.target])]
        for name, tip, inner in ((arrow.source, 0, 1), (arrow.target, -1, -2)):
            (x, y), (towards_x, towards_y) = points[tip], points[inner]
            side = _sign(towards_x - x), _sign(towards_y - y)
            half_width, half_height = (LARGE | SMALL)[shapes[name]]
            points[tip] = x + side[0] * half_width, y + side[1] * half_height
            sides[name].add(side)
        lines.append(PlacedArrow(arrow, points, _label_place(points) if arrow.label else None))

    placed = [
        _placed(box, (cells[box.name][0] * WIDTH, cells[box.name][1] * HEIGHT), sides[box.name])
        for box in boxes
    ]
    corners = [(p.centre[0] + s * WIDTH // 2, p.centre[1] + s * HEIGHT // 2) for p in placed for s in (-1, 1)]
    corners += [(x + s, y + s) for line in lines for x, y in line.points for s in (-16, 6)]
    xs, ys = zip(*corners or [(0, 0)], strict=True)
    return Diagram(placed, lines, (min(xs), min(ys), max(xs) - min(xs), max(ys) - min(ys)))


def _placed(box: Box, centre: Point, sides: set[Point]) -> PlacedBox:
    lines = _wrapped(box.name, LETTERS_IN_A_LINE if box.shape in LARGE else LETTERS_IN_A_LINE + 4)
    block = LINE_HEIGHT * (len(lines) + bool(box.detail) - 1)
    if box.shape in LARGE:
        lift = {"settler": 9, "aerated": 3, "tank": 3}.get(box.shape, 0)
        return PlacedBox(box, centre, lines, (0, 4 - lift - block // 2), "middle")
    above, below = -SMALL[box.shape][1] - 5 - block, SMALL[box.shape][1] + 13
    if (0, -1) not in sides or (0, 1) not in sides:
        return PlacedBox(box, centre, lines, (0, below if (0, -1) in sides else above), "middle")
    lines = _wrapped(box.name, 8)
    return PlacedBox(
        box,
        centre,
        lines,
        (5, -SMALL[box.shape][1] - 4 - LINE_HEIGHT * (len(lines) + bool(box.detail) - 1)),
        "start",
    )


def _wrapped(name: str, letters: int) -> list[str]:
    """Broken after an underscore where it can be. The whole of a very long name is in its tip."""
    lines = [""]
    for word in re.findall(r"[^_ ]+[_ ]*|[_ ]+", name):
        if len(lines[-1] + word.rstrip("_ ")) <= letters:
            lines[-1] += word
        else:
            lines += textwrap.wrap(word, letters + 1)
    lines = [line for line in lines if line]
    return lines if len(lines) <= 3 else [*lines[:2], "\N{HORIZONTAL ELLIPSIS}"]


def _label_place(points: list[Point]) -> Point | None:
    start, stop = max(pairwise(points), key=lambda ends: abs(ends[0][0] - ends[1][0]))
    return ((start[0] + stop[0]) // 2, start[1] - 5) if abs(start[0] - stop[0]) >= ROOM_FOR_A_LABEL else None


def _pixels(point: Point) -> Point:
    (column, across), (row, down) = divmod(point[0], TRACKS_PER_COLUMN), divmod(point[1], TRACKS_PER_ROW)
    return column * WIDTH + TRACK_X[across], row * HEIGHT + TRACK_Y[down]


def _sign(value: int) -> int:
    return (value > 0) - (value < 0)
