"""Icons, and where things stand in them. An icon spans -100 to 100 each way."""

from collections.abc import Iterable
from typing import Literal

from outfall_kit.export.modelica.syntax import number, string

Point = tuple[float, float]
Color = tuple[int, int, int]
Icon = Literal["box", "basin", "clarifier", "pump", "junction", "arrow", "meter"]

ICON_REACH = 100
BLUE: Color = (0, 90, 160)
WATER: Color = (190, 220, 245)
SLUDGE: Color = (170, 130, 90)
WHITE: Color = (255, 255, 255)


def vector(values: Iterable[float]) -> str:
    return "{" + ",".join(number(round(value, 3)) for value in values) + "}"


def points(corners: Iterable[Point]) -> str:
    return "{" + ",".join(map(vector, corners)) + "}"


def shape(kind: Literal["Rectangle", "Ellipse", "Polygon"], fill: Color, *corners: Point) -> str:
    outline = f"{'points' if kind == 'Polygon' else 'extent'}={points(corners)}"
    paint = f"lineColor={vector(BLUE)}, fillColor={vector(fill)}, fillPattern=FillPattern.Solid"
    return f"{kind}({outline}, {paint})"


def line(*corners: Point) -> str:
    return f"Line(points={points(corners)}, color={vector(BLUE)})"


def label(text: str, *corners: Point) -> str:
    return f"Text(extent={points(corners)}, textString={string(text)})"


def layer(name: Literal["Icon", "Diagram"], shapes: Iterable[str]) -> str:
    return f"{name}(graphics={{{', '.join(shapes)}}})"


def placement(centre: Point, reach: float) -> str:
    x, y = centre
    return f"Placement(transformation(extent={points([(x - reach, y - reach), (x + reach, y + reach)])}))"


def port_centres(inlets: Iterable[str], outlets: Iterable[str]) -> dict[str, Point]:
    """Inlets are spread down the left edge, and outlets down the right."""
    return {
        port: (x, ICON_REACH * (1 - (2 * place + 1) / len(ports)))
        for x, ports in ((-ICON_REACH, list(inlets)), (ICON_REACH, list(outlets)))
        for place, port in enumerate(ports)
    }


def icon(choice: Icon, caption: str) -> str:
    """Only the plain box needs the caption to say what it is."""
    box = shape("Rectangle", WHITE, (-100, -100), (100, 100))
    shapes = {
        "box": [box, label(caption, (-85, -30), (85, 30))],
        "basin": [box, shape("Rectangle", WATER, (-100, -100), (100, 65))],
        "clarifier": [
            shape("Polygon", WATER, (-100, 80), (100, 80), (100, -50), (-100, -50), (-100, 80)),
            shape("Polygon", SLUDGE, (-100, -50), (100, -50), (0, -100), (-100, -50)),
        ],
        "pump": [
            shape("Ellipse", WATER, (-100, -100), (100, 100)),
            shape("Polygon", BLUE, (-35, 55), (65, 0), (-35, -55), (-35, 55)),
        ],
        "junction": [box, shape("Polygon", WATER, (-100, 0), (0, 70), (100, 0), (0, -70), (-100, 0))],
        "arrow": [
            shape("Polygon", WATER, (-100, 60), (30, 60), (100, 0), (30, -60), (-100, -60), (-100, 60))
        ],
        "meter": [box, shape("Ellipse", WHITE, (-70, -70), (70, 70)), line((0, 0), (40, 45))],
    }
    return layer("Icon", [*shapes[choice], label("%name", (-150, 110), (150, 150))])
