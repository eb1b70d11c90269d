"""The network as a diagram: a column of technologies for each step, with the chosen route through them."""

import textwrap
from collections.abc import Mapping
from itertools import pairwise
from typing import Any

from outfall.report.diagram import (
    LARGE,
    LINE_HEIGHT,
    Arrow,
    Box,
    Carries,
    Diagram,
    PlacedArrow,
    PlacedBox,
    Shape,
)
from outfall.report.numbers import number_text
from outfall.report.routing import Point
from outfall.synthesis.network import Network
from outfall.synthesis.study_file import EFFLUENT, SLUDGE
from outfall_units.selection.chain import OUTLETS, WATER

# In pixels: the pitch of columns, of rows, and of the lanes that pass between the two bands.
WIDTH, HEIGHT, LANE = 156, 68, 9
HALF = LARGE["box"][0]
LETTERS_IN_A_LINE, MOST_LINES = 16, 4
SOURCE = ""


def network_diagram(network: Network, intervals: Mapping[str, Any]) -> Diagram:
    """The water line is the upper band, and the other steps the lower. `intervals` are the chosen ones."""
    topology = network.topology
    upper = [SOURCE, *topology.water_line, EFFLUENT]
    lower = [*(step for step in topology.steps if step not in upper), SLUDGE]
    chosen = {interval["step"]: name for name, interval in intervals.items()}
    flows = {(SOURCE, upper[1]): network.source[0, 0]}
    for interval in intervals.values():
        for outlet in (outlet for outlet in OUTLETS if any(interval[outlet].values())):
            ends = interval["step"], interval["to"][outlet]
            flows[ends] = flows.get(ends, 0) + interval[outlet][WATER]

    neighbours = [*pairwise(upper), *pairwise(lower)]
    lanes = list(dict.fromkeys(target for step, target in flows if (step, target) not in neighbours))
    first_lane = HEIGHT * max(len(topology.steps[step]) for step in topology.water_line) - 20
    corners = {step: (WIDTH * column, 0) for column, step in enumerate(upper)}
    first_column = max(1, len(upper) - len(lower))
    top = first_lane + LANE * len(lanes) + HEIGHT
    corners |= {step: (WIDTH * column, top) for column, step in enumerate(lower, start=first_column)}

    boxes: list[PlacedBox] = []
    centres = dict(corners)
    rivals: dict[str, list[Point]] = {step: [] for step in corners}
    for step, (x, y) in corners.items():
        if step not in topology.steps:
            boxes.append(_placed(step or "source", "", "end", (x, y)))
            continue
        boxes.append(_placed(step, "", "label", (x, y - 40)))
        for row, name in enumerate(topology.steps[step]):
            centre, taken = (x, y + HEIGHT * row), name == chosen.get(step)
            boxes.append(
                _placed(name, _about(network, name), "box", centre, faint=bool(chosen) and not taken)
            )
            if taken:
                centres[step] = centre
            elif name in topology.candidates[step]:
                rivals[step].append(centre)

    arrows = []
    for (step, target), water in flows.items() if chosen else ():
        kind: Carries = "water" if target in upper else "sludge"
        arrow = Arrow(
            step, target, kind=kind, tip=f"{step or 'source'} to {target}: {number_text(water)} m3/d"
        )
        if (step, target) in neighbours:
            points = _across(centres[step], centres[target])
        else:
            points = _round(centres[step], centres[target], first_lane, lanes.index(target))
        arrows.append(PlacedArrow(arrow, points, None))
    for step, target in neighbours:
        if step == SOURCE or network.study.steps[step].main == target:
            kind = "water" if target in upper else "sludge"
            ends_ = [(c, centres[target]) for c in rivals[step]] + [
                (centres[step], c) for c in rivals[target]
            ]
            other = Arrow(step, target, kind=kind, tip="Not chosen", faint=True)
            arrows += [PlacedArrow(other, _across(*pair), None) for pair in ends_]

    right, bottom = (max(box.centre[axis] for box in boxes) for axis in (0, 1))
    return Diagram(boxes, arrows, (-HALF - 8, -60, right + 2 * HALF + 40, bottom + 96))


def _about(network: Network, name: str) -> str:
    table = network.study.technologies[name]
    marks = {
        "existing": network.study.existing,
        "forbidden": network.study.forbid,
        "forced": network.study.force,
    }
    return " ".join([*(f"({mark})" for mark, names in marks.items() if name in names), table.description])


def _placed(name: str, about: str, shape: Shape, centre: Point, *, faint: bool = False) -> PlacedBox:
    lines = [line for text in (name, about) for line in textwrap.wrap(text, LETTERS_IN_A_LINE)]
    lines = lines[: 1 if shape == "label" else MOST_LINES]
    box = Box(name, shape, tip=f"{name}: {about}" if about else name, faint=faint)
    return PlacedBox(box, centre, lines, (0, 4 - LINE_HEIGHT * (len(lines) - 1) // 2), "middle")


def _across(start: Point, end: Point) -> list[Point]:
    middle = (start[0] + end[0]) // 2
    return [(start[0] + HALF, start[1]), (middle, start[1]), (middle, end[1]), (end[0] - HALF, end[1])]


def _round(start: Point, end: Point, first_lane: int, lane: int) -> list[Point]:
    """Out on the right, along the lane of its target, and in on the left."""
    shift, y = 5 * (lane % 4), first_lane + LANE * lane
    out, back = start[0] + HALF + 9 + shift, end[0] - HALF - 13 - shift
    leaving, entering = start[1] + 12 + shift // 2, end[1] + 12
    return [
        (start[0] + HALF, leaving),
        (out, leaving),
        (out, y),
        (back, y),
        (back, entering),
        (end[0] - HALF, entering),
    ]
