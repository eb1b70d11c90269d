"""Plants side by side, in one table."""

from collections import defaultdict
from collections.abc import Collection, Iterator, Mapping
from typing import Any

from outfall.terminal.measures import System, shown_figure, shown_unit, shown_value
from outfall.terminal.robustness import show_robustness
from outfall.terminal.summary import CRITERIA, EFFLUENT, labelled
from outfall.terminal.tables import plain_console, print_table, whole

Summary = Mapping[str, Any]
# A row's label, and one plant's cell in it.
Cells = Iterator[tuple[str, str]]


def show_comparison(comparison: Summary, system: System = "si") -> None:
    plants, differences = comparison["plants"], comparison["differences"]
    money = plants[comparison["reference"]]["cost"]["currency"]
    broken = {key for plant in plants.values() for key, over in _violations(plant).items() if over["count"]}
    rows: dict[str, dict[str, str]] = defaultdict(dict)
    for name, summary in plants.items():
        for label, cell in _process(summary, broken, system):
            rows[label][name] = cell
    _add_costs(rows, plants, money)
    if differences:
        rows["Rank by NPV"] = {name: str(rank) for rank, name in enumerate(comparison["ranking"], start=1)}
    for name, change in differences.items():
        for label, cell in _difference(change, money, system):
            rows[label][name] = cell
    print_table(
        ["", *plants], ([label, *(row.get(name, "") for name in plants)] for label, row in rows.items())
    )
    influents = dict.fromkeys(summary["influent"]["name"] for summary in plants.values())
    plain_console().print(
        f"Differences are from {comparison['reference']}. Influent: {'; '.join(influents)}", soft_wrap=True
    )
    if "robustness" in comparison:
        show_robustness(comparison)


def _violations(summary: Summary) -> Summary:
    violations: Summary = summary.get("effluent", {}).get("violations", {})
    return violations


def _process(summary: Summary, broken: Collection[str], system: System) -> Cells:
    for key, unit in EFFLUENT.items() if "criteria" in summary else ():
        mean = summary["effluent"]["mean"][key]
        yield labelled(f"Effluent {key}", unit, system), shown_figure(mean, unit, system)
    for key, over in _violations(summary).items():
        if key in broken:
            yield f"Time with {key} above its limit, %", f"{over['percent']:.1f}"
    criteria = summary.get("criteria_2002", {}) | summary.get("criteria", {})
    for key in ("EQ", "AE", "PE", "sludge", "OCI", "TCI") if criteria else ():
        label, _, unit = CRITERIA[key].partition(", ")
        yield labelled(label, unit, system), shown_figure(criteria[key], unit, system)
    for key, figure in summary["figures"].items():
        yield labelled(key, figure["unit"], system), shown_figure(figure["value"], figure["unit"], system)


def _add_costs(rows: dict[str, dict[str, str]], plants: Mapping[str, Summary], money: str) -> None:
    costs = {name: summary["cost"] for name, summary in plants.items()}
    rows[f"Investment, {money}"] = {name: whole(cost["investment"]) for name, cost in costs.items()}
    for name, cost in costs.items():
        rows[f"Operating, {money}/y"][name] = whole(cost["operating"])
        for item, own in cost["items"].items():
            if own.get("operating"):
                rows[f"  {item}"][name] = whole(own["operating"])
    for name, cost in costs.items():
        rows[f"NPV, {money}"][name] = whole(cost["npv"])
        for key, total in cost.get("totals", {}).items():
            rows[f"{key}, {money}/y"][name] = whole(total)


def _difference(change: Summary, money: str, system: System) -> Cells:
    yield f"Difference in investment, {money}", whole(change["investment"])
    yield f"Difference in operating, {money}/y", whole(change["operating"])
    yield f"Difference in NPV, {money}", whole(change["npv"])
    never = "never" if change["investment"] > 0 else "-"
    for key, label in (("payback_years", "Payback"), ("discounted_payback_years", "Payback with interest")):
        yield f"{label}, years", never if change[key] is None else f"{change[key]:.3g}"
    for price, level in change["break_even"].items():
        value = shown_value(level["value"], level["unit"], system)
        yield f"Cheaper if {price}, {shown_unit(level['unit'], system)}", f"{level['cheaper']} {value:.4g}"
