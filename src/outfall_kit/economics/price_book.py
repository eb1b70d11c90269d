"""The contents of a price book. docs/price-books.md describes the file."""

from __future__ import annotations

from typing import Annotated, Literal, Self

from pydantic import AfterValidator, BaseModel, ConfigDict, Field, model_validator

from outfall_kit.economics.formula import verify
from outfall_kit.errors import InputError
from outfall_kit.interface import check_name
from outfall_kit.measures import CURRENCY, parse_measure

# Variables that every cost accumulator has.
RESERVED = {"interest_rate", "lifetime", "evaluation_start", "window", "items", "time"}
RESERVED |= {"investment", "operating", "running", "npv", "annual_worth", "annuity_factor"}


def _known_unit(text: str) -> str:
    parse_measure(text)
    return text


def _currency(text: str) -> str:
    if not CURRENCY.fullmatch(text):
        raise InputError(f"'{text}' is not a currency code. Use three capitals, such as EUR.")
    return text


UnitText = Annotated[str, AfterValidator(_known_unit)]
Name = Annotated[str, AfterValidator(check_name)]
DottedName = Annotated[str, AfterValidator(lambda name: check_name(name, dots=True))]
Amount = Annotated[float, Field(ge=0)]


class Table(BaseModel):
    """A table of a file: no unknown keys, no text for numbers, no NaN."""

    model_config = ConfigDict(extra="forbid", strict=True, allow_inf_nan=False, frozen=True)


class Entry(Table):
    description: str = ""
    source: str = ""
    assumption: str = ""

    @model_validator(mode="after")
    def _has_origin(self) -> Self:
        if not self.source and not self.assumption:
            raise InputError('say where it comes from, with source = "..." or assumption = "...".')
        return self

    @property
    def origin(self) -> str:
        return "; ".join(filter(None, [self.source, self.assumption and f"assumed: {self.assumption}"]))


class Figure(Entry):
    value: Amount


class Price(Figure):
    unit: UnitText


class Measured(Table):
    """A size or a signal, which the plant supplies."""

    unit: UnitText
    description: str = ""
    typical: Amount = 0
    optional: bool = False


class Investment(Entry):
    """a * size^b, fitted between the two sizes of `range`."""

    size: str
    a: Amount
    b: Annotated[float, Field(gt=0)]
    range: Annotated[list[Amount], Field(min_length=2, max_length=2)] | None = None


class Operating(Entry):
    """A cost per time, and optionally a stock whose rise is charged as well."""

    rate: str
    stock: str = ""


class PriceBook(Table):
    format: Literal[1]
    description: str = ""
    currency: Annotated[str, AfterValidator(_currency)]
    year: int
    interest_rate: Figure
    lifetime: Figure
    prices: dict[Name, Price] = {}
    sizes: dict[Name, Measured] = {}
    signals: dict[DottedName, Measured] = {}
    investment: dict[Name, Investment] = {}
    operating: dict[Name, Operating] = {}

    @model_validator(mode="after")
    def _is_consistent(self) -> Self:
        faults = self._name_faults()
        if self.interest_rate.value > 1:
            faults.append("interest_rate: write a fraction per year, such as 0.05 for 5 %.")
        if self.lifetime.value <= 0:
            faults.append("lifetime: it must be above 0 years.")
        for name, function in self.investment.items():
            if function.size not in self.sizes:
                faults.append(f"investment.{name}: its size '{function.size}' is not under [sizes].")
            if function.range and function.range[0] >= function.range[1]:
                faults.append(f"investment.{name}: write its range as [smallest, largest].")
        units = {name: entry.unit for name, entry in (self.prices | self.sizes | self.signals).items()}
        for name, item in self.operating.items():
            try:
                verify(item.rate, units, f"{self.currency}/d")
                if item.stock:
                    verify(item.stock, units, self.currency)
            except InputError as error:
                faults.append(f"operating.{name}: {error}")
        if faults:
            raise InputError("\n".join(faults))
        return self

    def _name_faults(self) -> list[str]:
        taken = dict.fromkeys(RESERVED, "every accumulator")
        faults = []
        for table in ("prices", "sizes", "signals"):
            for name in getattr(self, table):
                head = name.partition(".")[0]
                if owner := taken.get(name) or taken.get(head):
                    faults.append(f"{table}.{name}: the name is used by {owner}. Choose another.")
                taken[name] = f"[{table}]"
        twice = self.investment.keys() & self.operating.keys()
        return faults + [f"operating.{name}: an investment has that name too." for name in sorted(twice)]

    def numbers(self) -> dict[str, float]:
        """The book's figures, by the name of the accumulator's parameter."""
        numbers = {"interest_rate": self.interest_rate.value, "lifetime": self.lifetime.value}
        numbers |= {name: price.value for name, price in self.prices.items()}
        for name, function in self.investment.items():
            numbers |= {f"items.{name}.a": function.a, f"items.{name}.b": function.b}
        return numbers

    def without_numbers(self) -> PriceBook:
        """The same book with 1 for each of its `numbers`, so that new prices need no new FMU."""
        one = {"value": 1.0, "source": "the price book", "assumption": "", "description": ""}
        return self.model_copy(
            update={
                "description": "",
                "interest_rate": self.interest_rate.model_copy(update=one),
                "lifetime": self.lifetime.model_copy(update=one),
                "prices": {name: price.model_copy(update=one) for name, price in self.prices.items()},
                "investment": {
                    n: f.model_copy(update={"a": 1.0, "b": 1.0}) for n, f in self.investment.items()
                },
            }
        )
