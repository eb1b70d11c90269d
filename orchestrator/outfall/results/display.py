"""Summaries as tables on the terminal."""

import sys
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from rich import box
from rich.console import Console
from rich.table import Table

from outfall.durations import describe

EFFLUENT = {"Q": "m3/d", **dict.fromkeys(["S_NH", "S_NO", "TN", "TSS", "COD", "BOD5"], "g/m3")}
CRITERIA = {
    "IQ": "Influent quality, kg/d",
    "EQ": "Effluent quality, kg/d",
    "AE": "Aeration energy, kWh/d",
    "PE": "Pumping energy, kWh/d",
    "ME": "Mixing energy, kWh/d",
    "sludge": "Sludge for disposal, kg/d",
    "OCI": "Overall cost index",
    "TCI": "Total Cost Index, EUR/y",
}
BALANCES = {
    "COD": "COD {:+.4f} %,",
    "N": "nitrogen {:+.4f} %",
    "N_settler": "(the settler model's share: {:+.4f} %)",
    "solids": "solids {:+.1e} %",
}
TANK_COLUMNS = ("S_O", "S_NH", "S_NO", "S_S", "X_BH", "X_BA", "TSS")


def _console() -> Console:
    """Users' names are printed as they are, never as markup."""
    # In a file or a pipe, no table need be folded.
    return Console(markup=False, emoji=False, highlight=False, width=None if sys.stdout.isatty() else 200)


def _print_table(header: Sequence[str], rows: Iterable[Sequence[str]], *, numbers: bool = True) -> None:
    table = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False)
    for index, title in enumerate(header):
        table.add_column(title, justify="right" if index and numbers else "left", overflow="fold")
    for row in rows:
        table.add_row(*row)
    _console().print(table, "")


def _figure(value: float | None) -> str:
    if value is None:
        return ""
    return f"{value:,.0f}".replace(",", " ") if abs(value) >= 10_000 else f"{value:.5g}"


def _money(value: float) -> str:
    return f"{value:,.0f}".replace(",", " ")


def show_summary(summary: Mapping[str, Any]) -> None:
    console = _console()
    console.print(_heading(summary), "", sep="\n", soft_wrap=True)
    if "units" in summary:
        _show_units(summary["units"])
    if "effluent" in summary:
        _show_effluent(summary["effluent"])
        old, new = summary["criteria_2002"], summary["criteria"]
        rows = (
            [f"{key:7}{label}", _figure(new.get(key)), _figure(old.get(key))]
            for key, label in CRITERIA.items()
        )
        _print_table(["Benchmark criteria", "2008", "2002"], rows)
    if figures := summary["figures"]:
        _print_table(
            ["Figures", "", ""], ([name, _figure(f["value"]), f["unit"]] for name, f in figures.items())
        )
    _show_cost(summary["cost"])
    for assumption in summary["assumptions"]:
        console.print(f"Assumed: {assumption}", soft_wrap=True)
    shares = [BALANCES[name].format(100 * share) for name, share in summary["balance"].items()]
    if shares:
        console.print(f"Balances, unaccounted for: {' '.join(shares)}", soft_wrap=True)


def _heading(summary: Mapping[str, Any]) -> str:
    influent, run = summary["influent"], summary.get("run")
    if run is None:
        return f"{summary['plant']}: steady state\nInfluent: the flow-weighted mean of {influent['name']}"
    how = (
        "fused into one FMU" if run["fused"] else f"coupled FMUs on a step of {describe(run['step_seconds'])}"
    )
    how += " (Jacobi)" * run["jacobi"]
    lines = [
        f"{summary['plant']}: {run['days']:g} days as {how}, the last {run['evaluated_days']:g} evaluated",
        f"Influent: {influent['name']}" + (f", after a warm-up on {run['warmup']}" if run["warmup"] else ""),
    ]
    if influent["synthetic"]:
        lines.append("These are not the benchmark's results. For those, give its files with --influent.")
    return "\n".join(lines)


def _show_units(units: Mapping[str, Mapping[str, Any]]) -> None:
    tanks = {name: unit for name, unit in units.items() if unit.keys() >= set(TANK_COLUMNS)}
    if tanks:
        rows = ([name, *(_figure(tank[key]) for key in TANK_COLUMNS)] for name, tank in tanks.items())
        _print_table(["g/m3", *TANK_COLUMNS], rows)
    for name, unit in units.items():
        if layers := [_figure(layer["TSS"]) for key, layer in unit.items() if key.startswith("layer")]:
            _console().print(
                f"{name}, solids from top to bottom (g/m3): {', '.join(layers)}\n", soft_wrap=True
            )


def _show_effluent(effluent: Mapping[str, Any]) -> None:
    violations = effluent.get("violations", {})
    rows = []
    for name in {**EFFLUENT, **violations}:
        row = [f"{name:6}{EFFLUENT.get(name, '')}", _figure(effluent["mean"][name])]
        if "p95" in effluent:
            row.append(_figure(effluent["p95"].get(name)))
        if over := violations.get(name):
            row += [_figure(over["limit"]), f"{over['percent']:.1f} %", str(over["count"])]
        rows.append(row)
    header = ["Effluent", "Mean", "95th percentile", "Limit", "Time above", "Occasions"]
    _print_table(header[: max(map(len, rows))], rows)


def _show_cost(cost: Mapping[str, Any]) -> None:
    money, error = cost["currency"], cost["investment_error"]
    rows = [
        [
            "Investment" + (f", to within {100 * error:g} %" if error else ""),
            _money(cost["investment"]),
            money,
        ]
    ]
    rows.append(["Operating cost", _money(cost["operating"]), f"{money}/y"])
    for kind in ("fixed", "variable"):
        if items := {name: item for name, item in cost["items"].items() if item["kind"] == kind}:
            rows.append([f"  {kind}", _money(cost[f"operating_{kind}"]), f"{money}/y"])
            rows += [[f"    {name}", _money(item["operating"]), f"{money}/y"] for name, item in items.items()]
    rows.append(
        [
            f"NPV over {cost['lifetime']:g} years at {100 * cost['interest_rate']:g} %",
            _money(cost["npv"]),
            money,
        ]
    )
    rows.append(["Annual worth", _money(cost["annual_worth"]), f"{money}/y"])
    for key, label, unit in (
        ("per_m3", "m3 treated", f"{money}/m3"),
        ("per_inhabitant", "inhabitant", f"{money}/y"),
    ):
        if cost[key] is not None:
            rows.append([f"  for each {label}", f"{cost[key]:.4g}", unit])
    _print_table([f"Life-cycle cost, by {cost['price_book']}", "", ""], rows)
    by_unit = ([name, *map(_money, unit.values())] for name, unit in cost["units"].items())
    _print_table([f"By unit, {money}", "Investment", "Operating, a year", "NPV"], by_unit)


def show_comparison(comparison: Mapping[str, Any]) -> None:
    plants, differences = comparison["plants"], comparison["differences"]
    money = plants[comparison["reference"]]["cost"]["currency"]
    rows: dict[str, dict[str, str]] = defaultdict(dict)
    for name, summary in plants.items():
        for key, unit in EFFLUENT.items() if "effluent" in summary else ():
            rows[f"Effluent {key}, {unit}"][name] = _figure(summary["effluent"]["mean"][key])
        for key in ("EQ", "sludge", "OCI") if "criteria" in summary else ():
            rows[CRITERIA[key]][name] = _figure(summary["criteria"][key])
        for key, figure in summary["figures"].items():
            rows[f"{key}, {figure['unit']}"][name] = _figure(figure["value"])
    totals = {
        "investment": f"Investment, {money}",
        "operating": f"Operating, {money}/y",
        "npv": f"NPV, {money}",
    }
    for key, label in totals.items():
        rows[label] = {name: _money(summary["cost"][key]) for name, summary in plants.items()}
        for name, summary in plants.items() if key == "operating" else ():
            for item, cost in summary["cost"]["items"].items():
                if cost.get("operating"):
                    rows[f"  {item}"][name] = _money(cost["operating"])
    for name, change in differences.items():
        for key, label in totals.items():
            rows[f"Difference in {label[0].lower() + label[1:] if key != 'npv' else label}"][name] = _money(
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
    _print_table(
        ["", *plants], ([label, *(row.get(name, "") for name in plants)] for label, row in rows.items())
    )
    influents = dict.fromkeys(summary["influent"]["name"] for summary in plants.values())
    _console().print(
        f"Differences are from {comparison['reference']}. Influent: {'; '.join(influents)}", soft_wrap=True
    )


def show_catalogue(catalogue: Mapping[str, Mapping[str, str]]) -> None:
    for kind, entries in catalogue.items():
        if entries:
            _print_table([kind.replace("_", " ").capitalize(), ""], entries.items(), numbers=False)


def show_check(report: Mapping[str, Any]) -> None:
    console = _console()
    for key in ("inputs", "outputs", "parameters"):
        if variables := report.get(key):
            listed = ", ".join(f"{name} ({unit})" if unit else name for name, unit in variables.items())
            console.print(f"{key.capitalize()}: {listed}\n", soft_wrap=True)
    for key in ("inlets", "outlets"):
        if report.get(key):
            console.print(f"{key.capitalize()}: {', '.join(report[key])}", soft_wrap=True)
    if "units" in report:
        _print_table(["Unit, in stepping order", "Type"], report["units"].items(), numbers=False)
        if not report["fusable"]:
            console.print("It cannot be fused or exported, and finds its steady state by running.")
    able = "can" if report["ok"] else "cannot"
    console.print(
        f"{report['name']} {able} {'join a plant' if report['kind'] == 'fmu' else 'run'}.", soft_wrap=True
    )
