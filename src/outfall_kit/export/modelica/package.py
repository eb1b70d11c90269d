"""The whole package, as the text of one file."""

from collections.abc import Mapping

from outfall_kit.export.modelica.connectors import Connectors
from outfall_kit.export.modelica.functions import functions_package
from outfall_kit.export.modelica.graphics import Icon
from outfall_kit.export.modelica.plant_model import Plant, PlantModel
from outfall_kit.export.modelica.syntax import (
    DAY_LENGTH,
    check_package_name,
    definition,
    documentation,
    identifiers,
)
from outfall_kit.export.modelica.unit_model import UnitModel
from outfall_kit.export.modelica.wastewater import adapters_package

GUIDE = (
    "Outfall generated this package from the equations of its FMUs. Simulate Examples.Plant.",
    "Time is in seconds and counts from 0. Values keep the trade's units, such as m3/d and g/m3, "
    f"so each rate is divided by {DAY_LENGTH}.",
)


def package_text(name: str, plant: Plant, icons: Mapping[str, Icon]) -> str:
    """`icons` goes by the name of a unit's equations. Those that it leaves out are drawn as boxes."""
    check_package_name(name)
    distinct = {id(equations): equations for equations in plant.units.values()}
    connectors = Connectors(equations.interface for equations in distinct.values())
    models: dict[int, UnitModel] = {}
    for key, equations in distinct.items():
        model_name = _model_name(equations.name, {model.name for model in models.values()})
        models[key] = UnitModel(model_name, equations, connectors, icons.get(equations.name, "box"))

    example = PlantModel(plant, {unit: models[id(equations)] for unit, equations in plant.units.items()})
    units = [line for model in models.values() for line in model.lines()]
    most_rows = max((len(table.rows) for e in distinct.values() for table in e.tables.values()), default=0)
    parts = [
        *definition("package", "Examples", "Models to simulate", example.lines()),
        *definition("package", "Units", "A model for each kind of unit", units),
        *connectors.package(),
        *adapters_package(connectors.kinds),
        *functions_package(most_rows),
    ]
    package = definition("package", name, "A wastewater plant", parts, annotations=[documentation(*GUIDE)])
    return "\n".join(["within;", *package, ""])


def _model_name(unit_type: str, taken: set[str]) -> str:
    """`takacs_settler` is TakacsSettler, and one of another structure is TakacsSettler_2."""
    name = base = "".join(word[:1].upper() + word[1:] for word in unit_type.split("_"))
    variant = 1
    while name in taken:
        variant += 1
        name = f"{base}_{variant}"
    return identifiers([name], taken)[name]
