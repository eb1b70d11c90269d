"""A technology's capital from a price book, for the study's design flow."""

from collections.abc import Callable
from functools import cache

from outfall.quantities import conversion, quantity
from outfall.synthesis.numbers import Numbers
from outfall_kit.economics.formula import Quantity, evaluate, names_in
from outfall_kit.economics.price_book import FINANCE, PriceBook
from outfall_kit.errors import InputError
from outfall_kit.measures import DAYS_PER_YEAR, parse_measure


def priced(
    numbers: Numbers, name: str, items: dict[str, float | str], book: PriceBook, design_flow: float
) -> tuple[float, list[str]]:
    """The annual worth of the book's investment items, per day, and warnings."""
    i, n = book.interest_rate.value, book.lifetime.value
    worth, warnings = 0.0, []
    with numbers.at("price_book"):
        markup = _markup(book)
    for item, entry in items.items():
        key = f"technologies.{name}.investment.{item}"
        numbers.choose(key, item, book.investment, "investment in the price book called")
        function = book.investment[item]
        unit = book.size_unit(item)
        with numbers.at(key):
            size = _size(entry, unit, design_flow)
        share = yearly_share(i, n, function.life, function.escalation, rented=book.depreciation == "annuity")
        worth += markup * function.a * size**function.b * share
        if function.caution and size:
            warnings.append(f"{name}: {function.caution}")
        if function.range and size and not function.range[0] <= size <= function.range[1]:
            warnings.append(
                f"{name}: {item} is priced for {function.size} = {size:.5g} {unit}, outside the range "
                f"{function.range[0]:g} to {function.range[1]:g} {unit} that its function was fitted to."
            )
    return worth / DAYS_PER_YEAR, warnings


def _size(entry: float | str, unit: str, design_flow: float) -> float:
    """The entry's unit tells whether it is the size, or whether the design flow is multiplied or divided."""
    if isinstance(entry, str):
        for wanted, power in ((unit, 0), (f"({unit})/(m3/d)", 1), (f"(m3/d)/({unit})", -1)):
            try:
                value = quantity(entry, wanted)
            except InputError:
                continue
            if value < 0 or (value == 0 and power < 0):
                break
            return design_flow / value if power < 0 else value * design_flow**power
    elif entry >= 0:
        try:
            return entry * design_flow * conversion("m3/d", unit)[0]
        except InputError:
            if unit == "1":
                return entry
    raise InputError(
        f"{entry!r:.60} gives no size in {unit}. Give a positive size with its unit, or what the design flow "
        'is multiplied or divided by: "8 h" for a volume, "0.6 m/h" for an area, a plain number for a flow.'
    )


def _markup(book: PriceBook) -> float:
    if not book.markup:
        return 1
    i, n = book.interest_rate.value, book.lifetime.value
    finance = zip(FINANCE.items(), (i, 1 / yearly_share(i, n)), strict=True)
    known = {name: Quantity(value, parse_measure(unit)) for (name, unit), value in finance}
    known |= {name: Quantity(price.value, parse_measure(price.unit)) for name, price in book.prices.items()}
    for size in book.sizes.keys() & names_in(book.markup.factor):
        raise InputError(f"its markup names {size}, which only a plant can give. Use a book without it.")
    return float(evaluate(book.markup.factor, known, "1"))


def yearly_share(
    interest: float, years: float, life: float = 0, escalation: float = 0, *, rented: bool = False
) -> float:
    """The cost accumulator's annual worth of 1 invested."""
    return _share_of(rented)(interest, years, life, escalation)


@cache
def _share_of(rented: bool) -> Callable[[float, float, float, float], float]:
    from sympy import lambdify, symbols

    from outfall_kit.economics.present_value import annuity_factor, ownership_factor, rental_factor

    i, n, life, rise = arguments = symbols("i n life rise")
    kinks = {
        "IfPositive": lambda test, then, otherwise: then if test > 0 else otherwise,
        "Least": lambda first, second, _: min(first, second),
        "Greatest": max,
    }
    owning = rental_factor if rented else ownership_factor
    share: Callable[[float, float, float, float], float] = lambdify(
        arguments, owning(i, n, life, rise) / annuity_factor(i, n), [kinks, "math"]
    )
    return share
