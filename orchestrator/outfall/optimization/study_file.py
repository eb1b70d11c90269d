"""The contents of a study for `outfall optimize`. docs/optimization.md describes it."""

import math
from typing import Annotated, Any, Literal, Self

from pydantic import BeforeValidator, Field, PlainValidator, model_validator

from outfall.studies.study_file import Conditions, PlantStudy, dotted
from outfall_kit.economics.price_book import Amount, Name, Table
from outfall_kit.errors import InputError

MOST_VARIABLES = 100
MOST_CONSTRAINTS = 200
MOST_CASES = 50
MOST_POINTS = 201


def _number_or_text(entry: Any) -> float | str:
    if isinstance(entry, bool) or not isinstance(entry, int | float | str):
        raise InputError(f"it must be a number, but is {entry!r:.60}.")
    if isinstance(entry, float) and not math.isfinite(entry):
        raise InputError(f"it must be a finite number, but is {entry}.")
    return entry


def _bounds(entry: Any) -> Any:
    if isinstance(entry, list) and len(entry) == 2:
        return {"min": entry[0], "max": entry[1]}
    if not isinstance(entry, dict):
        raise InputError("write its bounds as { min = 100, max = 700 }, or as [100, 700].")
    return entry


def _limit(entry: Any) -> Any:
    if not isinstance(entry, dict):
        raise InputError("say which kind of limit it is: { max = 4 }, { min = 2 } or { equals = 20 }.")
    return entry


# Text is a number with its unit, which only the plant can check.
Value = Annotated[float | str, PlainValidator(_number_or_text)]


class Bounds(Table):
    min: Value
    max: Value
    # By default the plant's own value, or the bound nearest to it.
    start: Value | None = None


class Constraint(Table):
    min: Value | None = None
    max: Value | None = None
    equals: Value | None = None

    @model_validator(mode="after")
    def _is_of_one_kind(self) -> Self:
        if (self.equals is None) == (self.min is None and self.max is None):
            raise InputError("give min, max or both, or else equals.")
        return self


Variables = Annotated[
    dict[str, Annotated[Bounds, BeforeValidator(_bounds)]],
    dotted(Bounds.model_fields),
    Field(max_length=MOST_VARIABLES),
]
Constraints = Annotated[
    dict[str, Annotated[Constraint, BeforeValidator(_limit)]],
    dotted(Constraint.model_fields),
    Field(max_length=MOST_CONSTRAINTS),
]


class LoadCase(Conditions):
    """Its `set`, `variables` and `constraints` hold in it alone."""

    weather: Literal["rain", "storm"] | None = None
    # Its share in the objective. If no case has one, the first case counts alone.
    weight: Amount | None = None
    set: Annotated[dict[str, Any], dotted()] = {}
    variables: Variables = {}
    constraints: Constraints = {}

    @model_validator(mode="after")
    def _has_one_influent(self) -> Self:
        if self.weather and self.influent:
            raise InputError("give it an influent or a weather, but not both.")
        return self


class OptimizeStudy(PlantStudy):
    minimize: str | None = None
    maximize: str | None = None
    variables: Variables = {}
    constraints: Constraints = {}
    # Holds in every case that does not say otherwise.
    run: Conditions = Conditions()
    cases: Annotated[dict[Name, LoadCase], Field(max_length=MOST_CASES)] = {}
    # Further result keys, given at the optimum and along the fronts and scans.
    report: list[str] = []
    # By key: the values of its limit at which to optimise again. With none, some near the optimum's.
    fronts: Annotated[dict[str, Annotated[list[Value], Field(max_length=MOST_POINTS)]], dotted()] = {}
    # At how many values of each variable the objective is given, with the others at the optimum.
    scans: Annotated[int, Field(ge=0, le=MOST_POINTS)] = 0
    starts: Annotated[int, Field(ge=1, le=100)] | None = None
    seed: Annotated[int, Field(ge=0)] = 0

    @model_validator(mode="after")
    def _is_complete(self) -> Self:
        faults = []
        if (self.minimize is None) == (self.maximize is None):
            faults.append('minimize: give either minimize or maximize, as in minimize = "cost.npv".')
        if not self.variables and not any(case.variables for case in self.cases.values()):
            faults.append('variables: nothing may vary. Add one, as in "tank3.kla" = { min = 0, max = 360 }.')
        if {case.weight for case in self.cases.values()} - {None} == {0}:
            faults.append("cases: every weight is 0, so nothing is left to optimise. Raise one.")
        if self.scans == 1:
            faults.append("scans: a scan needs at least 2 points.")
        if faults:
            raise InputError("\n".join(faults))
        return self
