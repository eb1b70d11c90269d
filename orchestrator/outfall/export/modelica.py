"""A plant as a Modelica package."""

from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from outfall.fmus.recipes import UnitRecipe
from outfall.plants.flowsheet import Flowsheet, PlantUnit
from outfall_kit.economics.price_book import PriceBook
from outfall_kit.export.modelica.graphics import Icon
from outfall_kit.export.modelica.package import package_text
from outfall_kit.export.modelica.plant_model import Plant
from outfall_kit.language.composition import with_rows
from outfall_kit.language.equations import Equations

ICONS: dict[str, Icon] = {
    "influent": "arrow",
    "effluent": "arrow",
    "sludge_disposal": "arrow",
    "mixer": "junction",
    "splitter": "junction",
    "pump": "pump",
    "tank": "basin",
    "takacs_settler": "clarifier",
    "criteria_2008": "meter",
    "criteria_2002": "meter",
    "mass_balance": "meter",
    "cost_accumulator": "meter",
}


def modelica_package(
    name: str,
    sheet: Flowsheet,
    values: dict[str, float],
    influent: NDArray[np.float64],
    *,
    stop_seconds: float,
) -> str:
    """The text of `name`.mo, to be saved as UTF-8. `values` stand in for the sheet's, before its links."""
    recipes = {recipe.key: recipe for recipe in sheet.units.values()}
    defined = {key: _equations(recipe, sheet.book) for key, recipe in recipes.items()}
    units = {unit: defined[recipe.key] for unit, recipe in sheet.units.items()}
    units = {unit: with_rows(equations, influent.tolist()) for unit, equations in units.items()}
    return package_text(name, Plant(units, values, sheet.links, sheet.connections, stop_seconds), ICONS)


def _equations(recipe: PlantUnit, book: PriceBook) -> Equations:
    """A recipe's book has 1 for every price, but a model that is used alone needs the real ones."""
    if not isinstance(recipe, UnitRecipe):
        return recipe.equations()
    structure = {
        key: book if isinstance(value, PriceBook) else value for key, value in recipe.structure.items()
    }
    return replace(recipe, structure=structure).equations()
