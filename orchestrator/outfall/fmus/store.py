"""Interfaces and unpacked FMUs by recipe. SymPy and the compiler are loaded only for what is not cached."""

from __future__ import annotations

import sys
import sysconfig
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache as remembered
from pathlib import Path
from typing import Literal, get_args
from xml.etree.ElementTree import iterparse

from outfall.fmus import cache
from outfall.fmus.recipes import Recipe
from outfall.progress import task
from outfall_kit.errors import InputError, suggest
from outfall_kit.interface import Interface

Runtime = Literal["native", "python"]
INTERFACE = "interface.json"


@dataclass(frozen=True)
class Fmu:
    """An unpacked FMU."""

    folder: Path
    guid: str
    interface: Interface
    runtime: Runtime


def check_runtime(runtime: str) -> None:
    if runtime not in get_args(Runtime):
        raise InputError(f"'{runtime}' is not a runtime. {suggest(runtime, get_args(Runtime))}")


def interface_of(recipe: Recipe) -> Interface:
    entry = cache.find(recipe.key) or cache.store(
        recipe.key, {INTERFACE: recipe.equations().interface.to_json().encode()}
    )
    return _read_interface(entry)


def fmus_of(orders: Sequence[tuple[Recipe, Runtime]], *, progress: bool) -> list[Fmu]:
    """One FMU for each order, from the cache or newly built."""
    keys = [f"{recipe.key}-{runtime}-{sysconfig.get_platform()}" for recipe, runtime in orders]
    entries = {key: cache.find(key) for key in keys}
    missing = {key: order for key, order in zip(keys, orders, strict=True) if not entries[key]}
    if missing:
        if any(runtime == "python" for _, runtime in missing.values()) and sys.platform == "darwin":
            raise InputError("pythonfmu has no binary for macOS. Use the native runtime.")
        label = f"Building {len(missing)} FMU{'s' if len(missing) > 1 else ''}, once only"
        with task(label, 2 * len(missing), shown=progress) as advance:
            from outfall.fmus.making import make_files

            units = [(recipe.equations(), runtime) for recipe, runtime in missing.values()]
            for key, (equations, _), files in zip(missing, units, make_files(units, advance), strict=True):
                entries[key] = cache.store(key, files | {INTERFACE: equations.interface.to_json().encode()})
    folders = [entry for key in keys if (entry := entries[key])]
    return [
        Fmu(folder, _read_guid(folder), _read_interface(folder), runtime)
        for folder, (_, runtime) in zip(folders, orders, strict=True)
    ]


@remembered
def _read_interface(entry: Path) -> Interface:
    return Interface.from_json((entry / INTERFACE).read_text("utf-8"))


def _read_guid(folder: Path) -> str:
    with (folder / "modelDescription.xml").open("rb") as file:
        _, root = next(iterparse(file, events=("start",)))
    return str(root.attrib["guid"])
