"""The values that a plant file and `--set` give to units' variables, each with the place that gave it."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from numbers import Real
from typing import Any

from outfall.documents import Document
from outfall.plants.plant_file import PlantFile
from outfall_kit.errors import InputError


@dataclass(frozen=True)
class Setting:
    """`value` should be a number, one with its unit, or text that names the variables to follow."""

    value: Any
    place: str
    assumption: str = ""
    from_file: bool = False

    @property
    def number(self) -> float | None:
        if isinstance(self.value, bool) or not isinstance(self.value, Real | str):
            return None
        try:
            return float(self.value)
        except (ValueError, OverflowError):
            return None

    @property
    def is_number(self) -> bool:
        """Whether it is meant as one, with or without a unit."""
        return self.number is not None or not (isinstance(self.value, str) and self.value[:1].isalpha())


class Faults(list[str]):
    """Collects a plant's faults, so that the user sees them all at once."""

    MOST_SHOWN = 20

    def add(self, place: str, message: str) -> None:
        if (fault := f"{place}: {message}") not in self:
            self.append(fault)

    def raise_any(self) -> None:
        if self:
            hidden = len(self) - self.MOST_SHOWN
            raise InputError("\n".join(self[: self.MOST_SHOWN] + [f"... and {hidden} more."] * (hidden > 0)))


def gather_settings(document: Document, file: PlantFile, overrides: Mapping[str, Any]) -> dict[str, Setting]:
    """By `unit.variable`, or `biology.parameter` and `limits.analysis`."""
    tables: list[tuple[tuple[str, ...], Mapping[str, Any]]] = [
        (("biology",), file.biology),
        (("cost",), file.cost),
        (("limits",), file.limits),
        *((("units", name), unit.model_extra or {}) for name, unit in file.units.items()),
    ]
    settings = {
        f"{path[-1]}.{key}": Setting(value, document.place(*path, key), assumption, from_file=True)
        for path, table in tables
        for key, value, assumption in _flattened(table)
    }
    return settings | {name: Setting(value, f"--set {name}") for name, value in overrides.items()}


def _flattened(table: Mapping[str, Any], prefix: str = "") -> Iterator[tuple[str, Any, str]]:
    """TOML reads `layer1.TSS = 12` as a table within a table."""
    for key, value in table.items():
        if not isinstance(value, dict):
            yield prefix + key, value, ""
        elif value.keys() == {"value", "assumption"}:
            yield prefix + key, value["value"], str(value["assumption"])
        else:
            yield from _flattened(value, f"{prefix}{key}.")
