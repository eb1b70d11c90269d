"""Life-cycle cost after Gillot et al. (1999): investment, and operating cost as it runs.

Physical signals go in. Each operating item is integrated over the evaluation window and scaled to
a year. The items, sizes, signals and prices are those of a price book. With no equipment lives and
no escalation, the NPV and the annual worth are the paper's equations 1 and 2.
"""

from typing import Literal

from sympy import Float, floor

from outfall_kit.economics.formula import Quantity, evaluate, names_in
from outfall_kit.economics.present_value import annuity_factor, ownership_factor, rental_factor
from outfall_kit.economics.price_book import FINANCE, Investment, Measured, Operating, Price, PriceBook
from outfall_kit.errors import InputError
from outfall_kit.language import Expr, Unit, Window, maximum, where
from outfall_kit.measures import DAYS_PER_YEAR, parse_measure
from outfall_units.reporting import HOURS_PER_DAY

SMALLEST_BASE = 1e-200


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

    fixed = dict(entries.daily_mean)
    markup = 1
    if book.markup:
        finance = {name: _measured(x, FINANCE[name]) for name, x in zip(FINANCE, (i, f), strict=True)}
        factor = _value("markup", book.markup.factor, fixed | finance, "1")
        markup = unit.output("markup", factor, "1", "Factor on every investment", recorded=False)
        fixed["markup"] = _measured(markup, "1")
    owning = rental_factor if book.depreciation == "annuity" else ownership_factor

    IC, spent, spending = 0, 0, 0
    present: dict[str, Expr] = {}
    OC = {"fixed": 0, "variable": 0}
    for name, function in book.investment.items():
        price = _investment(unit, book, name, _size(unit, window, book, name, entries), markup)
        L = unit.parameter(f"items.{name}.life", function.life, "y", "0 for the plant's own life", at_least=0)
        IC += price
        present[name] = _present(
            unit, name, price * owning(i, n, L, _escalation(unit, name, function)), money
        )
    for name, item in book.operating.items():
        now, running, per_year = _operating(unit, window, name, item, entries, money)
        spending += now
        spent += running
        OC[book.kind_of(name)] += per_year
        present[name] = _present(
            unit, name, per_year * annuity_factor(i, n, _escalation(unit, name, item)), money
        )

    unit.output("running", spent, money, "Operating cost so far")
    unit.output("operating_per_day", spending, f"{money}/d", "Operating cost at the present rates")
    unit.output("investment", IC, money, "Investment", recorded=False)
    for kind, cost in OC.items():
        unit.output(f"operating_{kind}", cost, yearly, f"Yearly {kind} operating cost", recorded=False)
    unit.output("operating", sum(OC.values()), yearly, "Yearly operating cost", recorded=False)
    NPV = unit.output("npv", sum(present.values()), money, "Net present value of all costs", recorded=False)
    unit.output("annual_worth", NPV / f, yearly, "Equivalent yearly cost", recorded=False)

    names = fixed | {name: _measured(value / f, yearly) for name, value in present.items()}
    for name, total in book.totals.items():
        value = _value(f"totals.{name}", total.sum, names, yearly)
        value = unit.output(f"totals.{name}", value, yearly, total.description or name, recorded=False)
        names[name] = _measured(value, yearly)
    return unit


def _measured(value: Expr, measure: str) -> Quantity:
    return Quantity(value, parse_measure(measure))


def _value(place: str, formula: str, names: dict[str, Quantity], measure: str) -> Expr:
    try:
        return evaluate(formula, names, measure, Float, maximum, _raised)
    except InputError as error:
        raise InputError(f"The price book's {place}: {error}") from None


def _raised(base: Expr, power: Expr) -> Expr:
    """A fractional power is infinitely steep at 0, where a solver would stop for a pump that is off."""
    return _curve(base, power) if power.is_Number and power > 0 and float(power) % 1 else base**power


def _curve(size: Expr, power: Expr) -> Expr:
    return size**power if size.is_Number else where(size > 0, maximum(size, SMALLEST_BASE) ** power, 0)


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


def _size(unit: Unit, window: Window, book: PriceBook, name: str, entries: _Entries) -> Expr:
    """What an investment is priced by. A size that varies counts with its mean."""
    formula, measure = book.investment[name].size, book.size_unit(name)
    if formula in book.sizes:
        return entries.now[formula].value
    size = _value(f"investment.{name}", formula, entries.daily_mean, measure)
    if book.signals.keys() & names_in(formula):
        size = window.mean(name, size, measure)
    return unit.output(f"items.{name}.size", size, measure, f"What {name} is priced by", recorded=False)


def _investment(unit: Unit, book: PriceBook, name: str, x: Expr, markup: Expr) -> Expr:
    """One power function of Table 1."""
    item = book.investment[name]
    measure, label = book.size_unit(name), item.description or name
    a = unit.parameter(
        f"items.{name}.a", item.a, book.currency, f"{label}: factor", at_least=0, source=item.origin
    )
    b = unit.parameter(f"items.{name}.b", item.b, "1", f"{label}: exponent", above=0, source=item.origin)
    if item.range:
        (low, high), suffix = item.range, f" {measure}" * (measure != "1")
        unit.check(
            where(x > 0, maximum(low - x, x - high), 0) <= 0,
            f"{name} is priced for {_plain(item.size)} = {{{x.name}}}{suffix}, outside the range "
            f"{low:g} to {high:g}{suffix} that its function was fitted to.",
            fatal=False,
        )
    if item.caution:
        unit.check(x <= 0, _plain(item.caution), fatal=False)
    price = markup * a * _curve(x, b)
    return unit.output(f"items.{name}.investment", price, book.currency, label, recorded=False)


def _plain(text: str) -> str:
    """On one line, and without the braces by which a check quotes a variable."""
    return " ".join(text.replace("{", "(").replace("}", ")").split())


def _operating(
    unit: Unit, window: Window, name: str, item: Operating, entries: _Entries, money: str
) -> tuple[Expr, Expr, Expr]:
    """The item's present cost per day, its cost so far, and its cost per year."""
    label, place = item.description or name, f"operating.{name}"
    now, usually = (
        _value(place, item.rate, names, f"{money}/d") for names in (entries.now, entries.daily_mean)
    )
    stock = _value(place, item.stock, entries.daily_mean, money) if item.stock else 0
    running = unit.output(
        f"items.{name}.running", window.total(name, now, money, stock), money, f"{label}: cost so far"
    )
    per_year = DAYS_PER_YEAR * window.per_day(running, usually)
    return (
        now,
        running,
        unit.output(
            f"items.{name}.operating", per_year, f"{money}/y", f"{label}: yearly cost", recorded=False
        ),
    )


def _escalation(unit: Unit, name: str, item: Investment | Operating) -> Expr:
    return unit.parameter(
        f"items.{name}.escalation", item.escalation, "1/y", "Yearly rise of its price", above=-1, at_most=1
    )


def _present(unit: Unit, name: str, value: Expr, money: str) -> Expr:
    return unit.output(f"items.{name}.npv", value, money, f"Present value of {name}", recorded=False)
