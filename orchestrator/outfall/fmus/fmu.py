"""An unpacked FMU, and all that the master needs to know to run it."""

from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from typing import Literal

from outfall_kit.export.platforms import this_platform
from outfall_kit.interface import Interface, Variable

Runtime = Literal["native", "python"]


def library_path(folder: Path, identifier: str, version: int) -> Path:
    """Where an FMU keeps its library for this machine."""
    here = this_platform()
    by_processor, classic = (
        folder / "binaries" / place / f"{identifier}{here.suffix}"
        for place in (here.name, here.classic_folder)
    )
    return by_processor if version == 3 or by_processor.is_file() else classic


@dataclass(frozen=True)
class Names:
    """An FMU's variables under the names that they have in a plant."""

    variables: dict[str, Variable]
    references: dict[str, int]
    conversions: dict[str, tuple[float, float]]
    inputs: list[str]
    # All else that can be set.
    settings: list[str]


@dataclass(frozen=True)
class Fmu:
    folder: Path
    identifier: str
    guid: str
    interface: Interface
    # Value references, by the names that the plant uses.
    references: dict[str, int]
    # How inputs cross a step: by FMI's first and second derivatives, by extra inputs for both, by
    # FMI's first derivative alone, or not at all.
    slopes: Literal["both", "extra inputs", "first", "none"]
    version: int = 2
    foreign: bool = False
    # Our value = factor * the FMU's + offset.
    conversions: dict[str, tuple[float, float]] = field(default_factory=dict)
    seconds_per_time_unit: float = 1.0
    # The table that a run's influent replaces.
    fed_table: str = ""
    _names: dict[str, Names] = field(default_factory=dict, init=False, compare=False, repr=False)

    @cached_property
    def uses_pythonfmu(self) -> bool:
        return (self.folder / "resources" / "slavemodule.txt").is_file()

    @property
    def is_native(self) -> bool:
        return self.slopes == "both"

    @cached_property
    def library(self) -> Path:
        return library_path(self.folder, self.identifier, self.version)

    def names(self, prefix: str) -> Names:
        if prefix not in self._names:
            variables = {prefix + v.name: v for v in self.interface.variables if v.name in self.references}
            references = {prefix + name: reference for name, reference in self.references.items()}
            conversions = {prefix + name: conversion for name, conversion in self.conversions.items()}
            inputs = [name for name, variable in variables.items() if variable.kind == "input"]
            settings = [name for name in references if name not in inputs]
            self._names[prefix] = Names(variables, references, conversions, inputs, settings)
        return self._names[prefix]
