"""A sweep's report.html."""

from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np

from outfall.report import charts
from outfall.report.numbers import Number
from outfall.report.page import Page
from outfall.report.text_table import percent
from outfall.studies.sampling import Array
from outfall.sweeping.plan import Plan
from outfall.sweeping.rows import Rows
from outfall.sweeping.summary import Summary
from outfall.sweeping.tables import describe, headlines, labelled, tables, verdict

MOST_GRID_ROWS = 500
MOST_CHARTED_RESULTS = 6
# A Latin hypercube is shuffled, so its first samples are a fair choice.
MOST_MARKERS = 2000


def sweep_page(plan: Plan, rows: Rows, summary: Summary, records: Iterator[Mapping[str, Any]]) -> Page:
    page = Page(f"Sweep {summary['study']}", summary["description"])
    page.answer(describe(summary))
    if said := verdict(summary):
        page.answer(said)
    _headlines(page, summary)
    for table in tables(summary, records, MOST_GRID_ROWS):
        page.section(table.title)
        page.table(table.header, table.rows, table.note)
    broken = [key for key, limit in summary["limits"].items() if limit["broken"]]
    for key in list(dict.fromkeys([*headlines(summary), *broken]))[:MOST_CHARTED_RESULTS]:
        if np.isfinite(values := rows.columns[key]).any():
            page.section(key)
            for chart, caption in _charts(plan, summary, key, values):
                page.chart(chart, caption, half=bool(plan.uncertain))
    page.section("Failed cases")
    listed = [[str(failure["case"]), failure["error"]] for failure in summary["failures"]]
    page.table(["Case", "Cause"], listed, "table.csv has each one's values and cause.")
    page.warnings(summary["warnings"])
    _inputs(page, plan, summary)
    return page


def _headlines(page: Page, summary: Summary) -> None:
    if (chance := summary["any_limit"]) and chance["probability"] is not None:
        share = percent(chance["probability"], "any_limit.probability")
        page.headline("Cases that break a limit", share, verdict="bad" if chance["broken"] else "good")
    for key in headlines(summary):
        if (spread := summary["results"][key])["mean"] is not None:
            note = f"mean of all cases, from {Number(spread['min'])} to {Number(spread['max'])}"
            page.headline(key, Number(spread["mean"]), summary["units"][key], note)


def _charts(plan: Plan, summary: Summary, key: str, values: Array) -> Iterator[tuple[charts.Chart, str]]:
    title, most = labelled(summary, key), summary["limits"].get(key, {}).get("max")
    limit = most if isinstance(most, float) else None
    if not plan.uncertain:
        yield _along_grid(plan, summary, title, values, limit), ""
        return
    by_point = values.reshape(-1, plan.samples)
    named = {_name(plan.point(n * plan.samples)): at for n, at in enumerate(by_point[: len(charts.COLOURS)])}
    groups = named if len(named) == len(by_point) else {"all cases": values}
    known = {name: np.sort(at[np.isfinite(at)]) for name, at in groups.items()}
    curves = {name: (100 * (np.arange(len(at)) + 0.5) / len(at), at) for name, at in known.items() if len(at)}
    yield charts.lines(curves, "Percentile", title, limit=limit), "How the cases are distributed."
    strength = {name: abs(r) for name, r in summary["correlations"][key].items() if r is not None}
    if strength:
        name = max(strength, key=strength.__getitem__)
        shown = MOST_MARKERS // len(named)
        clouds = {label: (plan.drawn[name][:shown], at[:shown]) for label, at in named.items()}
        caption = "Against the uncertain value with which it correlates most."
        yield charts.points(clouds, labelled(summary, name), title), caption


def _along_grid(plan: Plan, summary: Summary, title: str, values: Array, limit: float | None) -> charts.Chart:
    """Along the longest list of numbers, with a line for each combination of the others if they are few."""
    numeric = [name for name, levels in plan.grid.items() if not any(isinstance(v, str) for v in levels)]
    if not numeric:
        names = [_name(plan.point(index)) for index in range(min(plan.count, 40))]
        return charts.bars(names, {title: values[: len(names)]}, title)
    axis = max(numeric, key=lambda name: len(plan.grid[name]))
    levels, x_title = np.array(plan.grid[axis], dtype=float), labelled(summary, axis)
    cases = np.arange(plan.count).reshape([len(each) for each in plan.grid.values()])
    lanes = np.moveaxis(cases, list(plan.grid).index(axis), -1).reshape(-1, len(levels))[:, levels.argsort()]
    levels.sort()
    if len(lanes) > len(charts.COLOURS):
        lanes = lanes[:: -(-lanes.size // MOST_MARKERS)]
        return charts.points({"cases": (np.tile(levels, len(lanes)), values[lanes.ravel()])}, x_title, title)
    curves = {
        _name({n: v for n, v in plan.point(int(lane[0])).items() if n != axis}): (levels, values[lane])
        for lane in lanes
    }
    chart = charts.lines(curves, x_title, title, limit=limit)
    for trace in chart["data"][: len(curves)]:
        trace["mode"] = "lines+markers" if len(levels) <= 50 else "lines"
    return chart


def _name(point: Mapping[str, float | str]) -> str:
    return ", ".join(f"{name} = {_text(value)}" for name, value in point.items()) or "cases"


def _text(value: float | str) -> str:
    return value if isinstance(value, str) else f"{value:.10g}"


def _inputs(page: Page, plan: Plan, summary: Summary) -> None:
    def span(levels: list[float | str]) -> str:
        shown = levels if len(levels) <= 12 else [*levels[:3], "...", levels[-1]]
        return ", ".join(map(_text, shown))

    def spread(table: Mapping[str, Any]) -> str:
        figures = ", ".join(f"{key} {value:g}" for key, value in table.items() if key != "distribution")
        return f"{table['distribution']}: {figures}"

    page.section("What was varied")
    varied = [[labelled(summary, name), span(levels)] for name, levels in summary["grid"].items()]
    varied += [[labelled(summary, name), spread(table)] for name, table in summary["uncertain"].items()]
    page.table(["Value", "Grid or distribution"], varied)
    page.table(["Held at", "Value"], [[name, str(value)] for name, value in summary["set"].items()])
    page.notes(summary["assumptions"], "Assumptions")
    document = plan.document
    while document.flag and document.base:
        document = document.base
    page.listing(f"The study file {document.label}", document.text)
    sheet, influent = plan.base.plant._flowsheet, summary["influent"]
    page.provenance(
        {
            "Plant": summary["plant"],
            "Influent": influent and influent["name"],
            "Warm-up": summary["warmup"],
            "Price book": sheet.book_name,
            "Seed": str(summary["seed"]) if plan.uncertain else None,
        }
    )
