"""The summary of a run or a steady state."""

from collections.abc import Mapping
from typing import Any

from outfall.durations import describe
from outfall.terminal.loops import show_loops
from outfall.terminal.measures import System, shown_figure, shown_unit, shown_value
from outfall.terminal.tables import figure_text, plain_console, print_table, whole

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


def labelled(label: str, unit: str, system: System) -> str:
    return label if unit in ("", "1") else f"{label}, {shown_unit(unit, system)}"


def show_summary(summary: Mapping[str, Any], system: System = "si") -> None:
    console = plain_console()
    console.print(_heading(summary), "", sep="\n", soft_wrap=True)
    if "units" in summary:
        _show_units(summary["units"], system)
    if "criteria" in summary:
        _show_effluent(summary["effluent"], system)
        _show_criteria(summary["criteria"], summary["criteria_2002"], system)
    show_loops(summary.get("loops", {}), system)
    if figures := summary["figures"]:
        rows = (
            [
                name,
                shown_figure(f["value"], f["unit"], system),
                shown_unit(f["unit"], system) * (f["unit"] != "1"),
            ]
            for name, f in figures.items()
        )
        print_table(["Figures", "", ""], rows)
    show_cost(summary["cost"], system)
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


def _show_units(units: Mapping[str, Mapping[str, Any]], system: System) -> None:
    concentration = shown_unit("g/m3", system)
    tanks = {name: unit for name, unit in units.items() if unit.keys() >= set(TANK_COLUMNS)}
    if tanks:
        rows = ([name, *(figure_text(tank[key]) for key in TANK_COLUMNS)] for name, tank in tanks.items())
        print_table([concentration, *TANK_COLUMNS], rows)
    for name, unit in units.items():
        if layers := [figure_text(layer["TSS"]) for key, layer in unit.items() if key.startswith("layer")]:
            plain_console().print(
                f"{name}, solids from top to bottom ({concentration}): {', '.join(layers)}\n", soft_wrap=True
            )


def _show_criteria(new: Mapping[str, float], old: Mapping[str, float], system: System) -> None:
    rows = []
    for key, text in CRITERIA.items():
        label, _, unit = text.partition(", ")
        figures = (shown_figure(criteria.get(key), unit, system) for criteria in (new, old))
        rows.append([f"{key:7}{labelled(label, unit, system)}", *figures])
    print_table(["Benchmark criteria", "2008", "2002"], rows)


def _show_effluent(effluent: Mapping[str, Any], system: System) -> None:
    violations = effluent.get("violations", {})
    rows = []
    for name in {**EFFLUENT, **violations}:
        unit = EFFLUENT.get(name, "")
        row = [f"{name:6}{shown_unit(unit, system)}", shown_figure(effluent["mean"][name], unit, system)]
        if "p95" in effluent:
            row.append(shown_figure(effluent["p95"].get(name), unit, system))
        if over := violations.get(name):
            row += [shown_figure(over["limit"], unit, system), f"{over['percent']:.1f} %", str(over["count"])]
        rows.append(row)
    header = ["Effluent", "Mean", "95th percentile", "Limit", "Time above", "Occasions"]
    print_table(header[: max(map(len, rows))], rows)


def show_cost(cost: Mapping[str, Any], system: System) -> None:
    money, error = cost["currency"], cost["investment_error"]
    rows = [
        [
            "Investment" + (f", to within {100 * error:g} %" if error else ""),
            whole(cost["investment"]),
            money,
        ]
    ]
    rows.append(["Operating cost", whole(cost["operating"]), f"{money}/y"])
    for kind in ("fixed", "variable"):
        if items := {name: item for name, item in cost["items"].items() if item["kind"] == kind}:
            rows.append([f"  {kind}", whole(cost[f"operating_{kind}"]), f"{money}/y"])
            rows += [[f"    {name}", whole(item["operating"]), f"{money}/y"] for name, item in items.items()]
    rows.append(
        [
            f"NPV over {cost['lifetime']:g} years at {100 * cost['interest_rate']:g} %",
            whole(cost["npv"]),
            money,
        ]
    )
    rows.append(["Annual worth", whole(cost["annual_worth"]), f"{money}/y"])
    for key, label, unit in (
        ("per_m3", "m3 treated" if system == "si" else "1000 gal treated", f"{money}/m3"),
        ("per_inhabitant", "inhabitant", f"{money}/y"),
    ):
        if cost[key] is not None:
            rows.append(
                [
                    f"  for each {label}",
                    f"{shown_value(cost[key], unit, system):.4g}",
                    shown_unit(unit, system),
                ]
            )
    if totals := cost.get("totals"):
        rows.append(["Subtotals", "", ""])
        rows += [[f"  {name}", whole(total), f"{money}/y"] for name, total in totals.items()]
    print_table([f"Life-cycle cost, by {cost['price_book']}", "", ""], rows)
    by_unit = ([name, *map(whole, unit.values())] for name, unit in cost["units"].items() if unit["npv"])
    if len(cost["units"]) > 1:
        print_table([f"By unit, {money}", "Investment", "Operating, a year", "NPV"], by_unit)
