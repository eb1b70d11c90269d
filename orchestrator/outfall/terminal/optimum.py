"""The result of an optimisation."""

from collections.abc import Mapping
from typing import Any

from outfall.optimization.summary import RELATIONS
from outfall.optimization.wording import BOUNDS, MARGINS, cases_in, checks_in, state_of
from outfall.terminal.measures import System, shown_figure, shown_unit, shown_value
from outfall.terminal.summary import labelled, show_cost
from outfall.terminal.tables import figure_text, plain_console, print_table

# A front with more variables shows them in the report only.
MOST_COLUMNS = 3


def show_optimum(summary: Mapping[str, Any], system: System = "si") -> None:
    console, goal = plain_console(), summary["goal"]

    def margin(price: float | None, unit: str) -> str:
        if not price:
            return ""
        step = shown_value(1, unit, system, difference=True)
        return figure_text(shown_value(price, goal["unit"], system, difference=True) / step)

    best = "least" if goal["sense"] == "minimize" else "greatest"
    amount = f"{shown_figure(summary['objective'], goal['unit'], system)} {shown_unit(goal['unit'], system)}"
    heading = f"the {best} {goal['key']} is {amount.removesuffix(' 1').strip()}"
    if not summary["feasible"]:
        heading = "no design meets the limits. This one comes nearest."
    console.print(f"{summary['study']}: {heading}", *cases_in(summary), "", sep="\n", soft_wrap=True)

    rows = [
        [
            labelled(name, v["unit"], system),
            *(shown_figure(v[key], v["unit"], system) for key in ("value", "min", "max")),
            BOUNDS[v["bound"]],
            margin(v["marginal_cost"], v["unit"]),
        ]
        for name, v in summary["variables"].items()
    ]
    print_table(["Design", "Value", "Min", "Max", "", "Margin"], rows)
    rows = [
        [
            labelled(name, c["unit"], system),
            shown_figure(c["value"], c["unit"], system),
            ", ".join(f"{RELATIONS[s]} {shown_figure(c[s], c['unit'], system)}" for s in RELATIONS if s in c),
            state_of(c),
            margin(c["marginal_cost"], c["unit"]),
        ]
        for name, c in summary["constraints"].items()
    ]
    if rows:
        print_table(["Constraint", "Value", "Limit", "", "Margin"], rows)
    if summary["feasible"]:
        console.print(MARGINS, "", sep="\n", soft_wrap=True)
    if reported := summary["report"].items():
        rows = [
            [labelled(n, r["unit"], system), shown_figure(r["value"], r["unit"], system)] for n, r in reported
        ]
        print_table(["Results", ""], rows)
    if "cost" in summary:
        show_cost(summary["cost"], system)
    for key, front in summary["fronts"].items():
        shown = {name: v["unit"] for name, v in summary["variables"].items() if name != key}
        shown = shown if len(shown) <= MOST_COLUMNS else {}
        rows = [
            [
                shown_figure(point["limit"], front["unit"], system),
                shown_figure(point["objective"], goal["unit"], system) or "infeasible",
                margin(point["marginal_cost"], front["unit"]),
                *(shown_figure(point["design"].get(name), unit, system) for name, unit in shown.items()),
            ]
            for point in front["points"]
        ]
        limit = labelled(f"{key} {RELATIONS[front['side']]}", front["unit"], system)
        names = (labelled(name, unit, system) for name, unit in shown.items())
        print_table([limit, labelled(goal["key"], goal["unit"], system), "Margin", *names], rows)
    console.print(" ".join(checks_in(summary)), soft_wrap=True)
