"""What decides an FMU's contents, as plain data. Numbers that are FMI parameters are no part of it."""

from __future__ import annotations

import hashlib
import json
from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cache, cached_property
from pathlib import Path
from typing import TYPE_CHECKING

import outfall_kit
import outfall_units
from outfall.fmus.fmu import Fmu
from outfall.fmus.user_code import UserCode
from outfall_kit.economics.price_book import PriceBook
from outfall_kit.errors import InputError

if TYPE_CHECKING:
    from outfall_kit.language.equations import Equations

Structure = dict[str, int | str | tuple[str, ...] | PriceBook]


@cache
def source_version(family: str = "") -> str:
    """A digest of the code that shapes an FMU, so that no edit or upgrade meets a stale one.

    A `family` is a folder of the unit library. Its code shapes its own units only.
    """
    units = Path(outfall_units.__file__).parent
    if family:
        paths = sorted((units / family).rglob("*"))
    else:
        shaping = [Path(__file__).with_name(name) for name in ("recipes.py", "making.py", "user_code.py")]
        paths = [*sorted(Path(outfall_kit.__file__).parent.rglob("*")), *sorted(units.glob("*")), *shaping]
    digest = hashlib.sha256()
    for path in paths:
        if path.suffix in (".py", ".h", ".c"):
            digest.update(path.read_bytes())
    return digest.hexdigest()[:16]


def _key(name: str, content: object) -> str:
    text = json.dumps(content, default=lambda model: model.model_dump())
    return f"{name}-{hashlib.sha256((source_version() + text).encode()).hexdigest()[:16]}"


@dataclass(frozen=True)
class UnitRecipe:
    name: str
    structure: Structure = field(default_factory=dict)
    # Inputs with more than one source, and how many.
    terms: dict[str, int] = field(default_factory=dict)
    # For a unit that is not the library's.
    code: UserCode | None = None
    # Whether its time goes on from an earlier run, and how many days of its tables that used up.
    resumed: bool = False
    rows_passed: float = 0

    @cached_property
    def key(self) -> str:
        variant = [self.terms, self.resumed, self.rows_passed]
        if self.code:
            return _key(self.name, [variant, self.code.digest])
        family = outfall_units.LIBRARY[self.name].module.rpartition(".")[0]
        return _key(self.name, [self.structure, variant, source_version(family)])

    def equations(self) -> Equations:
        from outfall_kit.language.composition import with_summed_inputs
        from outfall_kit.language.equations import Equations
        from outfall_kit.language.resuming import resumed

        if self.code:
            own = self.code.equations()
        else:
            own = Equations.of(outfall_units.define(self.name, **self.structure))
        return with_summed_inputs(resumed(own, self.rows_passed) if self.resumed else own, self.terms)


@dataclass(frozen=True)
class ForeignUnit:
    """An FMU that comes ready-made, or a user's pythonfmu class. `name` is its type in the plant file."""

    name: str
    unit: str
    fmu: Fmu
    single_instance: bool

    @property
    def key(self) -> str:
        return self.fmu.folder.name

    def equations(self) -> Equations:
        raise InputError(f"{self.unit} is an FMU, whose equations Outfall cannot see.")


@dataclass(frozen=True)
class FusedRecipe:
    """A whole plant as one unit."""

    units: Mapping[str, UnitRecipe | ForeignUnit]
    links: dict[str, list[tuple[str, float]]]
    name: str = "plant"

    @cached_property
    def key(self) -> str:
        return _key(self.name, [{name: recipe.key for name, recipe in self.units.items()}, self.links])

    def equations(self) -> Equations:
        from outfall_kit.language.composition import fuse

        kinds = {recipe.key: recipe for recipe in self.units.values()}
        defined = {key: recipe.equations() for key, recipe in kinds.items()}
        units = {name: defined[recipe.key] for name, recipe in self.units.items()}
        return fuse(self.name, "A whole plant, with its connections substituted.", units, self.links)


Recipe = UnitRecipe | FusedRecipe | ForeignUnit
