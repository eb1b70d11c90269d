"""The contents of a sweep's study file. docs/sweeps.md describes it."""

import math
import re
from collections.abc import Collection
from typing import Annotated, Any, Literal, Self

import numpy as np
from pydantic import BeforeValidator, Field, PlainValidator, model_validator

from outfall.quantities import NUMBER, quantity
from outfall.studies.sampling import Distribution, Seed
from outfall.studies.study_file import Conditions, PlantStudy, dotted
from outfall_kit.economics.price_book import Table
from outfall_kit.errors import InputError

MOST_CASES = 100_000
FIGURES = ("low", "mode", "high", "mean", "sd")
SPAN = {"from", "to", "count"}


def _is_number(value: Any) -> bool:
    return type(value) in (int, float) and abs(value) < 1e300


def _apart(table: dict[str, Any], keys: Collection[str]) -> tuple[dict[str, Any], str]:
    """With figures such as "5 MGD" as numbers, and the unit that they share."""
    numbers, units = dict(table), set()
    for key in table.keys() & set(keys):
        found = isinstance(table[key], str) and re.fullmatch(rf"({NUMBER}) ?([^,]*)", table[key].strip())
        if found:
            numbers[key] = float(found[1].replace(" ", ""))
        units.add(found[2] if found else "")
    if len(units) > 1:
        raise InputError("give all of its figures in the same unit, or all with none.")
    return numbers, "".join(units)


def _levels(entry: Any) -> list[float | str]:
    entry, unit = _apart(entry, ("from", "to")) if isinstance(entry, dict) else (entry, "")
    if isinstance(entry, dict) and entry.keys() == SPAN and all(map(_is_number, entry.values())):
        if type(entry["count"]) is not int or not 2 <= entry["count"] <= MOST_CASES:
            raise InputError(f"count is {entry['count']}, but must be a whole number from 2 to {MOST_CASES}.")
        # Rounded, so that 0.3 stands in the table as the user would have typed it.
        texts = [f"{level:.14g}" for level in np.linspace(entry["from"], entry["to"], entry["count"])]
        entry = [f"{text} {unit}" if unit else float(text) for text in texts]
    if not (isinstance(entry, list) and entry and all(_is_number(v) or isinstance(v, str) for v in entry)):
        raise InputError(
            "give a list such as [60, 84, 120], or a span such as { from = 60, to = 120, count = 4 }."
        )
    if len(set(entry)) < len(entry):
        raise InputError("it has a value twice. Give each once.")
    return entry


def _range_as_none(entry: Any) -> Any:
    if entry == "range":
        return None
    if not isinstance(entry, dict):
        raise InputError(
            'give a distribution such as { low = 0.4, high = 0.6 }, or "range" for a price\'s own.'
        )
    numbers, unit = _apart(entry, FIGURES)
    return {"unit": unit, **numbers}


class Measured(Distribution):
    """A distribution as the user wrote it, in any unit."""

    unit: str = ""

    def converted(self, name: str, unit: str) -> Distribution:
        figures = self.model_dump(exclude={"unit"}, exclude_none=True)
        for key in figures.keys() & set(FIGURES) if self.unit else ():
            # A standard deviation is a difference, so a temperature's zero does not move it.
            zero = quantity(f"0 {self.unit}", unit, name) if key == "sd" else 0
            figures[key] = quantity(f"{figures[key]!r} {self.unit}", unit, name) - zero
        return Distribution(**figures)


class Limit(Table):
    min: float | None = None
    max: float | None = None

    @model_validator(mode="after")
    def _is_in_order(self) -> Self:
        if self.min is None and self.max is None:
            raise InputError("give a number, which is the most allowed, or a table with min, max or both.")
        if self.min is not None and self.max is not None and self.min > self.max:
            raise InputError(f"min is {self.min:g} and max is {self.max:g}. Put min below max.")
        return self


Levels = Annotated[list[float | str], PlainValidator(_levels)]
# None stands for the range that the price book gives.
Spread = Annotated[Measured | None, BeforeValidator(_range_as_none)]
LimitOrMost = Annotated[
    Limit, BeforeValidator(lambda entry: entry if isinstance(entry, dict) else {"max": entry})
]


class SweepFile(PlantStudy):
    kind: Literal["sweep"]
    run: Conditions = Conditions()
    grid: Annotated[dict[str, Levels], dotted(SPAN)] = {}
    uncertain: Annotated[dict[str, Spread], dotted(Distribution.model_fields)] = {}
    samples: Annotated[int, Field(ge=1, le=MOST_CASES)] = 100
    seed: Seed = 1
    results: Annotated[list[str], Field(min_length=1)] | None = None
    percentiles: list[Annotated[float, Field(ge=0, le=100)]] = [5, 50, 95]
    limits: Annotated[dict[str, LimitOrMost], dotted(Limit.model_fields)] = {}

    @model_validator(mode="after")
    def _is_a_sweep(self) -> Self:
        if not self.grid and not self.uncertain:
            raise InputError("grid: nothing varies. Name a value under [grid] or [uncertain].")
        for name in self.grid.keys() & self.uncertain.keys():
            raise InputError(f"uncertain.{name}: it is under [grid] too. Keep one of the two.")
        if "samples" in self.model_fields_set and not self.uncertain:
            raise InputError("samples: nothing is uncertain. Name a value under [uncertain], or remove this.")
        cases = math.prod(map(len, self.grid.values())) * (self.samples if self.uncertain else 1)
        if cases > MOST_CASES:
            raise InputError(f"grid: this makes {cases} cases, but the limit is {MOST_CASES}. Take fewer.")
        return self
