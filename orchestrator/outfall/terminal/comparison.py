"""Plants side by side, in one table."""

from collections import defaultdict
from collections.abc import Mapping
from typing import Any

from outfall.terminal.measures import System, shown_figure, shown_unit, shown_value
from outfall.terminal.summary import CRITERIA, EFFLUENT, labelled
from outfall.terminal.tables import plain_console, print_table, whole


def show_comparison(comparison: Mapping[str, Any], system: System = "si") -> None:
    plants, differences = comparison["plants"], comparison["differences"]
    money = plants[comparison["reference"]]["cost"]["currency"]
    rows: dict[str, dict[str, str]] = defaultdict(dict)
    for name, summary in plants.items():
        for key, unit in EFFLUENT.items() if "effluent" in summary else ():
            mean = summary["effluent"]["mean"][key]
            rows[labelled(f"Effluent {key}", unit, system)][name] = shown_figure(mean, unit, system)
        for key in ("EQ", "sludge", "OCI") if "criteria" in summary else ():
            label, _, unit = CRITERIA[key].partition(", ")
            rows[labelled(label, unit, system)][name] = shown_figure(summary["criteria"][key], unit, system)
        for key, figure in summary["figures"].items():
            unit = figure["unit"]
            rows[labelled(key, unit, system)][name] = shown_figure(figure["value"], unit, system)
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
    for name, summary in plants.items():
        for key, total in summary["cost"].get("totals", {}).items():
            rows[f"{key}, {money}/y"][name] = whole(total)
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
            unit, value = (
                shown_unit(level["unit"], system),
                shown_value(level["value"], level["unit"], system),
            )
            rows[f"Cheaper if {price}, {unit}"][name] = f"{level['cheaper']} {value:.4g}"
    print_table(
        ["", *plants], ([label, *(row.get(name, "") for name in plants)] for label, row in rows.items())
    )
    influents = dict.fromkeys(summary["influent"]["name"] for summary in plants.values())
    plain_console().print(
        f"Differences are from {comparison['reference']}. Influent: {'; '.join(influents)}", soft_wrap=True
    )
