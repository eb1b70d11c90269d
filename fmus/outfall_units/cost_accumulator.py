"""Life-cycle cost after Gillot et al. (1999): investment, and operating cost as it runs.

Physical signals go in. Each operating item is integrated over the evaluation window and scaled to
a year. The items, sizes, signals and prices are those of a price book. With no equipment lives and
no escalation, the NPV and the annual worth are the paper's equations 1 and 2.
"""

from typing import Literal

from sympy import Float, floor

from outfall_kit.economics.formula import Quantity, evaluate
from outfall_kit.economics.present_value import annuity_factor, ownership_factor
from outfall_kit.economics.price_book import Investment, Measured, Operating, Price, PriceBook
from outfall_kit.errors import InputError
from outfall_kit.language import Expr, Unit, Window, maximum, where
from outfall_kit.measures import DAYS_PER_YEAR, parse_measure
from outfall_units.reporting import HOURS_PER_DAY


def cost_accumulator(book: PriceBook) -> Unit:
    unit = Unit("cost_accumulator", __doc__)
    money, yearly = book.currency, f"{book.currency}/y"
    rate, life = book.interest_rate, book.lifetime
    i = unit.parameter(
        "interest_rate", rate.value, "1/y", "Interest", at_least=0, at_most=1, source=rate.origin
    )
    n = unit.parameter("lifetime", life.value, "y", "Life of the plant", above=0, source=life.origin)
    f = unit.output("annuity_factor", annuity_factor(i, n), "y", "Present value of 1 a year", recorded=False)
    entries = _Entries(unit, book)
    window = Window(unit)

    IC, NPV, spent = 0, 0, 0
    OC = {"fixed": 0, "variable": 0}
    for name, function in book.investment.items():
        price = _investment(unit, book, name, function, entries.now[function.size].value)
        L = unit.parameter(f"items.{name}.life", function.life, "y", "0 for the plant's own life", at_least=0)
        IC += price
        NPV += _present(
            unit, name, price * ownership_factor(i, n, L, _escalation(unit, name, function)), money
        )
    for name, item in book.operating.items():
        try:
            running, per_year = _operating(unit, window, name, item, entries, money)
        except InputError as error:
            raise InputError(f"The price book's operating.{name}: {error}") from None
        spent += running
        OC[book.kind_of(name)] += per_year
        NPV += _present(unit, name, per_year * annuity_factor(i, n, _escalation(unit, name, item)), money)

    unit.output("running", spent, money, "Operating cost so far")
    unit.output("investment", IC, money, "Investment", recorded=False)
    for kind, cost in OC.items():
        unit.output(f"operating_{kind}", cost, yearly, f"Yearly {kind} operating cost", recorded=False)
    unit.output("operating", sum(OC.values()), yearly, "Yearly operating cost", recorded=False)
    NPV = unit.output("npv", NPV, money, "Net present value of all costs", recorded=False)
    unit.output("annual_worth", NPV / f, yearly, "Equivalent yearly cost", recorded=False)
    return unit


class _Entries:
    """What formulas may name: as it is `now`, and with tariffs at their mean over the day."""

    def __init__(self, unit: Unit, book: PriceBook) -> None:
        def need(entry: Measured) -> Literal["optional", "required"]:
            return "optional" if entry.optional else "required"

        symbols = {name: _price(unit, name, price) for name, price in book.prices.items()}
        for name, e in book.sizes.items():
            symbols[name] = unit.parameter(
                name, e.typical, e.unit, e.description, at_least=0, reads_total=need(e)
            )
        for name, e in book.signals.items():
            symbols[name] = unit.input(name, e.typical, e.unit, e.description, reads_total=need(e))
        measures = {name: parse_measure(entry.unit) for name, entry in book.entries.items()}
        self.now = {name: Quantity(symbol, measures[name]) for name, symbol in symbols.items()}
        self.daily_mean = dict(self.now)

        if tariffs := {name: price.hourly_factors for name, price in book.prices.items() if price.tariff}:
            hour = _hour_of_day(unit)
            for name, factors in tariffs.items():
                factor = factors[-1]
                for h in range(HOURS_PER_DAY - 1, 0, -1):
                    factor = (
                        factor if factors[h - 1] == factors[h] else where(hour < h, factors[h - 1], factor)
                    )
                self.now[name] = Quantity(symbols[name] * factor, measures[name])
                self.daily_mean[name] = Quantity(symbols[name] * sum(factors) / HOURS_PER_DAY, measures[name])


def _price(unit: Unit, name: str, price: Price) -> Expr:
    symbol = unit.parameter(
        name, price.value, price.unit, price.description or name, at_least=0, source=price.origin
    )
    if price.range:
        low, high = price.range
        message = f"{name} is {{{name}}} {price.unit}, outside its usual range of {low:g} to {high:g}."
        unit.check(maximum(low - symbol, symbol - high) <= 0, message, fatal=False)
    return symbol


def _hour_of_day(unit: Unit) -> Expr:
    first = unit.parameter(
        "hour_at_start", 0, "h", "Whole hour of the day as the run begins", at_least=0, at_most=24
    )
    hour = unit.sampled("window.hour", 0, "h", "Whole hour of the day")
    hours = floor(first + HOURS_PER_DAY * unit.time + 0.5)
    unit.clock(period=1 / HOURS_PER_DAY).update[hour] = hours - HOURS_PER_DAY * floor(
        (hours + 0.5) / HOURS_PER_DAY
    )
    return hour


def _investment(unit: Unit, book: PriceBook, name: str, item: Investment, x: Expr) -> Expr:
    """One power function of Table 1."""
    measure, label = book.sizes[item.size].unit, item.description or name
    a = unit.parameter(
        f"items.{name}.a", item.a, book.currency, f"{label}: factor", at_least=0, source=item.origin
    )
    b = unit.parameter(f"items.{name}.b", item.b, "1", f"{label}: exponent", above=0, source=item.origin)
    if item.range:
        low, high = item.range
        unit.check(
            where(x > 0, maximum(low - x, x - high), 0) <= 0,
            f"{name} is priced for {item.size} = {{{item.size}}} {measure}, outside the range "
            f"{low:g} to {high:g} {measure} that its function was fitted to.",
            fatal=False,
        )
    return unit.output(f"items.{name}.investment", a * x**b, book.currency, label, recorded=False)


def _operating(
    unit: Unit, window: Window, name: str, item: Operating, entries: _Entries, money: str
) -> tuple[Expr, Expr]:
    """The item's cost so far, and its cost per year."""
    label = item.description or name
    now, usually = (
        evaluate(item.rate, names, f"{money}/d", Float, maximum)
        for names in (entries.now, entries.daily_mean)
    )
    stock = evaluate(item.stock, entries.daily_mean, money, Float, maximum) if item.stock else 0
    running = unit.output(
        f"items.{name}.running", window.total(name, now, money, stock), money, f"{label}: cost so far"
    )
    per_year = DAYS_PER_YEAR * window.per_day(running, usually)
    return running, unit.output(
        f"items.{name}.operating", per_year, f"{money}/y", f"{label}: yearly cost", recorded=False
    )


def _escalation(unit: Unit, name: str, item: Investment | Operating) -> Expr:
    return unit.parameter(
        f"items.{name}.escalation", item.escalation, "1/y", "Yearly rise of its price", above=-1, at_most=1
    )


def _present(unit: Unit, name: str, value: Expr, money: str) -> Expr:
    return unit.output(f"items.{name}.npv", value, money, f"Present value of {name}", recorded=False)
