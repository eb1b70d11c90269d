"""Plants side by side, in one table."""

from collections import defaultdict
from collections.abc import Mapping
from typing import Any

from outfall.terminal.summary import CRITERIA, EFFLUENT
from outfall.terminal.tables import figure_text, plain_console, print_table, whole


def show_comparison(comparison: Mapping[str, Any]) -> None:
    plants, differences = comparison["plants"], comparison["differences"]
    money = plants[comparison["reference"]]["cost"]["currency"]
    rows: dict[str, dict[str, str]] = defaultdict(dict)
    for name, summary in plants.items():
        for key, unit in EFFLUENT.items() if "effluent" in summary else ():
            rows[f"Effluent {key}, {unit}"][name] = figure_text(summary["effluent"]["mean"][key])
        for key in ("EQ", "sludge", "OCI") if "criteria" in summary else ():
            rows[CRITERIA[key]][name] = figure_text(summary["criteria"][key])
        for key, figure in summary["figures"].items():
            rows[f"{key}, {figure['unit']}"][name] = figure_text(figure["value"])
    totals = {
        "investment": f"Investment, {money}",
        "operating": f"Operating, {money}/y",
        "npv": f"NPV, {money}",
    }
    for key, label in totals.items():
        rows[label] = {name: whole(summary["cost"][key]) for name, summary in plants.items()}
        for name, summary in plants.items() if key == "operating" else ():
            for item, cost in summary["cost"]["items"].items():
                if cost.get("operating"):
                    rows[f"  {item}"][name] = whole(cost["operating"])
    for name, change in differences.items():
        for key, label in totals.items():
            rows[f"Difference in {label[0].lower() + label[1:] if key != 'npv' else label}"][name] = whole(
                change[key]
            )
        for key, label in (
            ("payback_years", "Payback"),
            ("discounted_payback_years", "Payback with interest"),
        ):
            never = "never" if change["investment"] > 0 else "-"
            rows[f"{label}, years"][name] = never if change[key] is None else f"{change[key]:.3g}"
        for price, level in change["break_even"].items():
            rows[f"Cheaper if {price}, {level['unit']}"][name] = f"{level['cheaper']} {level['value']:.4g}"
    print_table(
        ["", *plants], ([label, *(row.get(name, "") for name in plants)] for label, row in rows.items())
    )
    influents = dict.fromkeys(summary["influent"]["name"] for summary in plants.values())
    plain_console().print(
        f"Differences are from {comparison['reference']}. Influent: {'; '.join(influents)}", soft_wrap=True
    )
