"""The contents of a plant file. docs/plant-files.md describes it."""

from typing import Annotated, Any, Literal

from pydantic import AfterValidator, ConfigDict, Field

from outfall.builtin import DEFAULT_PRICES
from outfall.durations import seconds
from outfall_kit.economics.price_book import Amount, Name, Table

MOST_UNITS = 500
Interpolation = Literal["quadratic", "linear", "hold"]


def _duration(text: str) -> str:
    seconds(text)
    return text


Duration = Annotated[str, AfterValidator(_duration)]
# The keys of these depend on a unit's type, so they are checked when the plant is assembled.
Values = dict[str, Any]


class RunTable(Table):
    step: Duration = "5min"
    interpolation: Interpolation = "quadratic"
    start: Literal["steady", "initial"] = "steady"
    evaluate_last: Duration | None = None
    influent: str | None = None
    warmup: str | None = None
    prices: str = DEFAULT_PRICES


class UnitTable(Table):
    model_config = ConfigDict(extra="allow")

    type: str


class PlantFile(Table):
    format: Literal[1]
    description: str = ""
    connections: list[str]
    run: RunTable = RunTable()
    units: Annotated[dict[Name, UnitTable], Field(max_length=MOST_UNITS)]
    biology: Values = {}
    cost: Values = {}
    limits: dict[str, Amount] = {}
