"""The contents of a price book. docs/price-books.md describes the file."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Annotated, Literal, Self

from pydantic import AfterValidator, BaseModel, ConfigDict, Field, model_validator

from outfall_kit.economics.formula import degree_in, names_in, verify
from outfall_kit.errors import InputError
from outfall_kit.interface import check_name
from outfall_kit.measures import CURRENCY, parse_measure

# Variables that every cost accumulator has.
RESERVED = {"interest_rate", "lifetime", "evaluation_start", "window", "items", "time"}
RESERVED |= {"investment", "operating", "running", "npv", "annual_worth", "annuity_factor"}
RESERVED |= {"operating_fixed", "operating_variable", "hour_at_start", "extrapolate_inputs"}
# What a markup may name beside prices and sizes.
FINANCE = {"interest_rate": "1/y", "annuity_factor": "y"}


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
Currency = Annotated[str, AfterValidator(_currency)]
Range = Annotated[list[Amount], Field(min_length=2, max_length=2)]
Escalation = Annotated[float, Field(gt=-1, le=1)]
Hour = Annotated[int, Field(ge=0, le=24)]


class Table(BaseModel):
    """A table of a file: no unknown keys, no text for numbers, no NaN."""

    model_config = ConfigDict(extra="forbid", strict=True, allow_inf_nan=False, frozen=True, defer_build=True)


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


class Period(Table):
    """From one whole hour of the day to another, over midnight if that is earlier."""

    start: Hour
    end: Hour
    factor: Amount

    @property
    def hours(self) -> list[int]:
        return [hour % 24 for hour in range(self.start, self.end + 24 * (self.end <= self.start))]


class Price(Figure):
    """With no `year`, it is of the book's. `range` is what is usual."""

    unit: UnitText
    year: int | None = None
    currency: Currency | None = None
    range: Range | None = None
    tariff: list[Period] = []

    @property
    def currencies(self) -> list[str]:
        return [base for base, _ in parse_measure(self.unit).exponents if CURRENCY.fullmatch(base)]

    @property
    def is_money(self) -> bool:
        return bool(self.currencies)

    @property
    def hourly_factors(self) -> list[float]:
        factors = {hour: period.factor for period in self.tariff for hour in period.hours}
        return [factors.get(hour, 1.0) for hour in range(24)]

    @model_validator(mode="after")
    def _is_in_order(self) -> Self:
        hours = [hour for period in self.tariff for hour in period.hours]
        if len(hours) != len(set(hours)):
            raise InputError("its tariff's periods overlap. Give each hour to one.")
        if self.range and self.range[0] >= self.range[1]:
            raise InputError("write its range as [lowest, highest].")
        return self


class Measured(Table):
    """A size or a signal, which the plant supplies."""

    unit: UnitText
    description: str = ""
    typical: Amount = 0
    optional: bool = False


class Investment(Entry):
    """a * size^b, fitted between the two sizes of `range`."""

    # A size, a signal, or a formula of them that comes to a pure number.
    size: str
    a: Amount
    b: Annotated[float, Field(gt=0)]
    range: Range | None = None
    year: int | None = None
    currency: Currency | None = None
    # In years; 0 for the plant's own.
    life: Amount = 0
    escalation: Escalation = 0
    # A warning for every plant that has this item.
    caution: Annotated[str, Field(max_length=400)] = ""


class Operating(Entry):
    """A cost per time, and optionally a stock whose rise is charged as well."""

    rate: str
    stock: str = ""
    # By default, variable if the rate names a signal.
    kind: Literal["fixed", "variable"] | None = None
    escalation: Escalation = 0


class Markup(Entry):
    """What every investment is multiplied by, for site work or interest during construction."""

    factor: str


class Total(Table):
    """A formula in which an item, or a total above this one, stands for its equivalent yearly cost."""

    sum: str
    description: str = ""


class PriceBook(Table):
    format: Literal[1]
    description: str = ""
    currency: Currency
    year: int
    interest_rate: Figure
    lifetime: Figure
    investment_error: Figure | None = None
    markup: Markup | None = None
    # How equipment that outlasts the plant's lifetime is credited.
    depreciation: Literal["straight-line", "annuity"] = "straight-line"
    # A cost index, by year.
    index: dict[str, Annotated[float, Field(gt=0)]] = {}
    prices: dict[Name, Price] = {}
    sizes: dict[Name, Measured] = {}
    signals: dict[DottedName, Measured] = {}
    investment: dict[Name, Investment] = {}
    operating: dict[Name, Operating] = {}
    totals: dict[Name, Total] = {}

    @model_validator(mode="after")
    def _is_consistent(self) -> Self:
        faults = self._name_faults() + self._money_faults()
        if self.interest_rate.value > 1:
            faults.append("interest_rate: write a fraction per year, such as 0.05 for 5 %.")
        if self.lifetime.value <= 0:
            faults.append("lifetime: it must be above 0 years.")
        for name, function in self.investment.items():
            if function.size.isidentifier() and function.size not in {**self.sizes, **self.signals}:
                faults.append(f"investment.{name}: its size '{function.size}' is not under [sizes].")
            if function.range and function.range[0] >= function.range[1]:
                faults.append(f"investment.{name}: write its range as [smallest, largest].")
        for place, formula, names, unit in self._formulas():
            try:
                verify(formula, names, unit)
            except InputError as error:
                faults.append(f"{place}: {error}")
        if faults:
            raise InputError("\n".join(faults))
        return self

    def _formulas(self) -> Iterator[tuple[str, str, dict[str, str], str]]:
        """Each with its place, the units of what it may name, and the unit that it must come to."""
        units = {name: entry.unit for name, entry in self.entries.items()}
        fixed = {name: unit for name, unit in units.items() if name not in self.signals}
        for name, function in self.investment.items():
            if not function.size.isidentifier() and function.size not in self.signals:
                yield f"investment.{name}", function.size, units, "1"
        for name, item in self.operating.items():
            yield f"operating.{name}", item.rate, units, f"{self.currency}/d"
            if item.stock:
                yield f"operating.{name}", item.stock, units, self.currency
        if self.markup:
            yield "markup", self.markup.factor, fixed | FINANCE, "1"
            fixed["markup"] = "1"
        yearly, known = f"{self.currency}/y", [*self.investment, *self.operating]
        for name, total in self.totals.items():
            yield f"totals.{name}", total.sum, fixed | dict.fromkeys(known, yearly), yearly
            known.append(name)

    @property
    def entries(self) -> dict[str, Price | Measured]:
        """All that a formula may name."""
        return {**self.prices, **self.sizes, **self.signals}

    def size_unit(self, item: str) -> str:
        """The unit of an investment's size, and so of its range."""
        entry = self.entries.get(self.investment[item].size)
        return entry.unit if entry else "1"

    def kind_of(self, item: str) -> str:
        if item in self.investment:
            return "investment"
        entry = self.operating[item]
        return entry.kind or ("variable" if self.signals.keys() & names_in(entry.rate) else "fixed")

    def items_proportional_to(self, price: str) -> list[str]:
        """None at all, if the price enters some item in another way."""
        degrees = {
            name: {degree_in(formula, price) for formula in (item.rate, item.stock) if formula}
            for name, item in self.operating.items()
        }
        plain = all(found in ({0}, {1}) for found in degrees.values())
        return [name for name, found in degrees.items() if plain and found == {1}]

    def _money_faults(self) -> list[str]:
        sums = {
            f"prices.{name}": (sorted({*p.currencies, p.currency or self.currency}), p.year)
            for name, p in self.prices.items()
            if p.is_money
        }
        sums |= {
            f"investment.{name}": ([f.currency or self.currency], f.year)
            for name, f in self.investment.items()
        }
        faults = []
        for name, (currencies, year) in sums.items():
            if currencies != [self.currency]:
                faults.append(
                    f"{name}: its currency is {min(set(currencies) - {self.currency})}, but the book's is "
                    f"{self.currency}. Give it in the book's."
                )
            elif year not in (None, self.year) and not {str(year), str(self.year)} <= self.index.keys():
                faults.append(
                    f"{name}: it is in money of {year}, but the book is of {self.year}. "
                    "Give a cost index for both years under [index]."
                )
        return faults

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
        items = self.totals.keys() & {*self.investment, *self.operating}
        faults += [f"totals.{name}: an item has that name too." for name in sorted(items)]
        return faults + [f"operating.{name}: an investment has that name too." for name in sorted(twice)]

    def numbers(self) -> dict[str, float]:
        """The book's figures, by the name of the accumulator's parameter."""
        numbers = {"interest_rate": self.interest_rate.value, "lifetime": self.lifetime.value}
        numbers |= {name: price.value for name, price in self.prices.items()}
        for name, function in self.investment.items():
            numbers |= {
                f"items.{name}.a": function.a,
                f"items.{name}.b": function.b,
                f"items.{name}.life": function.life,
            }
        items: dict[str, Investment | Operating] = {**self.investment, **self.operating}
        numbers |= {f"items.{name}.escalation": item.escalation for name, item in items.items()}
        return numbers

    def without_numbers(self) -> PriceBook:
        """The same book with a stand-in for each of its `numbers`, so that new prices need no new FMU."""
        one = {"value": 1.0, "source": "the price book", "assumption": "", "description": ""}
        return self.model_copy(
            update={
                "description": "",
                "interest_rate": self.interest_rate.model_copy(update=one),
                "lifetime": self.lifetime.model_copy(update=one),
                "prices": {name: price.model_copy(update=one) for name, price in self.prices.items()},
                "operating": {
                    n: item.model_copy(update={"escalation": 0.0}) for n, item in self.operating.items()
                },
                "investment": {
                    n: f.model_copy(update={"a": 1.0, "b": 1.0, "life": 0.0, "escalation": 0.0})
                    for n, f in self.investment.items()
                },
            }
        )
