"""The report of a comparison, and what a notebook shows of it."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any

from outfall.report import charts
from outfall.report.charts import Chart
from outfall.report.numbers import Number, number_text
from outfall.report.page import Cell, Page, Verdict
from outfall.report.plant import check_recorded
from outfall.report.reading import Reading, analysis_name, listed, titled
from outfall.report.robustness import add_robustness
from outfall.report.sections.answer import rounded
from outfall.report.sections.cost import item_name
from outfall.report.sections.effluent import DAYS, TABULATED, limit_of, plotted, shaded
from outfall.report.sections.flowsheet import KEY, plant_diagram
from outfall.report.sections.inputs import add_prices, add_sources, method, period, settings
from outfall.report.sections.process import BALANCES, CRITERIA, MOST_TRENDS, notable

if TYPE_CHECKING:
    from outfall.comparison import Comparison

MOST_PARTS = 7
Plants = dict[str, Reading]
# A row's label, and each plant's cell in it.
Rows = dict[str, dict[str, Cell]]


def comparison_page(comparison: Comparison) -> Page:
    plants, summary = _read(comparison), comparison.summary
    page = comparison_tables(comparison, whole=True)
    page.section("Flowsheets")
    for name, plant in plants.items():
        page.drawing(plant_diagram(plant), ": ".join(filter(None, [name, plant.origin.file.description])))
    page.aside(KEY)
    _add_cost(page, plants)
    _add_effluent(page, plants)
    page.section("Balances")
    balances: Rows = defaultdict(dict)
    for name, plant in plants.items():
        for key in plant.summary["balance"]:
            balances[BALANCES.get(key, key)][name] = plant.at(f"balance.{key}", decimals=4, scale=100)
    _side_by_side(page, plants, balances, "Unaccounted for, % of the inflow")
    page.warnings(summary["warnings"])
    _add_inputs(page, plants)
    reference = plants[summary["reference"]]
    add_prices(page, reference)
    if len({plant.cost["price_book"] for plant in plants.values()}) > 1:
        page.aside(f"These are the prices of {summary['reference']}. The other plants' reports have theirs.")
    add_sources(page, *plants.values())
    facts: dict[str, dict[str, None]] = defaultdict(dict)
    for plant in plants.values():
        for label, fact in method(plant):
            facts[label] |= {str(fact): None} if fact else {}
    page.provenance(
        {"Plants": ", ".join(plants), **{label: " / ".join(said) for label, said in facts.items()}}
    )
    return page


def comparison_tables(comparison: Comparison, *, whole: bool = False) -> Page:
    """The `whole` report has charts, and its warnings further down."""
    plants, summary = _read(comparison), comparison.summary
    reference = plants[summary["reference"]]
    count = f"{len(plants)} plant{'s' * (len(plants) > 1)}"
    page = Page(
        f"Comparison of {count}",
        f"{period(reference).capitalize()}. The reference is {summary['reference']}.",
    )
    _add_answer(page, plants, summary["reference"])
    page.section("Side by side")
    _side_by_side(page, plants, _overview(plants, summary["differences"]), "")
    if "robustness" in summary:
        add_robustness(page, summary, charted=whole)
    if not whole:
        page.warnings(summary["warnings"])
    return page


def comparison_chart(comparison: Comparison, variables: Sequence[str]) -> Chart:
    plants = _read(comparison)
    for plant in plants.values():
        check_recorded(plant, variables)
    if not variables:
        return _present_value_chart(plants)
    return charts.panels({name: _overlay(plants, dict.fromkeys(plants, name)) for name in variables})


def _read(comparison: Comparison) -> Plants:
    return {name: Reading(result, f"plants.{name}.") for name, result in comparison.results.items()}


def _add_answer(page: Page, plants: Plants, reference: str) -> None:
    ranked = sorted(plants, key=lambda name: plants[name].cost["npv"])
    best = plants[ranked[0]]
    npv, money = best.cost["npv"], best.money
    sentence = f"{ranked[0]} costs least, with a net present value of {rounded(npv, money)}"
    sentence += f" in prices of {best.cost['year']}"
    if len(ranked) > 1:
        rival = ranked[1] if ranked[0] == reference else reference
        saving = plants[rival].cost["npv"] - npv
        share = f" ({number_text(100 * saving / (npv + saving), 2)} %)" if npv + saving > 0 else ""
        sentence += f": {rounded(saving, money)}{share} less than {rival}" if saving else f", as does {rival}"
        page.headline(f"Saving on {rival}", Number(saving, decimals=0), money, "in net present value")
    page.answer(f"{sentence}.")
    page.headline("Least net present value", best.amount("cost.npv"), money, ranked[0], first=True)

    if judged := [name for name in ranked if plants[name].effluent and plants[name].sheet.limits]:
        within = [name for name in judged if not plants[name].exceeded]
        if not within:
            page.answer("No plant stays within all its effluent limits.")
        elif within == ranked:
            page.answer("Every plant stays within its effluent limits.")
        elif within[0] == ranked[0]:
            page.answer("It stays within its effluent limits, which not all of the others do.")
        else:
            page.answer(f"The cheapest that is shown to stay within its effluent limits is {within[0]}.")
        verdict: Verdict = "good" if within else "bad"
        page.headline(
            "Plants within their limits",
            f"{len(within)} of {len(judged)}",
            note=listed(within),
            verdict=verdict,
        )
    if any(plant.summary["influent"]["synthetic"] for plant in plants.values()):
        page.answer("The influent is synthetic, not measured.")


def _overview(plants: Plants, differences: Mapping[str, Any]) -> Rows:
    money = next(iter(plants.values())).money
    totals = {
        "npv": f"NPV, {money}",
        "investment": f"Investment, {money}",
        "operating": f"Operating cost, {money}/y",
        "annual_worth": f"Annual worth, {money}/y",
    }
    rows: Rows = defaultdict(dict)
    for key, label in totals.items():
        rows[label] = {name: plant.amount(f"cost.{key}") for name, plant in plants.items()}
    for name, plant in plants.items():
        if plant.effluent and plant.sheet.limits:
            rows["Limits exceeded"][name] = ", ".join(map(analysis_name, plant.exceeded)) or "none"
    for name, change in differences.items():
        at = f"differences.{name}"
        for key, label in list(totals.items())[:3]:
            rows[f"Difference: {label}"][name] = Number(change[key], f"{at}.{key}", decimals=0, signed=True)
        for key, label in {
            "payback_years": "Payback",
            "discounted_payback_years": "Payback with interest",
        }.items():
            if change[key] is not None or change["investment"] > 0:
                rows[f"{label}, years"][name] = (
                    "never" if change[key] is None else Number(change[key], f"{at}.{key}")
                )
        for price, level in change["break_even"].items():
            label = titled(f"Cheaper than the reference if {price} is", level["unit"])
            rows[label][name] = f"{level['cheaper']} {number_text(level['value'])}"
    return rows


def _add_cost(page: Page, plants: Plants) -> None:
    page.section("Cost")
    page.chart(_present_value_chart(plants), "Net present value")
    money = next(iter(plants.values())).money
    for key, title in {
        "operating": f"Operating cost, {money}/y",
        "investment": f"Investment, {money}",
    }.items():
        rows: Rows = defaultdict(dict)
        for name, plant in plants.items():
            for item in plant.cost["items"]:
                if (amount := plant.amount(f"cost.items.{item}.{key}")) and amount.value:
                    rows[item_name(plant, item)][name] = amount
        if rows:
            rows["Total"] = {name: plant.amount(f"cost.{key}") for name, plant in plants.items()}
        _side_by_side(page, plants, rows, title, totalled=True)


def _present_value_chart(plants: Plants) -> Chart:
    parts: dict[str, list[float]] = defaultdict(lambda: [0.0] * len(plants))
    for place, plant in enumerate(plants.values()):
        for name, item in plant.cost["items"].items():
            parts["Investment" if item["kind"] == "investment" else item_name(plant, name)][place] += item[
                "npv"
            ]
    names = sorted(filter(lambda name: any(parts[name]), parts), key=lambda name: -sum(map(abs, parts[name])))
    cut = len(names) if len(names) <= MOST_PARTS else MOST_PARTS - 1
    shown = {name: parts[name] for name in names[:cut]}
    if names[cut:]:
        shown["All else"] = [sum(values) for values in zip(*map(parts.__getitem__, names[cut:]), strict=True)]
    chart = charts.bars(list(plants), shown, next(iter(plants.values())).money)
    chart["layout"]["legend"] = {"orientation": "v", "x": 1.02, "yanchor": "top"}
    chart["layout"]["height"] = max(chart["layout"]["height"], 240)
    return chart


def _add_effluent(page: Page, plants: Plants) -> None:
    page.section("Effluent and process")
    means: Rows = defaultdict(dict)
    above: Rows = defaultdict(dict)
    others: Rows = defaultdict(dict)
    # By a chart's title, each plant's variable.
    trends: dict[str, dict[str, str]] = defaultdict(dict)
    for name, plant in plants.items():
        if plant.effluent:
            for key in TABULATED:
                label = titled(analysis_name(key), plant.unit(f"{plant.effluent}.{key}"))
                means[label][name] = plant.at(f"effluent.mean.{key}")
            for key, limit in plant.sheet.limits.items():
                label = (
                    f"{analysis_name(key)} above {number_text(limit)} {plant.unit(f'{plant.effluent}.{key}')}"
                )
                above[label][name] = plant.at(f"effluent.violations.{key}.percent", decimals=1)
            for key, (label, unit) in CRITERIA.items():
                others[titled(label, unit)][name] = plant.at(f"criteria.{key}") or plant.at(
                    f"criteria_2002.{key}"
                )
            for key in plotted(plant):
                trends[analysis_name(key)][name] = f"{plant.effluent}.{key}"
        else:
            for variable in notable(plant):
                trends[variable][name] = variable
        for key, figure in plant.summary["figures"].items():
            others[titled(key, figure["unit"])][name] = plant.at(f"figures.{key}.value")
    _side_by_side(page, plants, means, "Flow-weighted means")
    _side_by_side(page, plants, above, "Time above the limits, %")
    for title, variables in list(trends.items())[:MOST_TRENDS]:
        page.chart(_overlay(plants, variables), title)
    _side_by_side(page, plants, others, "Criteria and figures")


def _overlay(plants: Plants, variables: Mapping[str, str]) -> Chart:
    first, variable = next((plants[name], variable) for name, variable in variables.items())
    # Where the plants' limits differ, one line would mislead.
    limits = {limit_of(plants[name], variable) for name, variable in variables.items()}
    series = {name: plants[name].series(variable) for name, variable in variables.items()}
    chart = charts.lines(series, DAYS, first.unit(variable), limit=limits.pop() if len(limits) == 1 else None)
    for trace, name in zip(chart["data"], series, strict=False):
        trace["line"]["color"] = charts.COLOURS[list(plants).index(name) % len(charts.COLOURS)]
    chart["layout"]["showlegend"] = True
    return shaded(chart, first)


def _add_inputs(page: Page, plants: Plants) -> None:
    page.section("Inputs")
    (reference, first), *others = ((name, settings(plant)) for name, plant in plants.items())
    header = ["Unit", "Type", "Values set"]
    page.table(header, ([unit, kind, "; ".join(values)] for unit, (kind, values) in first.items()), reference)
    for name, own in others:
        rows = [
            [unit, kind, "; ".join(values)]
            for unit, (kind, values) in own.items()
            if first.get(unit) != (kind, values)
        ]
        rows += [[unit, "absent", ""] for unit in first if unit not in own]
        page.table(header, rows, f"{name}, where it differs")
    assumed = [plant.summary["assumptions"] for plant in plants.values()]
    shared = [text for text in assumed[0] if all(text in own for own in assumed)]
    particular = [
        f"{name}: {text}"
        for name, own in zip(plants, assumed, strict=True)
        for text in own
        if text not in shared
    ]
    page.notes([*shared, *particular], "Assumptions")


def _side_by_side(page: Page, plants: Plants, rows: Rows, title: str, *, totalled: bool = False) -> None:
    cells = [[label, *(row.get(name) for name in plants)] for label, row in rows.items()]
    page.table([title, *plants], cells, strong={len(cells) - 1} if totalled else ())
