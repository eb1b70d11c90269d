"""Where the money goes: by item and by unit."""

from outfall.report import charts
from outfall.report.charts import Chart
from outfall.report.numbers import Number
from outfall.report.page import Cell, Page
from outfall.report.reading import Reading
from outfall.results.costs import WHOLE_PLANT

MOST_BARS = 10
COLUMNS = ("investment", "operating", "npv")


def add_cost(page: Page, plant: Reading) -> None:
    page.section("Cost")
    cost, money = plant.cost, plant.money
    units = _largest_first(cost["units"])
    if cost["npv"]:
        page.chart(present_value_chart(plant, "items"), "Net present value by item", half=len(units) > 1)
        if len(units) > 1:
            page.chart(present_value_chart(plant, "units"), "Net present value by unit", half=True)

    def row(label: str, key: str) -> list[Cell]:
        amounts = [plant.amount(f"{key}.{column}") for column in COLUMNS]
        share = (
            Number(amounts[-1].value / cost["npv"], decimals=1, scale=100)
            if amounts[-1] and cost["npv"]
            else None
        )
        return [
            label,
            *(amount if amount and amount.value else None for amount in amounts[:2]),
            amounts[2],
            share,
        ]

    header = [f"Investment, {money}", f"Operating, {money}/y", f"NPV, {money}", "Share, %"]
    priced = [name for name in _largest_first(cost["items"]) if cost["items"][name]["npv"]]
    items = [row(item_name(plant, name), f"cost.items.{name}") for name in priced]
    page.table(["Item", *header], [*items, row("Total", "cost")], "By item", strong={len(items)})
    if free := [name for name in cost["items"] if name not in priced]:
        page.aside(f"These items come to 0: {', '.join(free)}.")
    if len(units) > 1:
        rows = [row(_unit_name(name), f"cost.units.{name}") for name in units]
        page.table(["Unit", *header], [*rows, row("Total", "cost")], "By unit", strong={len(rows)})
    yearly: list[list[Cell]] = [
        ["Annual worth: the NPV as equal yearly payments", plant.amount("cost.annual_worth"), f"{money}/y"],
        ["Annual worth for each m3 treated", plant.at("cost.per_m3"), f"{money}/m3"],
        ["Annual worth for each inhabitant", plant.at("cost.per_inhabitant"), f"{money}/y"],
        *([name, plant.amount(f"cost.totals.{name}"), f"{money}/y"] for name in cost.get("totals", ())),
    ]
    page.table(["Yearly figures", "Value", "Unit"], [row for row in yearly if row[1] is not None])


def present_value_chart(plant: Reading, by: str) -> Chart:
    """`by` is "items" or "units". The smallest are added up in one bar."""
    costs = plant.cost[by]
    names = [name for name in _largest_first(costs) if costs[name]["npv"]]
    cut = len(names) if len(names) <= MOST_BARS else MOST_BARS - 1
    groups = {_unit_name(name) if by == "units" else name.replace("_", " "): [name] for name in names[:cut]}
    if names[cut:]:
        groups[f"{len(names) - cut} others"] = names[cut:]
    built = [sum(costs[name].get("investment", 0.0) for name in group) for group in groups.values()]
    whole = [sum(costs[name]["npv"] for name in group) for group in groups.values()]
    later = [npv - investment for npv, investment in zip(whole, built, strict=True)]
    return charts.bars(list(groups), {"Investment": built, "Later costs, discounted": later}, plant.money)


def item_name(plant: Reading, name: str) -> str:
    book = plant.sheet.book
    item = book.investment.get(name) or book.operating.get(name)
    return item.description if item and item.description else name


def _unit_name(name: str) -> str:
    return "plant-wide" if name == WHOLE_PLANT else name


def _largest_first(costs: dict[str, dict[str, float]]) -> list[str]:
    return sorted(costs, key=lambda name: -costs[name]["npv"])
