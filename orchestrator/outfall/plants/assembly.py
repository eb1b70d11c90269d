"""Checks a plant file against the unit library and makes its flowsheet."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from outfall.documents import Document
from outfall.fmus.recipes import UnitRecipe
from outfall.fmus.store import interface_of
from outfall.plants.flowsheet import EVALUATION_START, METERS, Flowsheet, recorded_of, unit_of, variables_of
from outfall.plants.ordering import refuse_algebraic_loops, stepping_order
from outfall.plants.plant_file import PlantFile
from outfall.plants.set_flows import set_flows
from outfall.plants.settings import Faults, Setting, gather_settings
from outfall.plants.signals import Signals
from outfall.plants.streams import connect_streams
from outfall.plants.units import balance_warnings, read_units
from outfall.quantities import quantity
from outfall_kit.economics.price_book import PriceBook
from outfall_kit.errors import InputError, suggest
from outfall_kit.interface import STEADY_SEARCH, Interface, Variable
from outfall_kit.measures import parse_measure
from outfall_units import LIBRARY


def assemble(
    document: Document,
    file: PlantFile,
    overrides: Mapping[str, Any],
    book: PriceBook,
    book_name: str,
    *,
    replaced: PriceBook | None,
) -> Flowsheet:
    """`replaced` is the book that the file's [cost] table was written for, if that is not `book`."""
    faults = Faults()
    settings = gather_settings(document, file, overrides)
    recipes, warnings = read_units(document, file, settings, faults)
    faults.raise_any()

    named = {recipe.name: name for name, recipe in recipes.items()}
    if "influent" in named:
        recipes |= {name: UnitRecipe(unit_type) for name, unit_type in METERS.items()}
    recipes["cost"] = UnitRecipe(METERS["cost"], {"book": book.without_numbers()})
    interfaces = {name: interface_of(recipe) for name, recipe in recipes.items()}
    variables = variables_of(interfaces)
    if replaced:
        warnings += _drop_unpriced(settings, variables, replaced, book_name)
        warnings += _restate_costs(settings, replaced, book, faults)
    limits = _take_limits(settings, variables, faults)
    _check_figures(document, file, variables, faults)
    _spread_biology(settings, variables, faults)
    _refuse_unsettable(settings, interfaces, variables, faults)
    streams = connect_streams(document, file.connections, interfaces, faults)
    signals = Signals(variables, streams, faults)
    signals.values |= {f"cost.{name}": number for name, number in book.numbers().items()}
    signals.apply(settings)
    for name, terms in signals.terms.items():
        if isinstance(recipe := recipes[name], UnitRecipe):
            recipes[name] = replace(recipe, terms=terms)
        else:
            message = (
                f"{name}.{next(iter(terms))} belongs to an FMU, so it can follow one output, but not a sum."
            )
            faults.add(document.place("units", name), message)
    faults.raise_any()

    interfaces = {name: interface_of(recipe) for name, recipe in recipes.items()}
    refuse_algebraic_loops(document.label, interfaces, signals.connections)
    feeding = [name for kind, name in named.items() if kind in LIBRARY and LIBRARY[kind].feeds]
    first = (
        feeding[0]
        if feeding
        else min(recipes, key=lambda name: (bool(interfaces[name].inlets), not interfaces[name].outlets))
    )
    shortcuts = set_flows(interfaces, signals.connections, signals.links)
    foreign = {name for name, recipe in recipes.items() if not isinstance(recipe, UnitRecipe)}
    order = stepping_order(interfaces, foreign, first, streams, shortcuts, signals.connections)
    unbalanced = balance_warnings(recipes)
    return Flowsheet(
        units={name: recipes[name] for name in order},
        variables=variables_of(interfaces),
        values=signals.values,
        links=signals.links,
        connections=signals.connections,
        exchanged=signals.connections | shortcuts,
        book=book,
        book_name=book_name,
        limits=limits,
        figures=file.figures,
        sources=signals.sources,
        assumptions=[_assumption(name, s, variables[name]) for name, s in settings.items() if s.assumption],
        balanced=not unbalanced,
        warnings=warnings + unbalanced + signals.warnings,
    )


def _drop_unpriced(
    settings: dict[str, Setting], variables: dict[str, Variable], old: PriceBook, book_name: str
) -> list[str]:
    """Another price book may have no use for what a plant file gives. For a size, that is no surprise."""
    unused = [n for n, s in settings.items() if s.from_file and unit_of(n) == "cost" and n not in variables]
    for name in unused:
        del settings[name]
    lost = [name for name in unused if name.partition(".")[2] not in old.sizes]
    return [f"The price book {book_name} makes no use of {', '.join(lost)}."] if lost else []


def _restate_costs(settings: dict[str, Setting], old: PriceBook, new: PriceBook, faults: Faults) -> list[str]:
    """A plant file's numbers are in the units and the money of its own book."""
    warnings = []
    for key in [key for key in old.entries if key in new.entries]:
        setting = settings.get(name := f"cost.{key}")
        if not setting or not setting.from_file or not setting.is_number:
            continue
        units = old.entries[key].unit, new.entries[key].unit
        factor = parse_measure(units[0]).factor_to(parse_measure(units[1]))
        dated = key in old.prices and old.prices[key].is_money and old.year != new.year
        if factor is None or dated:
            message = (
                f"{name} is in {units[0]} of {old.year}, but the other book needs {units[1]} of {new.year}."
            )
            faults.add(setting.place, f"{message} Give it with --set, or remove it.")
            continue
        # A value that carries its unit means the same under any book.
        if setting.number is not None:
            settings[name] = replace(setting, value=factor * setting.number)
        if key in new.prices:
            warnings.append(f"The plant file's own {name} was used, not the price book's.")
    return warnings


def _take_limits(
    settings: dict[str, Setting], variables: dict[str, Variable], faults: Faults
) -> dict[str, float]:
    measured = {v.name: v.unit for v in variables.values() if v.total.startswith("effluent.")}
    limits = {}
    for name in [name for name in settings if unit_of(name) == "limits"]:
        setting, key = settings.pop(name), name.partition(".")[2]
        if key not in measured:
            faults.add(setting.place, f"the effluent has no '{key}' to limit. {suggest(key, measured)}")
            continue
        try:
            limits[key] = quantity(setting.value, measured[key], name)
        except InputError as error:
            faults.add(setting.place, str(error))
        if not 0 <= limits.get(key, 0) < float("inf"):
            faults.add(setting.place, f"{name} is {setting.value!r}, but must be a number, at least 0.")
    return limits


def _check_figures(
    document: Document, file: PlantFile, variables: dict[str, Variable], faults: Faults
) -> None:
    recorded = recorded_of(variables)
    for name, figure in file.figures.items():
        if figure.of not in recorded:
            message = f"'{figure.of}' is not in the time series. {suggest(figure.of, recorded)}"
            faults.add(document.place("figures", name), message)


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
            elif key == STEADY_SEARCH.name:
                fault = f"{name} is set while a steady state is sought. Leave it out."
            elif key in settable:
                continue
            elif name in variables:
                fault = f"{name} is computed in the run, so it cannot be set."
            else:
                structure = LIBRARY[interface.name].structure if interface.name in LIBRARY else ()
                fault = f"{unit} has no '{key}'. {suggest(key, [*settable, *structure])}"
        faults.add(setting.place, fault)
        del settings[name]


def _assumption(name: str, setting: Setting, variable: Variable) -> str:
    suffix = "" if setting.number is None else variable.unit_suffix
    return f"{name} = {setting.value}{suffix}: {setting.assumption}"
