"""Life-cycle cost after Gillot et al. (1999): investment, and operating cost as it runs.

Physical signals go in. Each operating item is integrated over the evaluation window and scaled to
a year. The items, sizes, signals and prices are those of a price book.
"""

from typing import Literal

from sympy import Float
from sympy.codegen.cfunctions import expm1, log1p

from outfall_kit.economics.formula import Quantity, evaluate
from outfall_kit.economics.price_book import Measured, PriceBook
from outfall_kit.language import Expr, Unit, Window, maximum, where
from outfall_kit.measures import DAYS_PER_YEAR, parse_measure


def cost_accumulator(book: PriceBook) -> Unit:
    unit = Unit("cost_accumulator", __doc__)
    money, yearly = book.currency, f"{book.currency}/y"
    rate, life = book.interest_rate, book.lifetime
    i = unit.parameter(
        "interest_rate", rate.value, "1/y", "Interest", at_least=0, at_most=1, source=rate.origin
    )
    n = unit.parameter("lifetime", life.value, "y", "Life of the plant", above=0, source=life.origin)
    names = _declare_entries(unit, book)

    # (1 - (1 + i)^-n) / i, in a form that loses no digits as i nears 0, where it becomes n.
    i = maximum(i, 1e-30)
    f = unit.output(
        "annuity_factor", -expm1(-n * log1p(i)) / i, "y", "Present value of 1 a year", recorded=False
    )

    IC = sum(_investment(unit, book, name, names) for name in book.investment)
    window = Window(unit)
    OC, spent = 0, 0
    for name, item in book.operating.items():
        label = item.description or name
        per_day = evaluate(item.rate, names, f"{money}/d", Float)
        stock = evaluate(item.stock, names, money, Float) if item.stock else 0
        running = unit.output(
            f"items.{name}.running", window.total(name, per_day, money, stock), money, f"{label}: cost so far"
        )
        per_year = DAYS_PER_YEAR * window.per_day(running, per_day)
        OC += unit.output(
            f"items.{name}.operating", per_year, yearly, f"{label}: yearly cost", recorded=False
        )
        spent += running

    unit.output("running", spent, money, "Operating cost so far")
    IC = unit.output("investment", IC, money, "Investment", recorded=False)
    OC = unit.output("operating", OC, yearly, "Yearly operating cost", recorded=False)
    unit.output("npv", IC + f * OC, money, "Net present value of all costs (equation 1)", recorded=False)
    unit.output("annual_worth", IC / f + OC, yearly, "Equivalent yearly cost (equation 2)", recorded=False)
    return unit


def _declare_entries(unit: Unit, book: PriceBook) -> dict[str, Quantity]:
    def need(entry: Measured) -> Literal["optional", "required"]:
        return "optional" if entry.optional else "required"

    symbols = {
        name: unit.parameter(name, e.value, e.unit, e.description or name, at_least=0, source=e.origin)
        for name, e in book.prices.items()
    }
    for name, e in book.sizes.items():
        symbols[name] = unit.parameter(
            name, e.typical, e.unit, e.description, at_least=0, reads_total=need(e)
        )
    for name, e in book.signals.items():
        symbols[name] = unit.input(name, e.typical, e.unit, e.description, reads_total=need(e))
    entries = book.prices | book.sizes | book.signals
    return {name: Quantity(symbols[name], parse_measure(entry.unit)) for name, entry in entries.items()}


def _investment(unit: Unit, book: PriceBook, name: str, names: dict[str, Quantity]) -> Expr:
    """One power function of Table 1."""
    item = book.investment[name]
    x, measure, label = names[item.size].value, book.sizes[item.size].unit, item.description or name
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
