"""The effluent against its limits."""

from outfall.report import charts
from outfall.report.charts import Chart
from outfall.report.numbers import Number
from outfall.report.page import Cell, Page
from outfall.report.reading import Reading, analysis_name

TABULATED = ("Q", "COD", "BOD5", "TSS", "TN", "TKN", "S_NH", "S_NO", "S_ALK")
REMOVED = ("COD", "BOD5", "TSS", "TN", "TKN", "S_NH")
# Where the plant has no limits to say what matters.
USUALLY_PLOTTED = ("S_NH", "TN", "TSS")
DAYS = "Days"
JUDGING = " Dashed lines are limits. One is exceeded if any sample, 15 minutes apart, is above it."
SHADING = "The shaded days are not evaluated."


def add_effluent(page: Page, plant: Reading) -> None:
    if not plant.effluent:
        return
    page.section("Effluent")
    add_effluent_table(page, plant)
    if plant.is_run:
        for name in dict.fromkeys([*plotted(plant), "Q"]):
            page.chart(trend(plant, f"{plant.effluent}.{name}"), analysis_name(name), half=True)
        shaded = f" {SHADING}" * _has_lead_in(plant)
        page.aside(f"Means are weighted by flow.{JUDGING * bool(plant.sheet.limits)}{shaded}")
    elif limits := {name: limit for name, limit in plant.sheet.limits.items() if limit}:
        shares = [100 * plant.summary["effluent"]["mean"][name] / limit for name, limit in limits.items()]
        chart = charts.bars(list(map(analysis_name, limits)), {"Effluent": shares}, "% of the limit")
        chart["data"][0]["marker"] = {
            "color": [charts.LIMIT_COLOUR if s > 100 else charts.COLOURS[0] for s in shares]
        }
        chart["layout"]["shapes"] = [
            {
                "type": "line",
                "x0": 100,
                "x1": 100,
                "yref": "paper",
                "y0": 0,
                "y1": 1,
                "line": charts.LIMIT_LINE,
            }
        ]
        page.chart(chart, "Against the limits")


def add_effluent_table(page: Page, plant: Reading) -> None:
    limits, exceeded = plant.sheet.limits, plant.exceeded
    names = list(dict.fromkeys([*TABULATED, *limits]))
    rows = []
    for name in names:
        entering, leaving = (
            plant.flow_weighted(f"{plant.sheet.source}.{name}"),
            plant.at(f"effluent.mean.{name}"),
        )
        removed = (
            Number(1 - leaving.value / entering, decimals=1, scale=100)
            if entering and leaving and name in REMOVED
            else None
        )
        row: dict[str, Cell] = {
            "Analysis": analysis_name(name),
            "Unit": plant.unit(f"{plant.effluent}.{name}"),
            "Influent": entering,
            "Effluent": leaving,
            "Reduction, %": removed,
            "95th percentile": plant.at(f"effluent.p95.{name}"),
            "Highest": plant.window(f"{plant.effluent}.{name}").max() if plant.is_run else None,
            "Limit": limits.get(name),
            "Time above, %": plant.at(f"effluent.violations.{name}.percent", decimals=1),
            "Occasions": plant.at(f"effluent.violations.{name}.count"),
            "Verdict": "exceeded" if name in exceeded else "met" if name in limits else None,
        }
        rows.append(row)
    header = [title for title in rows[0] if any(row[title] is not None for row in rows)]
    page.table(
        header, ([row[title] for title in header] for row in rows), bad={names.index(n) for n in exceeded}
    )


def plotted(plant: Reading) -> list[str]:
    """The analyses worth a chart, those above their limits first."""
    exceeded = plant.exceeded
    return sorted(plant.sheet.limits or USUALLY_PLOTTED, key=lambda name: name not in exceeded)


def limit_of(plant: Reading, variable: str) -> float | None:
    unit, _, name = variable.partition(".")
    return plant.sheet.limits.get(name) if unit == plant.effluent else None


def trend(plant: Reading, *variables: str) -> Chart:
    """Recorded variables of one unit of measure, through a run."""
    series = {name: plant.series(name) for name in variables}
    return shaded(
        charts.lines(series, DAYS, plant.unit(variables[0]), limit=limit_of(plant, variables[0])), plant
    )


def shaded(chart: Chart, plant: Reading) -> Chart:
    """With the days before the evaluation window in grey."""
    chart["layout"]["height"] = 240
    if _has_lead_in(plant):
        days = plant.outcome.days
        span = {"x0": days[0], "x1": days[-1] - plant.evaluated_days, "yref": "paper", "y0": 0, "y1": 1}
        chart["layout"]["shapes"] = [
            {"type": "rect", **span, "fillcolor": "#566570", "opacity": 0.09, "line": {"width": 0}}
        ]
    return chart


def _has_lead_in(plant: Reading) -> bool:
    days = plant.outcome.days
    return bool(days[-1] - plant.evaluated_days > days[0] + 1e-6)
