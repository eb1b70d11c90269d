"""The page of a choice among routes."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from outfall.documents import Document
from outfall.report import charts
from outfall.report.numbers import Number
from outfall.report.page import Page
from outfall.report.text_table import TextTable
from outfall.synthesis import tables
from outfall.synthesis.drawing import network_diagram
from outfall.synthesis.network import CAPITAL
from outfall.synthesis.sankey import sankeys
from outfall.synthesis.study_file import SINKS
from outfall.synthesis.superstructure import Superstructure
from outfall.synthesis.tables import Summary, daily, money

METHODS = {"milp": "Mixed-integer linear program", "enumeration": "Every route was computed"}
MOST_COMPARED = 10


def page_of(
    summary: Summary, structure: Superstructure, samples: Mapping[str, Any], plant: Mapping[str, str]
) -> Page:
    """`plant` has the texts of the route's files, by name."""
    page = Page(f"Treatment train of {summary['study']}", structure.study.description)
    _answer(page, summary)
    page.section("The network")
    page.drawing(network_diagram(structure.nominal, summary.get("intervals", {})))
    if summary["feasible"]:
        page.aside("Each column is a step. What was not chosen is faint, and sludge is brown.")
        _add(page, tables.route_table(summary))
        if summary["limits"]:
            _add(page, tables.limits_table(summary))
        _costs(page, summary)
        _flows(page, summary, structure)
    else:
        _add(page, tables.unmet_table(summary))
    _uncertainty(page, summary, samples)
    _derived(page, summary)
    page.warnings(summary["warnings"])
    _provenance(page, summary, structure.document)
    for name, text in plant.items():
        page.listing(name, text)
    return page


def _add(page: Page, table: TextTable) -> None:
    page.table(table.header, table.rows, table.title)
    if table.note:
        page.aside(table.note)


def _answer(page: Page, summary: Summary) -> None:
    if not summary["feasible"]:
        page.answer(summary["diagnosis"])
        for name, found in summary["unmet"].items():
            page.headline(
                f"Best {name} within reach", found["best"], "g/m3", f"limit {found['limit']:g}", "bad"
            )
        return
    for sentence in tables.answers(summary):
        page.answer(sentence)
    page.headline(
        f"{summary['minimised'].capitalize()} cost", money(summary["objective"], "objective"), daily(summary)
    )
    for runner_up in summary["alternatives"][:1]:
        extra = money(runner_up["extra_cost"])
        page.headline("The next best costs more by", extra, daily(summary), ", ".join(runner_up["route"]))
    for name, limit in list(summary["limits"].items())[:3]:
        if (level := summary["effluent"]["mean"][name]) is not None:
            figure = Number(level, f"effluent.mean.{name}")
            page.headline(f"Effluent {name}", figure, "g/m3", f"limit {limit:g}")
    if risk := summary.get("uncertainty"):
        page.headline("Value of perfect information", money(risk["EVPI"], "uncertainty.EVPI"), daily(summary))


def _costs(page: Page, summary: Summary) -> None:
    page.section("Costs")
    _add(page, tables.cost_table(summary))
    if summary["alternatives"]:
        _add(page, tables.alternatives_table(summary))
    routes = [summary, *summary["alternatives"]][:MOST_COMPARED]
    lines = [route["cost"]["items"] | {CAPITAL: route["cost"][CAPITAL]} for route in routes]
    series = {
        line: [costs.get(line, 0) for costs in lines] for found in lines for line in found if found[line]
    }
    if series:
        names = [", ".join(route["route"]) for route in routes]
        page.chart(charts.bars(names, series, f"Cost, {daily(summary)}"), "What each route's cost is made of")


def _flows(page: Page, summary: Summary, structure: Superstructure) -> None:
    page.section("Flows")
    for name, chart in sankeys(structure, summary):
        page.chart(chart, f"{name}, kg/d")
    columns = [("source", summary["source"]["load"])]
    columns += [(name, interval["main"]) for name, interval in summary["intervals"].items()]
    columns += [(end, summary[end]["load"]) for end in (*SINKS, "gas")]
    rows = ([f"{i}, {tables.unit_of(i)}", *(loads[i] for _, loads in columns)] for i in columns[0][1])
    page.table(["", *(title for title, _ in columns)], rows, "Each component, at each main outlet")
    supplied = [[f"{i}, {tables.unit_of(i)}", amount] for i, amount in summary["supplied"].items()]
    page.table(["Supplied", "Amount"], supplied)
    page.table(["Balance", "Unaccounted for, as a share"], map(list, summary["balance"].items()))


def _uncertainty(page: Page, summary: Summary, samples: Mapping[str, Any]) -> None:
    page.section("Uncertainty")
    for table in tables.uncertainty_tables(summary):
        _add(page, table)

    def curve(key: str) -> tuple[Any, Any]:
        values = np.sort(samples[key][np.isfinite(samples[key])])
        return 100 * (np.arange(len(values)) + 0.5) / len(values), values

    if "design.objective" not in samples:
        return
    costs = {"each sample's optimum": curve("optimum.objective"), "the one design": curve("design.objective")}
    page.chart(charts.lines(costs, "Percentile", daily(summary)), "Cost over the samples", half=True)
    for name, limit in summary["limits"].items():
        if len((levels := curve(f"design.effluent.{name}"))[1]):
            chart = charts.lines({name: levels}, "Percentile", "g/m3", limit=limit)
            page.chart(chart, f"Effluent {name} of the one design", half=True)


def _derived(page: Page, summary: Summary) -> None:
    page.section("Technologies derived from plants")
    for name, record in summary["derived"].items():
        rows = [
            [kind, key, value]
            for kind in ("conversions", "split", "costs")
            for key, value in record[kind].items()
        ]
        page.table(["", "", "Value"], rows, f"{name}, from the steady state of {record['plant']}")


def _provenance(page: Page, summary: Summary, study: Document) -> None:
    risk = summary.get("uncertainty")
    drawn = risk and ("a lattice" if risk["seed"] is None else f"a Latin hypercube with seed {risk['seed']}")
    layers: list[Document] = [study]
    while base := layers[-1].base:
        layers.append(base)
    page.provenance(
        {
            "Study": summary["study"],
            "Changed": ", ".join(f"{key} = {value}" for key, value in summary["set"].items()),
            "Routes": summary["combinations"],
            "Method": METHODS[summary["method"]],
            "Samples": risk and f"{risk['samples']}, from {drawn}",
        }
    )
    for document in layers:
        if document.text:
            page.listing(document.label, document.text)
