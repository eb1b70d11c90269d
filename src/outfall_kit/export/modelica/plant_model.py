"""A plant as a Modelica model: its units, their settings, and the diagram."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace

from outfall_kit.export.modelica import graphics
from outfall_kit.export.modelica.declarations import DAY_LENGTH_DECLARATION, declaration
from outfall_kit.export.modelica.layout import REACH, Pipe, lay_out
from outfall_kit.export.modelica.syntax import (
    DAY_LENGTH,
    definition,
    documentation,
    identifiers,
    indented,
    modifiers,
    number,
    section,
)
from outfall_kit.export.modelica.unit_model import UnitModel
from outfall_kit.interface import Variable
from outfall_kit.language.composition import Links
from outfall_kit.language.equations import Equations

OUTPUT_SECONDS = 900
FEWEST_OUTPUTS = 100
TOLERANCE = 1e-6
GUIDE = (
    "Streams are connections. Signals are bindings, which each unit's modifiers show.",
    "Each input that holds a value is a parameter of this model. To drive one, bind the unit's input "
    "to an expression instead.",
)


@dataclass(frozen=True)
class Plant:
    """Variables are named `unit.variable`, and every inlet is connected to an outlet."""

    # In flow order. Units that have the same `Equations` object share a model.
    units: Mapping[str, Equations]
    # Parameters, held inputs, and the states' start values.
    values: Mapping[str, float]
    # What follows a sum of `values`.
    links: Links
    # An input, and the output that drives it.
    connections: Mapping[str, str]
    stop_seconds: float


class PlantModel:
    def __init__(self, plant: Plant, models: Mapping[str, UnitModel]) -> None:
        self._plant, self._models = plant, models
        self._held = {name: v for name in plant.values if (v := self._variable(name)).kind == "input"}
        self._names = identifiers([*models, *self._held])

    def lines(self) -> list[str]:
        pipes = self._pipes()
        layout = lay_out({unit: model.ports for unit, model in self._models.items()}, pipes)
        declarations = [
            declaration(
                "parameter",
                self._names[name],
                replace(variable, description=f"{name.partition('.')[0]}: {variable.description}"),
                number(self._plant.values[name]),
            )
            for name, variable in self._held.items()
        ]
        declarations.append(DAY_LENGTH_DECLARATION)
        for unit, model in self._models.items():
            place = graphics.placement(layout.centres[unit], REACH)
            declarations += [
                f"Units.{model.name} {self._names[unit]}(",
                *indented(f"{modifier}," for modifier in self._modifiers(unit)),
                f"  {DAY_LENGTH}={DAY_LENGTH}) annotation ({place});",
            ]
        connections = [
            f"connect({self._path(f'{p.source}.{p.outlet}')}, {self._path(f'{p.target}.{p.inlet}')}) "
            f"annotation ({graphics.line(*layout.routes[p])});"
            for p in pipes
        ]
        stop = self._plant.stop_seconds
        interval = min(OUTPUT_SECONDS, stop / FEWEST_OUTPUTS)
        experiment = {"StartTime": 0, "StopTime": stop, "Interval": interval, "Tolerance": TOLERANCE}
        annotations = [
            f"experiment{modifiers({key: number(value) for key, value in experiment.items()})}",
            f"Diagram(coordinateSystem(extent={graphics.points(layout.extent())}))",
            documentation(*GUIDE),
        ]
        return definition(
            "model", "Plant", "The whole plant", declarations, section("equation", connections), annotations
        )

    def _pipes(self) -> list[Pipe]:
        """In the order of their outlets."""
        fed = {
            self._plant.connections[f"{unit}.{inlet}.{members[0]}"].rpartition(".")[0]: (unit, inlet)
            for unit, model in self._models.items()
            for inlet, members in model.interface.inlets.items()
        }
        return [
            Pipe(unit, outlet, *fed[f"{unit}.{outlet}"])
            for unit, model in self._models.items()
            for outlet in model.interface.outlets
            if f"{unit}.{outlet}" in fed
        ]

    def _modifiers(self, unit: str) -> Iterator[str]:
        plant, model = self._plant, self._models[unit]
        for variable in model.interface.variables:
            name, own = f"{unit}.{variable.name}", model.names[variable.name]
            if model.interface.in_port(variable.name):
                continue
            if name in plant.connections:
                yield f"{own}={self._path(plant.connections[name])}"
            elif name in plant.links:
                yield f"{own}={' + '.join(self._term(variable, *term) for term in plant.links[name])}"
            elif name in self._held:
                yield f"{own}={self._names[name]}"
            elif name in plant.values and plant.values[name] != variable.start:
                value = number(plant.values[name])
                yield f"{own}={value}" if variable.kind == "parameter" else f"{own}(start={value})"

    def _term(self, follower: Variable, source: str, factor: float) -> str:
        # A parameter cannot follow an input, only the parameter that holds the input.
        fixed = follower.kind == "parameter" and source in self._held
        name = self._names[source] if fixed else self._path(source)
        return name if factor == 1 else f"{number(factor)}*{name}"

    def _variable(self, name: str) -> Variable:
        unit, _, own = name.partition(".")
        return self._models[unit].interface[own]

    def _path(self, name: str) -> str:
        unit, _, own = name.partition(".")
        return f"{self._names[unit]}.{self._models[unit].names[own]}"
