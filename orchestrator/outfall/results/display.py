"""Summaries as tables on the terminal."""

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
TANK_COLUMNS = ("S_O", "S_NH", "S_NO", "S_S", "X_BH", "X_BA", "TSS")


def _console() -> Console:
    """Users' names are printed as they are, never as markup."""
    return Console(markup=False, emoji=False, highlight=False)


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
    _show_effluent(summary["effluent"])
    old, new = summary["criteria_2002"], summary["criteria"]
    rows = ([key, label, _figure(new.get(key)), _figure(old.get(key))] for key, label in CRITERIA.items())
    _print_table(
        ["Benchmark criteria", "2008", "2002"], ([f"{key:7}{label}", *rest] for key, label, *rest in rows)
    )
    _show_cost(summary["cost"])
    for assumption in summary["assumptions"]:
        console.print(f"Assumed: {assumption}", soft_wrap=True)
    shares = {name: f"{100 * share:+.4f} %" for name, share in summary["balance"].items()}
    console.print(
        f"Balances, unaccounted for: COD {shares['COD']}, nitrogen {shares['N']} "
        f"(the settler model's share: {shares['N_settler']})",
        soft_wrap=True,
    )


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
    tanks = {name: unit for name, unit in units.items() if "kla" in unit}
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
    money = cost["currency"]
    rows = [
        ["Investment", _money(cost["investment"]), money],
        ["Operating cost", _money(cost["operating"]), f"{money}/y"],
        *(
            [f"  {name}", _money(item["operating"]), f"{money}/y"]
            for name, item in cost["items"].items()
            if "operating" in item
        ),
        [
            f"NPV over {cost['lifetime']:g} years at {100 * cost['interest_rate']:g} %",
            _money(cost["npv"]),
            money,
        ],
        ["Annual worth", _money(cost["annual_worth"]), f"{money}/y"],
    ]
    _print_table([f"Life-cycle cost, by {cost['price_book']}", "", ""], rows)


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
