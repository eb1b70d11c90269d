"""All that went into a result: influent, values, assumptions, prices and sources."""

from collections import defaultdict
from collections.abc import Iterator

from outfall.documents import Document
from outfall.durations import describe
from outfall.fmus.store import interface_of
from outfall.plants.settings import gather_settings
from outfall.report.numbers import number_text
from outfall.report.page import Cell, Page
from outfall.report.reading import Reading
from outfall.report.sections.cost import item_name
from outfall_kit.economics.price_book import Entry

# The works that units and price books name in short, by what they call them.
REFERENCES = {
    "BSM1": "Alex et al. (2008). Benchmark Simulation Model no. 1 (BSM1). Lund University, TEIE-7229.",
    "Gillot et al.": "Gillot et al. (1999). Optimization of wastewater treatment plant design and "
    "operation using simulation and cost analysis.",
    "Koelling and Kincannon": "Koelling and Kincannon (1983). Operational Control Optimization of "
    "Wastewater Treatment. Completion report E-017.",
}


def add_inputs(page: Page, plant: Reading) -> None:
    page.section("Inputs")
    _add_influent(page, plant)
    rows = ([unit, kind, "; ".join(values)] for unit, (kind, values) in settings(plant).items())
    page.table(["Unit", "Type", "Values set; all others are the defaults"], rows, "The plant")
    page.notes(plant.summary["assumptions"], "Assumptions")
    document: Document | None = plant.origin.document
    while document:
        if document.text:
            page.listing(f"The text of {document.label}", document.text)
        document = document.base


def _add_influent(page: Page, plant: Reading) -> None:
    source, influent = plant.sheet.source, plant.origin.protocol.influent
    if not source or influent.relative:
        return
    rows: list[list[Cell]] = []
    for name, mean, values in zip(
        influent.columns, influent.mean()[0, 1:], influent.rows[:, 1:].T, strict=True
    ):
        variables = (plant.sheet.variables.get(f"{source}.{path}") for path in (f"outlet.{name}", name))
        variable = next(filter(None, variables), None)
        if values.any():
            described = [variable.description, variable.unit] if variable else ["", ""]
            rows.append([name, *described, mean, values.min(), values.max()])
    page.table(
        ["Column", "Meaning", "Unit", "Mean", "Lowest", "Highest"], rows, f"The influent: {influent.name}"
    )
    page.aside("Means cover all of the influent, and are weighted by flow. Columns that are 0 are left out.")


def settings(plant: Reading) -> dict[str, tuple[str, list[str]]]:
    origin, sheet = plant.origin, plant.sheet
    values = sheet.with_links(sheet.values)
    by_unit: dict[str, list[str]] = defaultdict(list, {unit: [] for unit in origin.file.units})
    for name, setting in gather_settings(origin.document, origin.file, origin.changes).items():
        unit, _, key = name.partition(".")
        if name in values and name in sheet.variables:
            value = f"{number_text(values[name], 6)}{sheet.variables[name].unit_suffix}"
            by_unit[unit].append(f"{key} = {value}" + f" ({setting.value})" * (not setting.is_number))
        elif unit != "cost" or name in sheet.variables:
            given = setting.value if setting.number is None else number_text(setting.number, 6)
            by_unit[unit].append(f"{key} = {given}")
    types = {name: " ".join(filter(None, [unit.type, unit.file])) for name, unit in origin.file.units.items()}
    return {unit: (types.get(unit, ""), given) for unit, given in by_unit.items()}


def add_prices(page: Page, plant: Reading) -> None:
    book, cost, final = plant.sheet.book, plant.cost, plant.outcome.final
    page.section("Prices")
    about = [f"The price book is {cost['price_book']}, in {book.currency} of {book.year}", book.description]
    page.text(" ".join(f"{sentence.rstrip('.')}." for sentence in about if sentence))
    numbers = book.numbers()

    def origin(entry: Entry, *keys: str) -> str:
        changed = any(final.get(f"cost.{key}", numbers[key]) != numbers[key] for key in keys)
        return "set for this plant" if changed else entry.origin

    prices: list[list[Cell]] = [
        [
            "Interest",
            plant.at("cost.interest_rate", scale=100),
            "%",
            origin(book.interest_rate, "interest_rate"),
        ],
        ["Lifetime", plant.at("cost.lifetime"), "y", origin(book.lifetime, "lifetime")],
    ]
    for name, price in book.prices.items():
        tariff = "".join(f"; {p.factor:g} times that from {p.start} to {p.end} h" for p in price.tariff)
        unit = price.unit * (price.unit != "1") + tariff
        prices.append(
            [price.description or name, final.get(f"cost.{name}", price.value), unit, origin(price, name)]
        )
    page.table(["Price", "Value", "Unit", "Origin"], _dittoed(prices))

    functions: list[list[Cell]] = []
    for name, function in book.investment.items():
        keys = f"items.{name}.a", f"items.{name}.b"
        a, b = (number_text(final.get(f"cost.{key}", numbers[key]), 6) for key in keys)
        size = plant.mean(
            f"cost.{function.size}" if function.size in book.sizes else f"cost.items.{name}.size"
        )
        base, unit = (
            (function.size, book.size_unit(name))
            if function.size in book.entries
            else (f"({function.size})", "")
        )
        functions.append([item_name(plant, name), f"{a} {base}^{b}", size, unit, origin(function, *keys)])
    page.table(["Investment", "Function", "Size", "Unit", "Origin"], _dittoed(functions))
    if book.markup:
        page.aside(f"Each is multiplied by {number_text(cost['markup'], 6)}, which is {book.markup.factor}.")
    rates: list[list[Cell]] = [
        [
            item_name(plant, name),
            item.rate + f", and the rise of {item.stock}" * bool(item.stock),
            item.origin,
        ]
        for name, item in book.operating.items()
    ]
    page.table(["Operating cost", "Rate", "Origin"], _dittoed(rates))


def _dittoed(rows: list[list[Cell]]) -> list[list[Cell]]:
    """An origin that repeats is given once."""
    before = [None, *(row[-1] for row in rows)]
    return [
        [*row[:-1], "the same" if row[-1] == last else row[-1]]
        for row, last in zip(rows, before, strict=False)
    ]


def add_sources(page: Page, *plants: Reading) -> None:
    page.section("Models and sources")
    recipes = [plant.sheet.units[unit] for plant in plants for unit in plant.units]
    models = dict.fromkeys((recipe.name, interface_of(recipe).description) for recipe in recipes)
    page.table(
        ["Type", "What it models and assumes"], ([kind, text.replace("`", "")] for kind, text in models)
    )
    cited = [text for _, text in models]
    for book in (plant.sheet.book for plant in plants):
        cited += [
            entry.origin
            for table in (book.prices, book.investment, book.operating)
            for entry in table.values()
        ]
    page.notes(
        (full for short, full in REFERENCES.items() if any(short in text for text in cited)), "References"
    )


def method(plant: Reading) -> Iterator[tuple[str, Cell]]:
    """For the page's last section."""
    summary, run = plant.summary, plant.summary.get("run")
    yield "Influent", summary["influent"]["name"]
    if run:
        yield "Warm-up", run["warmup"]
        yield "Period", period(plant)
        step = describe(run["step_seconds"])
        order = "Jacobi" if run["jacobi"] else "Gauss-Seidel"
        coupled = f"coupled FMUs on a step of {step}, {order}, {run['interpolation']} inputs"
        fused = f"one fused FMU, recorded every {step}"
        yield "Method", f"{fused if run['fused'] else coupled}; {run['runtime']} runtime"
    else:
        yield "Method", "the stable steady state under the influent's flow-weighted mean"
    yield "Changed", "; ".join(f"{name} = {value}" for name, value in plant.origin.changes.items())
    yield "Price book", plant.cost["price_book"]


def period(plant: Reading) -> str:
    if not plant.is_run:
        return "steady state"
    days, evaluated = (number_text(plant.summary["run"][key]) for key in ("days", "evaluated_days"))
    return f"{days} day{'s' * (days != '1')}" + f", the last {evaluated} evaluated" * (evaluated != days)
