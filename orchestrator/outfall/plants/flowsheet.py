"""A plant as checked data: what the master and the fuser work from."""

from dataclasses import dataclass

from outfall.fmus.recipes import FusedRecipe, UnitRecipe
from outfall_kit.economics.price_book import PriceBook
from outfall_kit.interface import Interface, Variable

# The units that every plant gets, by name and type.
METERS = {
    "criteria": "criteria_2008",
    "criteria_2002": "criteria_2002",
    "balance": "mass_balance",
    "cost": "cost_accumulator",
}
# The parameter through which a run tells a unit when to start counting.
EVALUATION_START = "evaluation_start"

Terms = list[tuple[str, float]]


def unit_of(name: str) -> str:
    return name.partition(".")[0]


def variables_of(interfaces: dict[str, Interface]) -> dict[str, Variable]:
    return {f"{unit}.{v.name}": v for unit, interface in interfaces.items() for v in interface.variables}


@dataclass(frozen=True)
class Flowsheet:
    """Variables are named `unit.variable`. Each input or parameter is in one of the three mappings."""

    # In the order in which they step.
    units: dict[str, UnitRecipe]
    variables: dict[str, Variable]
    # Parameters, held inputs, and the states' start values.
    values: dict[str, float]
    # What follows a sum of `values`, each times a factor between units of measure.
    links: dict[str, Terms]
    # An input, and the output that drives it.
    connections: dict[str, str]
    book: PriceBook
    book_name: str
    limits: dict[str, float]
    assumptions: list[str]
    warnings: list[str]

    def only(self, unit_type: str) -> str:
        """The name of the plant's one influent or effluent."""
        return next(name for name, recipe in self.units.items() if recipe.name == unit_type)

    def with_links(self, values: dict[str, float]) -> dict[str, float]:
        return values | {
            name: sum(factor * values[source] for source, factor in terms)
            for name, terms in self.links.items()
        }

    def fused(self) -> FusedRecipe:
        driven = {name: [(source, 1.0)] for name, source in self.connections.items()}
        return FusedRecipe(self.units, self.links | driven)
