"""The contents of a study for `outfall synthesize`. docs/synthesis.md describes it."""

import math
from typing import Annotated, Any, Literal, Self

from pydantic import AfterValidator, BeforeValidator, Field, PlainValidator, model_validator

from outfall.quantities import quantity
from outfall.studies.sampling import Distribution, Seed
from outfall.studies.study_file import StudyFile, dotted
from outfall_kit.economics.price_book import Amount, Currency, Name, Table
from outfall_kit.errors import InputError
from outfall_units.selection import MOST_COMPONENTS, MOST_REACTIONS
from outfall_units.selection.chain import WATER

MOST_STEPS = 30
MOST_TECHNOLOGIES = 300
MOST_ALTERNATIVES = 100
MOST_SAMPLES = 10_000
LONGEST_LABEL = 60
# No flow, price or coefficient of a plant comes near this, and the solver's range ends soon after.
LARGEST = 1e12
EFFLUENT, SLUDGE = SINKS = ("effluent", "sludge")
# ISO 4217's code for no currency.
NO_CURRENCY = "XXX"
OBJECTIVES = {"tac": "total", "opex": "operating"}


def _label(text: str) -> str:
    if (
        not 0 < len(text) <= LONGEST_LABEL
        or {*".,="} & {*text}
        or not text.isprintable()
        or text != text.strip()
    ):
        raise InputError(f"a name has 1 to {LONGEST_LABEL} characters, and no '.', ',' or '='. Rename it.")
    return text


def _formula(entry: Any) -> float | str:
    if isinstance(entry, str):
        return entry
    if type(entry) not in (int, float) or not abs(entry) <= LARGEST:
        raise InputError(f"it is {entry!r:.60}. Give a number below {LARGEST:g}, or a formula in quotes.")
    return float(entry)


def _measured(entry: Any, unit: str, name: str) -> float:
    value = quantity(entry, unit, name)
    if not 0 <= value <= LARGEST:
        raise InputError(f"{name} is {value:g}, but must be from 0 to {LARGEST:g} {unit}.")
    return value


def _listed(entry: Any) -> Any:
    """`--set` gives a list as text with commas."""
    return [name.strip() for name in entry.split(",") if name.strip()] if isinstance(entry, str) else entry


def _flow(entry: Any) -> float:
    if not (flow := _measured(entry, "m3/d", "the flow")):
        raise InputError("the flow is 0. Give one above 0, in m3/d.")
    return flow


def _wastewater(entry: Any) -> dict[str, float]:
    if not isinstance(entry, dict):
        raise InputError("give a table with the flow Q and the concentrations.")
    return {i: _flow(value) if i == WATER else _measured(value, "g/m3", i) for i, value in entry.items()}


Label = Annotated[str, AfterValidator(_label)]
Formula = Annotated[float | str, PlainValidator(_formula)]
Formulas = dict[Name, Formula]
Names = Annotated[list[str], BeforeValidator(_listed)]
Flow = Annotated[float, PlainValidator(_flow)]
Concentration = Annotated[float, PlainValidator(lambda entry: _measured(entry, "g/m3", "it"))]
Wastewater = Annotated[dict[str, float], PlainValidator(_wastewater)]


class Component(Table):
    phase: Literal["dissolved", "solid", "gas", "on demand"] = "dissolved"
    description: str = ""
    # Of each quantity that reactions conserve, the amount in 1 kg.
    contains: Formulas = {}
    # What it stands for in a detailed plant. By default, the component of its own name.
    asm1: Names | None = None


class Reaction(Table):
    """Runs on each of its key reactants in turn. `changes` are per kg of that."""

    key: Annotated[Names, Field(min_length=1)]
    changes: Formulas
    description: str = ""


class Step(Table):
    """The step or sink that each outlet feeds."""

    main: str
    side: str = SLUDGE
    waste: str = SLUDGE


class Technology(Table):
    """With none of its numbers, it is a by-pass."""

    step: str
    description: str = ""
    to: dict[Literal["main", "side", "waste"], str] = {}
    follows: Names = []
    feeds: Names = []

    parameters: Formulas = {}
    doses: dict[Name, Formulas] = {}
    enters: Formulas = {}
    conversions: Formulas = {}
    removed: Formulas = {}
    wasted: Formulas = {}
    split: Formulas = {}
    recycle: Formulas = {}

    costs: Formulas = {}
    capital: Formula | None = None
    investment: Formulas = {}

    plant: str | None = None
    prices: str | None = None
    set: Annotated[dict[str, Any], dotted()] = {}
    derived_at: Wastewater = {}

    @model_validator(mode="after")
    def _is_of_one_kind(self) -> Self:
        written = ("doses", "enters", "conversions", "removed", "wasted", "split", "recycle")
        if self.plant is not None and (given := [key for key in written if getattr(self, key)]):
            raise InputError(f"a technology takes its {given[0]} from its plant. Remove one of the two.")
        derived = ("prices", "set", "derived_at")
        if self.plant is None and (given := [key for key in derived if getattr(self, key)]):
            raise InputError(
                f'{given[0]} belongs to a technology with plant = "...". Add that, or remove it.'
            )
        return self


class Spread(Distribution):
    @property
    def is_certain(self) -> bool:
        others = (self.mode, self.mean, self.sd)
        return self.distribution == "uniform" and others == (None,) * 3 and self.low == self.high is not None

    @model_validator(mode="after")
    def _is_complete(self) -> Self:
        """A range of no width switches one uncertainty off."""
        if not self.is_certain:
            Distribution._is_complete(self)  # type: ignore[operator]
        return self


class Factor(Spread):
    on: Annotated[Names, Field(min_length=1)]


class Uncertainty(Table):
    samples: Annotated[int, Field(ge=2, le=MOST_SAMPLES)] = 200
    seed: Seed | None = None
    # A stride for each factor and value. Unless there is a seed, they take the place of random numbers.
    lattice: list[Annotated[int, Field(ge=1, le=MOST_SAMPLES)]] = []
    reliability: Annotated[float, Field(gt=0, le=1)] = 1
    factors: dict[Name, Factor] = {}
    values: Annotated[dict[str, Spread], dotted(Spread.model_fields)] = {}

    @model_validator(mode="after")
    def _varies_something(self) -> Self:
        if not self.factors and not self.values:
            raise InputError("nothing is uncertain. Add [uncertainty.factors] or [uncertainty.values].")
        return self

    @property
    def misses(self) -> int:
        """In how many samples the one design may break a limit."""
        return self.samples - max(1, math.ceil(self.reliability * self.samples - 1e-9))


class SynthesisStudy(StudyFile):
    objective: Annotated[
        Literal["total", "operating"], BeforeValidator(lambda name: OBJECTIVES.get(str(name).lower(), name))
    ] = "total"
    alternatives: Annotated[int, Field(ge=0, le=MOST_ALTERNATIVES)] = 4
    method: Literal["auto", "milp", "enumeration"] = "auto"
    # In seconds, for each MILP.
    time_limit: Annotated[float, Field(gt=0)] = 300
    force: Names = []
    forbid: Names = []
    existing: Names = []

    currency: Currency | None = None
    price_book: str | None = None
    design_flow: Flow | None = None

    components: Annotated[dict[Name, Component], Field(min_length=1, max_length=MOST_COMPONENTS)]
    analyses: Annotated[dict[Name, Formulas], Field(max_length=MOST_COMPONENTS)] = {}
    reactions: Annotated[dict[Name, Reaction], Field(max_length=MOST_REACTIONS)] = {}
    source: Wastewater
    limits: dict[str, Concentration] = {}
    prices: dict[Name, Annotated[Amount, Field(le=LARGEST)]] = {}
    costs: dict[Name, str] = {}
    steps: Annotated[dict[Label, Step], Field(min_length=1, max_length=MOST_STEPS)]
    technologies: Annotated[dict[Label, Technology], Field(min_length=1, max_length=MOST_TECHNOLOGIES)]
    uncertainty: Uncertainty | None = None

    def in_phase(self, *phases: str) -> list[str]:
        return [name for name, component in self.components.items() if component.phase in phases]

    @property
    def carried(self) -> list[str]:
        """The components of a stream."""
        return self.in_phase("dissolved", "solid", "gas")

    @property
    def members(self) -> list[str]:
        return [WATER, *self.carried]
