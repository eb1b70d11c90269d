"""Adapters to the conventions of the WasteWater library, which need not be loaded to read them."""

from collections.abc import Sequence

from outfall_kit.export.modelica import graphics
from outfall_kit.export.modelica.connectors import StreamKind
from outfall_kit.export.modelica.declarations import unit_string
from outfall_kit.export.modelica.syntax import (
    DAY_LENGTH,
    definition,
    documentation,
    identifiers,
    modifiers,
    section,
    string,
)
from outfall_kit.export.modelica.unit_model import PORT_REACH
from outfall_kit.language.streams import FLOW

# The library's spelling of units that are the same size as ours.
SPELLING = {"g/m3": "mg/l", "mol/m3": "mmol/l"}
GUIDE = (
    "In the WasteWater library, Q is a flow variable, so it is negative at outlets, and S_NH is called Snh. "
    "These adapters change the sign and the names. Water must flow from left to right through them.",
    "That library counts time in days, and no adapter can change the time of a model. "
    f"Set {DAY_LENGTH} = 1 in every unit that shares a model with it, and give the stop time in days.",
    "Like the library's own, the connector has one flow variable and many others. "
    "Modelica 3 calls that unbalanced, and a strict tool refuses both.",
)


def adapters_package(kinds: Sequence[StreamKind]) -> list[str]:
    lines = [line for kind in kinds for line in _adapters(kind)]
    return definition(
        "package",
        "Adapters",
        "To and from the WasteWater library",
        lines,
        annotations=[documentation(*GUIDE)],
    )


def _adapters(kind: StreamKind) -> list[str]:
    ours = kind.names
    theirs: dict[str, str] = {}
    for name in kind.members:
        spelling = name.replace("_", "").capitalize()
        theirs[name] = identifiers([spelling], taken=theirs.values())[spelling]
    port = f"WasteWaterPort{kind.suffix}"

    members = []
    for name, variable in kind.members.items():
        unit = SPELLING.get(variable.unit) or unit_string(variable.unit)
        prefix = "flow " if name == FLOW.name else ""
        members.append(f"{prefix}Real {theirs[name]}{modifiers({'unit': unit and string(unit)})};")
    square = [graphics.shape("Rectangle", graphics.BLUE, (-100, -100), (100, 100))]
    left, right = (
        graphics.placement((x, 0), PORT_REACH) for x in (-graphics.ICON_REACH, graphics.ICON_REACH)
    )
    entering = [f"outlet.{ours[name]} = port.{theirs[name]};" for name in kind.members]
    leaving = [
        f"port.{theirs[name]} = {'-' if name == FLOW.name else ''}inlet.{ours[name]};"
        for name in kind.members
    ]
    return [
        *definition(
            "connector",
            port,
            "A stream as the WasteWater library has it. Q is positive into a component",
            members,
            annotations=[graphics.layer("Icon", square), graphics.layer("Diagram", square)],
        ),
        *definition(
            "model",
            f"FromWasteWater{kind.suffix}",
            "Feeds an inlet from an outlet of the WasteWater library",
            [
                f"{port} port annotation ({left});",
                f"Interfaces.{kind.connector(inlet=False)} outlet annotation ({right});",
            ],
            section("equation", entering),
            [graphics.icon("box", "from WW")],
        ),
        *definition(
            "model",
            f"ToWasteWater{kind.suffix}",
            "Feeds an inlet of the WasteWater library from an outlet",
            [
                f"Interfaces.{kind.connector(inlet=True)} inlet annotation ({left});",
                f"{port} port annotation ({right});",
            ],
            section("equation", leaving),
            [graphics.icon("box", "to WW")],
        ),
    ]
