"""A plant file's [influent] table: what cannot be told from an influent file itself."""

import codecs
from typing import Annotated, Any, Literal, Self
from zoneinfo import ZoneInfo

from pydantic import AfterValidator, BeforeValidator, Field, model_validator

from outfall_kit.economics.price_book import Amount, Table
from outfall_kit.errors import InputError

Share = Annotated[float, Field(ge=0, le=1)]
Hourly = Annotated[list[Amount], Field(min_length=24, max_length=24)]


def _listed(entry: Any) -> Any:
    return entry if isinstance(entry, list) else [entry]


def _encoding(name: str) -> str:
    try:
        b"\0\0\0\0".decode(codecs.lookup(name).name)
    except (LookupError, ValueError):
        raise InputError(f"there is no encoding '{name}'. Name one such as cp1251 or gbk.") from None
    return name


def _zone(name: str) -> str:
    try:
        ZoneInfo(name)
    except (LookupError, ValueError, OSError):
        raise InputError(f"there is no time zone '{name}'. Name one such as Europe/Berlin, or UTC.") from None
    return name


class Column(Table):
    """Where a quantity is, by headings or numbers from 1, and its unit; or else its constant value."""

    column: Annotated[list[str | int], BeforeValidator(_listed)] = []
    unit: str | None = None
    value: Annotated[float, Field(ge=0, lt=1e15)] | None = None
    ignore: bool = False

    @model_validator(mode="before")
    @classmethod
    def _written_out(cls, entry: Any) -> Any:
        if entry is False:
            return {"ignore": True}
        if isinstance(entry, dict | bool):
            return entry
        return {"value" if isinstance(entry, int | float) else "column": entry}

    @model_validator(mode="after")
    def _one_source(self) -> Self:
        if self.column and self.value is not None:
            raise InputError("give a column or a value, not both.")
        return self


class Fractions(Table):
    """The defaults are those of BSM1's mean influent (Alex et al. 2008), to three decimals."""

    # Of COD. The rest is X_S.
    S_I: Share = 0.079
    S_S: Share = 0.182
    X_I: Share = 0.134
    X_BH: Share = 0.074
    # Of TKN, where only one of the two was measured.
    S_NH: Annotated[float, Field(gt=0, le=1)] = 0.58
    # Of the biodegradable organic nitrogen. The rest is X_ND.
    S_ND: Share = 0.396

    @model_validator(mode="after")
    def _within_the_whole(self) -> Self:
        if (total := self.S_I + self.S_S + self.X_I + self.X_BH) > 1 + 1e-12:
            raise InputError(f"S_I, S_S, X_I and X_BH are shares of COD, but add up to {total:g}. Lower one.")
        return self


class Pattern(Table):
    """Relative values at 0:00, 1:00, ... 23:00. What is left out follows the synthetic influent."""

    flow: Hourly | None = None
    concentration: Hourly | None = None

    @model_validator(mode="before")
    @classmethod
    def _named(cls, entry: Any) -> Any:
        if entry != "municipal" and not isinstance(entry, dict):
            raise InputError('give "municipal", or a table with 24 factors for flow and concentration.')
        return {} if entry == "municipal" else entry

    @model_validator(mode="after")
    def _carries_a_load(self) -> Self:
        hours = zip(self.flow or [1] * 24, self.concentration or [1] * 24, strict=True)
        if not any(flow * concentration for flow, concentration in hours):
            raise InputError("in some hour, both flow and concentration must be above 0.")
        return self


class InfluentTable(Table):
    columns: dict[str, Column] = {}
    fractions: Fractions = Fractions()
    pattern: Pattern | None = None
    dates: Literal["day-first", "month-first", "year-first"] | None = None
    time_zone: Annotated[str, AfterValidator(_zone)] | None = None
    decimal: Literal["point", "comma"] | None = None
    encoding: Annotated[str, AfterValidator(_encoding)] | None = None
    sheet: str | None = None
    missing: Annotated[list[str | float], BeforeValidator(_listed)] = []
    below_limit: Literal["zero", "half", "limit"] | None = None
    # A heading, and what a row must have under it to count.
    only: dict[str, str | int] = {}
    repeats: Literal["refuse", "mean"] = "refuse"
