"""The plant as a flow diagram."""

from outfall.fmus.store import interface_of
from outfall.plants.flowsheet import unit_of
from outfall.report.diagram import Arrow, Box, Carries, Diagram, Shape, draw
from outfall.report.numbers import number_text
from outfall.report.page import Page
from outfall.report.reading import Reading
from outfall_kit.interface import Interface

JUNCTIONS = ("mixer", "splitter", "fraction_splitter", "bypass")
PUMPS = ("pump", "lift_pump")
SLUDGE_OUTLETS = ("underflow", "cake", "sludge")
KEY = "Flows are means. Brown lines carry sludge, and tanks with bubbles are aerated."


def add_flowsheet(page: Page, plant: Reading) -> None:
    page.section("Flowsheet")
    diagram = plant_diagram(plant)
    page.drawing(diagram)
    page.aside(
        KEY + " Dashed lines are signals." * any(line.arrow.kind == "signal" for line in diagram.arrows)
    )


def plant_diagram(plant: Reading) -> Diagram:
    sheet = plant.sheet
    interfaces = {name: interface_of(sheet.units[name]) for name in plant.units}
    boxes = {name: _box(plant, name, interface) for name, interface in interfaces.items()}
    # An outlet, and the inlet that it feeds.
    streams = {}
    for name, source in sheet.connections.items():
        if unit_of(name) in interfaces and interfaces[unit_of(name)].in_port(name.partition(".")[2]):
            streams[source.rpartition(".")[0]] = name.rpartition(".")[0]
    sludge = _sludge_outlets(streams, boxes)

    arrows = []
    for outlet, inlet in streams.items():
        flow, ends = plant.mean(f"{outlet}.Q"), (unit_of(outlet), unit_of(inlet))
        text = _quantity(plant, f"{outlet}.Q")
        shown = any(boxes[end].shape in ("pump", "end") for end in ends)
        kind: Carries = "sludge" if outlet in sludge else "water"
        arrows.append(Arrow(*ends, flow or 0.0, kind, "" if shown else text, f"{outlet} to {inlet}: {text}"))
    first = sorted(boxes.values(), key=lambda box: box.name != sheet.source)
    return draw(first, [*arrows, *_signals(plant, boxes)], end=plant.effluent)


def _signals(plant: Reading, boxes: dict[str, Box]) -> list[Arrow]:
    """To and from the units without streams. One that only follows set values is tied to their units."""
    live: dict[tuple[str, str], None] = {}
    held: dict[tuple[str, str], None] = {}
    for name, terms in plant.sheet.sources.items():
        for source, _ in terms:
            ends = unit_of(source), unit_of(name)
            if len(set(ends) & boxes.keys()) == 2 and any(boxes[end].shape == "instrument" for end in ends):
                (held if source in plant.sheet.values else live)[ends] = None
    # A splitter that follows a pump's setting would only repeat the pump's line.
    pumping = {source for source, target in live if boxes[target].shape == "pump"}
    shown = [(a, b) for a, b in live if a not in pumping or boxes[b].shape not in ("junction", "settler")]
    wired = {end for ends in live for end in ends}
    shown += [
        (source, target)
        for source, target in held
        if target not in wired and boxes[target].shape == "instrument"
    ]
    return [Arrow(source, target, kind="signal") for source, target in shown]


def _box(plant: Reading, name: str, interface: Interface) -> Box:
    kind = plant.sheet.units[name].name
    ports = [*interface.outlets, *interface.inlets]
    shape: Shape = "box"
    sizes = ["volume", "area"]
    if not ports:
        shape, sizes = "instrument", []
    elif kind in JUNCTIONS:
        shape, sizes = "junction", []
    elif kind in PUMPS or not (interface.inlets and interface.outlets):
        shape, sizes = "pump" if kind in PUMPS else "end", [f"{ports[0]}.Q"]
    elif "underflow" in interface.outlets:
        shape, sizes = "settler", ["area", "volume"]
    elif "volume" in interface:
        shape = "aerated" if plant.mean(f"{name}.kla") else "tank"
    detail = next((_quantity(plant, f"{name}.{size}") for size in sizes if size in interface), "")
    return Box(name, shape, detail, f"{name} ({kind})")


def _quantity(plant: Reading, name: str) -> str:
    value = plant.mean(name)
    # A flow that is 0 but for rounding reads better as 0.
    return "" if value is None else f"{number_text(round(value, 3), 3)} {plant.unit(name)}"


def _sludge_outlets(streams: dict[str, str], boxes: dict[str, Box]) -> set[str]:
    """Underflows, and what only they feed, up to where they meet water or are thickened."""
    sludge = {outlet for outlet in streams if outlet.partition(".")[2] in SLUDGE_OUTLETS}
    while True:
        watery = {unit_of(inlet) for outlet, inlet in streams.items() if outlet not in sludge}
        passing = {unit_of(streams[outlet]) for outlet in sludge} - watery
        onward = {
            outlet
            for outlet in streams.keys() - sludge
            if unit_of(outlet) in passing and boxes[unit_of(outlet)].shape not in ("settler", "box")
        }
        if not onward:
            return sludge
        sludge |= onward
