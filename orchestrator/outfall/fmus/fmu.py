"""An unpacked FMU, and all that the master needs to know to run it."""

from dataclasses import dataclass, field
from pathlib import Path
from typing import Literal

import fmpy

from outfall_kit.interface import Interface

Runtime = Literal["native", "python"]


def library_path(folder: Path, identifier: str, version: int) -> Path:
    """Where an FMU keeps its library for this machine."""
    name = f"{identifier}{fmpy.sharedLibraryExtension}"
    by_processor = folder / "binaries" / str(fmpy.platform_tuple) / name
    return (
        by_processor
        if version == 3 or by_processor.is_file()
        else folder / "binaries" / str(fmpy.platform) / name
    )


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

    @property
    def uses_pythonfmu(self) -> bool:
        return (self.folder / "resources" / "slavemodule.txt").is_file()
