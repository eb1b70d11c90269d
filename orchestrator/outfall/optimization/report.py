"""The page of an optimisation."""

from collections.abc import Mapping
from typing import Any

from outfall.documents import Document
from outfall.optimization.summary import RELATIONS
from outfall.optimization.wording import BOUNDS, MARGINS, cases_in, checks_in, state_of
from outfall.report import charts
from outfall.report.numbers import Number, number_text
from outfall.report.page import Page
from outfall.report.reading import Reading, titled
from outfall.report.sections.cost import add_cost
from outfall.report.sections.effluent import add_effluent
from outfall.report.sections.flowsheet import add_flowsheet
from outfall.results.result import Result

Summary = Mapping[str, Any]


def page_of(
    summary: Summary, study: Document, results: Mapping[str, Result], plants: Mapping[str, str]
) -> Page:
    """`results` has the load case to show, by name. `plants` are the texts of the plant files, by name."""
    page = Page(f"Optimum of {summary['study']}", " ".join(cases_in(summary)))
    _answer(page, summary)
    _design(page, summary)
    _constraints(page, summary)
    for key, front in summary["fronts"].items():
        _front(page, summary, key, front)
    _scans(page, summary)
    for name, result in results.items():
        plant = Reading(result, prefix=f"cases.{name}.")
        add_cost(page, plant)
        add_effluent(page, plant)
        add_flowsheet(page, plant)
    page.section("Checks")
    page.notes(checks_in(summary))
    page.warnings(summary["warnings"])
    page.provenance(
        {"Study": summary["study"], "Plant": summary["plant"], "Seed": str(summary["search"]["seed"])}
    )
    document: Document | None = study
    while document:
        if document.text:
            page.listing(document.label, document.text)
        document = document.base
    for name, text in plants.items():
        page.listing(name, text)
    return page


def _unit(unit: str) -> str:
    return "" if unit == "1" else unit


def _answer(page: Page, summary: Summary) -> None:
    goal, constraints = summary["goal"], summary["constraints"]
    if not summary["feasible"]:
        page.answer(f"{summary['message']} The design below comes nearest.")
        page.headline("Limits broken", sum(not c["met"] for c in constraints.values()), verdict="bad")
        return
    amount = f"{number_text(summary['objective'])} {_unit(goal['unit'])}".strip()
    page.answer(
        f"The {'least' if goal['sense'] == 'minimize' else 'greatest'} {goal['key']} found is {amount}."
    )
    held = [name for name, c in constraints.items() if c["active"]]
    held += [f"the bound on {name}" for name, v in summary["variables"].items() if v["marginal_cost"]]
    page.answer(f"It is held there by {', '.join(held)}." if held else "No limit or bound holds it back.")
    page.headline(goal["key"], Number(summary["objective"], "objective"), _unit(goal["unit"]))
    if cost := summary.get("cost"):
        page.headline("Investment", Number(cost["investment"], "cost.investment", 0), cost["currency"])
        page.headline(
            "Operating cost", Number(cost["operating"], "cost.operating", 0), f"{cost['currency']}/y"
        )
    if constraints:
        page.headline("Limits met", f"{len(constraints)} of {len(constraints)}", verdict="good")


def _design(page: Page, summary: Summary) -> None:
    page.section("Design")
    page.table(
        ["Variable", "Value", "Unit", "Start", "Min", "Max", "", "Margin"],
        (
            [
                name,
                v["value"],
                _unit(v["unit"]),
                v["start"],
                v["min"],
                v["max"],
                BOUNDS[v["bound"]],
                v["marginal_cost"],
            ]
            for name, v in summary["variables"].items()
        ),
    )
    page.table(
        ["Result", "Value", "Unit"], ([n, r["value"], _unit(r["unit"])] for n, r in summary["report"].items())
    )


def _constraints(page: Page, summary: Summary) -> None:
    constraints = summary["constraints"]
    page.section("Limits, and what they cost")
    page.table(
        ["Constraint", "Value", "Unit", "Limit", "State", "Margin"],
        (
            [
                name,
                c["value"],
                _unit(c["unit"]),
                ", ".join(
                    f"{words} {number_text(c[side])}" for side, words in RELATIONS.items() if side in c
                ),
                state_of(c),
                c["marginal_cost"] if c["active"] else None,
            ]
            for name, c in constraints.items()
        ),
        MARGINS,
        strong={k for k, c in enumerate(constraints.values()) if c["active"]},
        bad={k for k, c in enumerate(constraints.values()) if not c["met"]},
    )


def _front(page: Page, summary: Summary, key: str, front: Summary) -> None:
    goal, reached = summary["goal"], [point for point in front["points"] if point["feasible"]]
    limit = titled(f"{key} {RELATIONS[front['side']]}", front["unit"])
    page.section(f"The cost of {key}")
    if reached:
        x = [point["limit"] for point in reached]
        for name, title, caption in (
            ("objective", titled(goal["key"], goal["unit"]), "Each point is an optimum of its own."),
            ("marginal_cost", "Margin", "What one more unit of the limit changes."),
        ):
            chart = charts.lines({title: (x, [point[name] for point in reached])}, limit, title)
            chart["data"][0]["mode"] = "lines+markers"
            page.chart(chart, caption, half=True)
    page.table(
        [limit, goal["key"], "Margin", *summary["design"]],
        (
            [
                p["limit"],
                p["objective"] if p["feasible"] else "infeasible",
                p["marginal_cost"],
                *p["design"].values(),
            ]
            for p in front["points"]
        ),
    )


def _scans(page: Page, summary: Summary) -> None:
    page.section("One variable at a time")
    goal = titled(summary["goal"]["key"], summary["goal"]["unit"])
    for name, points in summary["scans"].items():
        groups = {
            "within the limits": [p for p in points if p["feasible"]],
            "beyond a limit": [p for p in points if not p["feasible"] and p["objective"] is not None],
            "optimum": [p for p in points if p["value"] == summary["design"][name]],
        }
        series = {
            label: ([p["value"] for p in group], [p["objective"] for p in group])
            for label, group in groups.items()
            if group
        }
        chart = charts.points(series, titled(name, summary["variables"][name]["unit"]), goal)
        simulated = [p for p in points if p["objective"] is not None]
        alike = {
            key: ([p["value"] for p in simulated], [p["report"][key] for p in simulated])
            for key, result in summary["report"].items()
            if result["unit"] == summary["goal"]["unit"] != ""
        }
        chart["data"] += charts.lines(alike, "", "")["data"]
        page.chart(chart, "The other variables stay at the optimum.", half=True)
