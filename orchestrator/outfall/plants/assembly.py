"""Checks a plant file against the unit library and makes its flowsheet."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from outfall.documents import Document
from outfall.fmus.recipes import UnitRecipe
from outfall.fmus.store import interface_of
from outfall.plants.flowsheet import EVALUATION_START, METERS, Flowsheet, unit_of, variables_of
from outfall.plants.ordering import refuse_algebraic_loops, stepping_order
from outfall.plants.plant_file import PlantFile
from outfall.plants.settings import Faults, Setting, gather_settings
from outfall.plants.signals import Signals
from outfall.plants.streams import connect_streams
from outfall_kit.economics.price_book import PriceBook
from outfall_kit.errors import InputError, suggest
from outfall_kit.interface import Interface, Variable
from outfall_units import LIBRARY

RESERVED_NAMES = {*METERS, "biology", "limits", "time"}


def assemble(
    document: Document,
    file: PlantFile,
    overrides: Mapping[str, Any],
    book: PriceBook,
    book_name: str,
    *,
    own_book: bool,
) -> Flowsheet:
    """`own_book` says whether this is the book that the file's [cost] table was written for."""
    faults = Faults()
    settings = gather_settings(document, file, overrides)
    recipes = _recipes(document, file, settings, faults)
    recipes |= {name: UnitRecipe(unit_type) for name, unit_type in METERS.items()}
    recipes["cost"] = UnitRecipe(METERS["cost"], {"book": book.without_numbers()})
    interfaces = _interfaces(document, recipes, faults)
    faults.raise_any()

    variables = variables_of(interfaces)
    warnings = [] if own_book else _drop_unpriced(settings, variables, book_name)
    effluent = next(interfaces[name] for name, recipe in recipes.items() if recipe.name == "effluent")
    limits = _take_limits(settings, effluent, faults)
    _spread_biology(settings, variables, faults)
    _refuse_unsettable(settings, interfaces, variables, faults)
    streams = connect_streams(document, file.connections, interfaces, faults)
    signals = Signals(variables, streams, faults)
    signals.values |= {f"cost.{name}": number for name, number in book.numbers().items()}
    signals.apply(settings)
    faults.raise_any()

    recipes = {name: replace(recipe, terms=signals.terms.get(name, {})) for name, recipe in recipes.items()}
    interfaces = {name: interface_of(recipe) for name, recipe in recipes.items()}
    refuse_algebraic_loops(document.label, interfaces, signals.connections)
    influent = next(name for name, recipe in recipes.items() if recipe.name == "influent")
    order = stepping_order(list(recipes), influent, streams, signals.connections)
    return Flowsheet(
        units={name: recipes[name] for name in order},
        variables=variables_of(interfaces),
        values=signals.values,
        links=signals.links,
        connections=signals.connections,
        book=book,
        book_name=book_name,
        limits=limits,
        assumptions=[_assumption(name, s, variables[name]) for name, s in settings.items() if s.assumption],
        warnings=warnings + signals.warnings,
    )


def _recipes(
    document: Document, file: PlantFile, settings: dict[str, Setting], faults: Faults
) -> dict[str, UnitRecipe]:
    """Takes the structural arguments out of `settings`."""
    types = [name for name in LIBRARY if name not in METERS.values()]
    recipes = {}
    for name, table in file.units.items():
        if name in RESERVED_NAMES:
            faults.add(document.place("units", name), f"every plant uses the name '{name}'. Choose another.")
        if table.type not in types:
            message = f"{name} cannot be of the type '{table.type}'. {suggest(table.type, types)}"
            faults.add(document.place("units", name, "type"), message)
            continue
        structure: dict[str, int | PriceBook] = {}
        for key, allowed in LIBRARY[table.type].structure.items():
            if setting := settings.pop(f"{name}.{key}", None):
                if setting.number is not None and setting.number in allowed:
                    structure[key] = int(setting.number)
                else:
                    faults.add(
                        setting.place,
                        f"{name}.{key} must be a whole number from {allowed[0]} to {allowed[-1]}.",
                    )
        recipes[name] = UnitRecipe(table.type, structure)
    for single in ("influent", "effluent"):
        if (count := sum(table.type == single for table in file.units.values())) != 1:
            remedy = "Join the streams with a mixer." if count else f'Add one with type = "{single}".'
            faults.add(document.label, f"a plant has one {single}, but this one has {count}. {remedy}")
    return recipes


def _interfaces(document: Document, recipes: dict[str, UnitRecipe], faults: Faults) -> dict[str, Interface]:
    interfaces = {}
    for name, recipe in recipes.items():
        try:
            interfaces[name] = interface_of(recipe)
        except InputError as error:
            faults.add(document.place("units", name), f"{name}: {error}")
    return interfaces


def _drop_unpriced(settings: dict[str, Setting], variables: dict[str, Variable], book_name: str) -> list[str]:
    """Another price book may have no use for the sizes that a plant file gives."""
    unused = [n for n, s in settings.items() if s.from_file and unit_of(n) == "cost" and n not in variables]
    for name in unused:
        del settings[name]
    return [f"The price book {book_name} makes no use of {', '.join(unused)}."] if unused else []


def _take_limits(settings: dict[str, Setting], effluent: Interface, faults: Faults) -> dict[str, float]:
    measured = [variable.name for variable in effluent.variables if variable.total.startswith("effluent.")]
    limits = {}
    for name in [name for name in settings if unit_of(name) == "limits"]:
        setting, key = settings.pop(name), name.partition(".")[2]
        if key not in measured:
            faults.add(setting.place, f"the effluent has no '{key}' to limit. {suggest(key, measured)}")
        elif setting.number is None or not 0 <= setting.number < float("inf"):
            faults.add(setting.place, f"{name} is {setting.value!r}, but must be a number, at least 0.")
        else:
            limits[key] = setting.number
    return limits


def _spread_biology(settings: dict[str, Setting], variables: dict[str, Variable], faults: Faults) -> None:
    """`biology.x` sets x in every unit that has it. A unit's own value wins, unless `--set` is against it."""
    shared = {name: variable for name, variable in variables.items() if variable.biological}
    for name in [name for name in settings if unit_of(name) == "biology"]:
        setting, key = settings.pop(name), name.partition(".")[2]
        targets = [target for target, variable in shared.items() if variable.name == key]
        if not targets:
            known = {variable.name: None for variable in shared.values()}
            faults.add(setting.place, f"the biology has no parameter '{key}'. {suggest(key, known)}")
        for target in targets:
            if target not in settings or (settings[target].from_file and not setting.from_file):
                settings[target] = setting


def _refuse_unsettable(
    settings: dict[str, Setting],
    interfaces: dict[str, Interface],
    variables: dict[str, Variable],
    faults: Faults,
) -> None:
    for name, setting in list(settings.items()):
        unit, _, key = name.partition(".")
        if unit not in interfaces:
            fault = f"the plant has no unit '{unit}'. {suggest(unit, [*interfaces, 'biology', 'limits'])}"
        else:
            interface = interfaces[unit]
            settable = [
                v.name
                for v in interface.of_kind("input", "parameter", "state")
                if not interface.in_port(v.name)
            ]
            if key == EVALUATION_START:
                fault = f"{name} follows the run's evaluation window. Use evaluate_last."
            elif key in settable:
                continue
            elif name in variables:
                fault = f"{name} is computed in the run, so it cannot be set."
            else:
                fault = (
                    f"{unit} has no '{key}'. {suggest(key, [*settable, *LIBRARY[interface.name].structure])}"
                )
        faults.add(setting.place, fault)
        del settings[name]


def _assumption(name: str, setting: Setting, variable: Variable) -> str:
    return (
        f"{name} = {setting.value}{'' if variable.unit == '1' else ' ' + variable.unit}: {setting.assumption}"
    )
