"""A plant as checked data: what the master and the fuser work from."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import wraps
from typing import Any, TypeVar

from outfall.fmus.recipes import ForeignUnit, FusedRecipe, UnitRecipe
from outfall.fmus.store import interface_of
from outfall.plants.plant_file import ReportedFigure
from outfall_kit.economics.price_book import PriceBook
from outfall_kit.errors import InputError
from outfall_kit.interface import STEADY_SEARCH, Interface, Variable
from outfall_units import LIBRARY
from outfall_units.unit_type import UnitType

# The units that a plant gets by itself, by name and type. With no influent, it gets only the last.
METERS = {
    "criteria": "criteria_2008",
    "criteria_2002": "criteria_2002",
    "balance": "mass_balance",
    "cost": "cost_accumulator",
}
# The parameter through which a run tells a unit when to start counting.
EVALUATION_START = "evaluation_start"

PlantUnit = UnitRecipe | ForeignUnit
Terms = list[tuple[str, float]]


def unit_of(name: str) -> str:
    return name.partition(".")[0]


def variables_of(interfaces: dict[str, Interface]) -> dict[str, Variable]:
    return {f"{unit}.{v.name}": v for unit, interface in interfaces.items() for v in interface.variables}


def recorded_of(variables: dict[str, Variable]) -> list[str]:
    return [name for name, v in variables.items() if v.recorded and v.kind in ("state", "output")]


Fact = TypeVar("Fact")


def structural(derive: Callable[[Flowsheet], Fact]) -> Callable[[Flowsheet], Fact]:
    """For what does not depend on a flowsheet's numbers. Copies with other numbers share it."""
    key = f"{derive.__module__}.{derive.__qualname__}"

    @wraps(derive)
    def remembered(sheet: Flowsheet) -> Fact:
        if key not in sheet._derived:
            sheet._derived[key] = derive(sheet)
        fact: Fact = sheet._derived[key]
        return fact

    return remembered


@dataclass(frozen=True)
class Flowsheet:
    """Variables are named `unit.variable`. Each input or parameter is in one of the three mappings."""

    # In the order in which they step.
    units: dict[str, PlantUnit]
    variables: dict[str, Variable]
    # Parameters, held inputs, and the states' start values.
    values: dict[str, float]
    # What follows a sum of `values`, each times a factor between units of measure.
    links: dict[str, Terms]
    # An input, and the output that drives it.
    connections: dict[str, str]
    # The same for a master, which takes a recycle's flow straight from the controller that sets it.
    exchanged: dict[str, str]
    # What each variable that follows others comes down to, whether held or driven.
    sources: dict[str, Terms]
    book: PriceBook
    book_name: str
    limits: dict[str, float]
    figures: dict[str, ReportedFigure]
    # Whether every unit that holds water reports to the balances.
    balanced: bool
    assumptions: list[str]
    warnings: list[str]
    _derived: dict[str, Any] = field(default_factory=dict, compare=False, repr=False)

    def with_units(self, units: dict[str, PlantUnit]) -> Flowsheet:
        return replace(self, units=units, _derived={})

    def only(self, unit_type: str) -> str:
        """The name of the plant's one influent or effluent; empty if it has neither."""
        return next((name for name, recipe in self.units.items() if recipe.name == unit_type), "")

    @property
    @structural
    def source(self) -> str:
        """The name of the unit that takes a run's influent; empty if the plant has none."""
        return next((name for name, kind in self._types.items() if kind.feeds), "")

    @property
    def source_columns(self) -> list[str]:
        """What that unit needs of an influent."""
        tables = interface_of(self.units[self.source]).tables
        return next(iter(tables.values()))

    @property
    def restless(self) -> list[str]:
        return [name for name, kind in self._types.items() if kind.restless]

    @property
    def _types(self) -> dict[str, UnitType]:
        return {name: LIBRARY[unit.name] for name, unit in self.units.items() if unit.name in LIBRARY}

    def made_steady(self, values: dict[str, float]) -> dict[str, float]:
        """With noise, sampling and switching left out."""
        return values | dict.fromkeys(self._steady_switches, 1.0)

    @property
    @structural
    def _steady_switches(self) -> list[str]:
        return [name for name in self.values if name.endswith(f".{STEADY_SEARCH.name}")]

    def with_links(self, values: dict[str, float]) -> dict[str, float]:
        return values | {
            name: sum(factor * values[source] for source, factor in terms)
            for name, terms in self.links.items()
        }

    @property
    @structural
    def recorded(self) -> list[str]:
        return recorded_of(self.variables)

    @property
    @structural
    def totals(self) -> dict[str, list[str]]:
        """The variables that add to each of the plant's totals."""
        totals: dict[str, list[str]] = {}
        for name, variable in self.variables.items():
            totals.setdefault(variable.total, []).append(name)
        return totals

    @property
    def fusable(self) -> bool:
        return not any(isinstance(unit, ForeignUnit) for unit in self.units.values())

    @property
    @structural
    def has_states(self) -> bool:
        """If not, each instant is a steady state of its own. A foreign FMU may hide some."""
        return not self.fusable or any(v.kind == "state" for v in self.variables.values())

    def refuse_foreign(self, done: str) -> None:
        if foreign := [name for name, unit in self.units.items() if isinstance(unit, ForeignUnit)]:
            raise InputError(
                f"The plant cannot be {done}, because Outfall cannot see the equations of "
                f"{', '.join(foreign)}. Run it as coupled FMUs, or write those in the unit language."
            )

    @structural
    def fused(self) -> FusedRecipe:
        self.refuse_foreign("fused")
        driven = {name: [(source, 1.0)] for name, source in self.connections.items()}
        return FusedRecipe(self.units, self.links | driven)
