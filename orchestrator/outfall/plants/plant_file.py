"""The contents of a plant file. docs/plant-files.md describes it."""

from typing import Annotated, Any, Literal

from pydantic import AfterValidator, BeforeValidator, ConfigDict, Discriminator, Field, PlainValidator, Tag

from outfall.builtin import DEFAULT_PRICES
from outfall.durations import seconds
from outfall.influents.mapping import InfluentTable
from outfall_kit.economics.price_book import Name, Table, UnitText
from outfall_kit.errors import InputError

MOST_UNITS = 500
Interpolation = Literal["quadratic", "linear", "hold"]


def _duration(text: str) -> str:
    seconds(text)
    return text


def checked_tolerance(tolerance: float) -> float:
    if not 1e-12 <= tolerance <= 1e-2:
        raise InputError(f"the tolerance is {tolerance:g}, but must be from 1e-12 to 0.01. Try 1e-6.")
    return tolerance


def _influent(entry: Any) -> str | dict[str, float | str]:
    if isinstance(entry, str):
        return entry
    if not isinstance(entry, dict):
        raise InputError("give the name of a file, or a table with a constant flow Q and concentrations.")
    for name, value in entry.items():
        if type(value) is not str and (type(value) not in (int, float) or not 0 <= value < 1e15):
            raise InputError(f"{name} is {value!r}, but must be a number, at least 0.")
    return entry


Duration = Annotated[str, AfterValidator(_duration)]
# The keys of these depend on a unit's type, so they are checked when the plant is assembled.
Values = dict[str, Any]


class RunTable(Table):
    step: Duration = "5min"
    interpolation: Interpolation = "quadratic"
    tolerance: Annotated[float, AfterValidator(checked_tolerance)] | None = None
    start: Literal["steady", "initial"] = "steady"
    evaluate_last: Duration | None = None
    influent: Annotated[str | dict[str, float | str], PlainValidator(_influent)] | None = None
    # For a constant influent, or a plant with none.
    duration: Duration = "1d"
    warmup: str | None = None
    prices: str = DEFAULT_PRICES


class MappedVariable(Table):
    """A variable of a foreign FMU. `unit` is the FMU's, where it declares none or a wrong one."""

    name: str
    unit: UnitText | None = None
    plant_unit: UnitText | None = None
    negate: bool = False


# A name alone is short for a table with only that.
Mapped = Annotated[
    MappedVariable, BeforeValidator(lambda entry: {"name": entry} if isinstance(entry, str) else entry)
]
MappedOrConstant = Annotated[
    Annotated[Mapped, Tag("[key]")] | Annotated[float, Tag("number")],
    Discriminator(lambda entry: "number" if isinstance(entry, int | float) else "[key]"),
]


class MappingTable(Table):
    time_unit: Literal["s", "min", "h", "d"] = "s"
    inlets: dict[Name, dict[str, Mapped]] = {}
    outlets: dict[Name, dict[str, Mapped]] = {}
    variables: dict[Name, MappedOrConstant] = {}


class UnitTable(Table):
    model_config = ConfigDict(extra="allow")

    type: str
    file: str | None = None
    mapping: MappingTable | None = None


class ReportedFigure(Table):
    """A statistic of a recorded variable over the evaluation window."""

    take: Literal["mean", "max", "min", "total", "travel"]
    of: str


class PlantFile(Table):
    format: Literal[1]
    description: str = ""
    connections: list[str]
    run: RunTable = RunTable()
    influent: InfluentTable = InfluentTable()
    units: Annotated[dict[Name, UnitTable], Field(max_length=MOST_UNITS)]
    biology: Values = {}
    cost: Values = {}
    limits: Values = {}
    figures: dict[Name, ReportedFigure] = {}
