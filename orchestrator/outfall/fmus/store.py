"""Interfaces and unpacked FMUs by recipe. SymPy and the compiler are loaded only for what is not cached."""

import sysconfig
from collections.abc import Sequence
from functools import cache as remembered
from pathlib import Path
from typing import get_args
from xml.etree.ElementTree import iterparse

from outfall.fmus import cache
from outfall.fmus.fmu import Fmu, Runtime
from outfall.fmus.recipes import ForeignUnit, FusedRecipe, Recipe
from outfall.progress import task
from outfall_kit.errors import InputError, suggest
from outfall_kit.interface import EXTRAPOLATE, Interface
from outfall_units import LIBRARY

INTERFACE = "interface.json"
_interfaces: dict[str, Interface] = {}


def check_runtime(runtime: str) -> None:
    if runtime not in get_args(Runtime):
        raise InputError(f"'{runtime}' is not a runtime. {suggest(runtime, get_args(Runtime))}")


def interface_of(recipe: Recipe) -> Interface:
    if isinstance(recipe, ForeignUnit):
        return recipe.fmu.interface
    if recipe.key not in _interfaces:
        entry = cache.find(recipe.key) or cache.store(
            recipe.key, {INTERFACE: recipe.equations().interface.to_json().encode()}
        )
        _interfaces[recipe.key] = _read_interface(entry)
    return _interfaces[recipe.key]


def fmus_of(orders: Sequence[tuple[Recipe, Runtime]], *, progress: bool) -> list[Fmu]:
    """One FMU for each order, from the cache or newly built."""

    def key(recipe: Recipe, runtime: Runtime) -> str:
        return f"{recipe.key}-{runtime}-{sysconfig.get_platform()}"

    own = {key(*order): order for order in orders if not isinstance(order[0], ForeignUnit)}
    entries = {name: entry for name in own if (entry := cache.find(name))}
    if missing := {name: order for name, order in own.items() if name not in entries}:
        label = f"Building {len(missing)} FMU{'s' if len(missing) > 1 else ''}, once only"
        with task(label, 2 * len(missing), shown=progress) as advance:
            from outfall.fmus.making import Build, make_files

            units = [(recipe.equations(), Build(runtime)) for recipe, runtime in missing.values()]
            for name, (equations, _), files in zip(missing, units, make_files(units, advance), strict=True):
                entries[name] = cache.store(name, files | {INTERFACE: equations.interface.to_json().encode()})
    return [
        recipe.fmu
        if isinstance(recipe, ForeignUnit)
        else _own_fmu(entries[key(recipe, runtime)], runtime, _fed(recipe))
        for recipe, runtime in orders
    ]


def _fed(recipe: Recipe) -> str | None:
    """How the name of the table that takes a run's influent begins, if there is one."""
    if isinstance(recipe, FusedRecipe):
        return next((f"{name}." for name, unit in recipe.units.items() if _fed(unit) is not None), None)
    return "" if recipe.name in LIBRARY and LIBRARY[recipe.name].feeds else None


@remembered
def _read_interface(entry: Path) -> Interface:
    return Interface.from_json((entry / INTERFACE).read_text("utf-8"))


@remembered
def _own_fmu(folder: Path, runtime: Runtime, fed: str | None) -> Fmu:
    """Only the head of the model description is read. The exporters' order gives the value references."""
    with (folder / "modelDescription.xml").open("rb") as file:
        _, root = next(iterparse(file, events=("start",)))
    interface = _read_interface(folder)
    if runtime == "native":
        extras = [f"der({state.name})" for state in interface.of_kind("state", "integral")]
    else:
        extras = [v.derivative_name(order) for order in (1, 2) for v in interface.of_kind("input")]
    names = [*interface.references, *extras, EXTRAPOLATE.name]
    references = {name: reference for reference, name in enumerate(names)}
    return Fmu(
        folder,
        interface.name,
        root.attrib["guid"],
        interface,
        references,
        "both" if runtime == "native" else "extra inputs",
        fed_table=next((name for name in interface.tables if fed is not None and name.startswith(fed)), ""),
    )
