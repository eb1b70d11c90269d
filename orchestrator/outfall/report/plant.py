"""The report of a run or a steady state, and what a notebook shows of it."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING

from outfall.report import charts
from outfall.report.charts import Chart
from outfall.report.page import Page
from outfall.report.reading import Reading, titled
from outfall.report.sections.answer import add_answer
from outfall.report.sections.cost import add_cost, present_value_chart
from outfall.report.sections.effluent import add_effluent, add_effluent_table, plotted, trend
from outfall.report.sections.flowsheet import add_flowsheet
from outfall.report.sections.inputs import add_inputs, add_prices, add_sources, method, period
from outfall.report.sections.process import MOST_TRENDS, add_balances, add_figures_table, add_process, notable
from outfall_kit.errors import InputError, suggest

if TYPE_CHECKING:
    from outfall.results.result import Result


def plant_page(result: Result) -> Page:
    plant = Reading(result)
    page = _opening(plant)
    for add in (add_flowsheet, add_cost, add_effluent, add_process, add_balances):
        add(page, plant)
    page.warnings(plant.summary["warnings"])
    add_inputs(page, plant)
    add_prices(page, plant)
    add_sources(page, plant)
    page.provenance({"Plant": plant.summary["plant"], **dict(method(plant))})
    return page


def plant_tables(result: Result) -> Page:
    plant = Reading(result)
    page = _opening(plant)
    if plant.effluent:
        add_effluent_table(page, plant)
    add_figures_table(page, plant)
    page.warnings(plant.summary["warnings"])
    return page


def plant_chart(result: Result, variables: Sequence[str]) -> Chart:
    plant = Reading(result)
    check_recorded(plant, variables)
    if not plant.is_run and variables:
        labels = [titled(name, plant.unit(name)) for name in variables]
        return charts.bars(labels, {plant.name: [plant.outcome.final[name] for name in variables]}, "")
    usual = [f"{plant.effluent}.{name}" for name in plotted(plant)] if plant.effluent else notable(plant)
    if not plant.is_run or not (shown := variables or usual[:MOST_TRENDS]):
        return present_value_chart(plant, "items")
    return charts.panels({name: trend(plant, name) for name in shown})


def check_recorded(plant: Reading, variables: Sequence[str]) -> None:
    recorded = plant.outcome.names
    for name in variables:
        if name not in recorded:
            raise InputError(
                f"{plant.summary['plant']} has no '{name}' in its time series. {suggest(str(name), recorded)}"
            )


def _opening(plant: Reading) -> Page:
    about = [plant.origin.file.description.rstrip("."), period(plant).capitalize()]
    page = Page(plant.name, ". ".join(filter(None, about)) + ".")
    add_answer(page, plant)
    return page
