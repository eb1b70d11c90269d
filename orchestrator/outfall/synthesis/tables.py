"""A choice's sentences and tables, the same for the terminal and for the report."""

from collections.abc import Iterator, Mapping
from typing import Any

from outfall.report.numbers import Number
from outfall.report.text_table import Cell, TextTable, percent
from outfall.synthesis.study_file import EFFLUENT, NO_CURRENCY, SLUDGE
from outfall.terminal.measures import System, shown_unit, shown_value
from outfall_units.selection.chain import WATER

Summary = Mapping[str, Any]
MOST_WINNERS = 10
INDICATORS = {
    "WS": "Mean cost if each sample had its own optimum",
    "RP": "Mean cost of the one design",
    "EEV": "Mean cost of the nominal optimum",
    "EVPI": "Value of perfect information",
    "VSS": "Value of the stochastic solution",
}


def daily(summary: Summary) -> str:
    return "per day" if summary["currency"] == NO_CURRENCY else f"{summary['currency']}/d"


def money(value: float | None, key: str = "") -> Number | None:
    """With three decimals, as the poster has them, unless that is too many digits or too few."""
    if value is None:
        return None
    return Number(value, key, decimals=3 if 1 <= abs(value) < 1e4 else None)


def watched(summary: Summary) -> list[str]:
    """The flows worth a column."""
    return list(dict.fromkeys([WATER, *summary["analyses"], *summary["limits"]]))


def answers(summary: Summary) -> list[str]:
    if not summary["feasible"]:
        return ["No route meets the limits."]
    cost = f"{summary['minimised']} cost"
    amount, route = f"{money(summary['objective'])} {daily(summary)}", ", ".join(summary["route"])
    if not (risk := summary.get("uncertainty")):
        return [f"The route with the least {cost} is {route}, at {amount}."]
    count, design, nominal = risk["samples"], risk["design"], risk["nominal"]
    kept = f"{count - design['misses']} of them" if design["misses"] else "all of them"
    sentences = [
        f"The one design with the least mean {cost} over {count} samples is {route}, at {amount}.",
        f"It meets the limits in {kept}, and is the cheapest route that does in {design['wins']}.",
    ]
    if nominal is None:
        sentences.append("At the study's own values, no route meets the limits.")
    elif nominal["route"] != design["route"]:
        fault = f"breaks a limit in {nominal['misses']} of the samples"
        if risk["VSS"] is not None:
            fault = f"costs {money(risk['VSS'])} more on average"
        sentences.append(f"The optimum at the study's own values, {', '.join(nominal['route'])}, {fault}.")
    return sentences


def tables(summary: Summary, system: System = "si") -> Iterator[TextTable]:
    if summary["feasible"]:
        yield route_table(summary, system)
        yield cost_table(summary)
        if summary["limits"]:
            yield limits_table(summary, system)
        if summary["alternatives"]:
            yield alternatives_table(summary, system)
    else:
        yield unmet_table(summary, system)
    yield from uncertainty_tables(summary)


def route_table(summary: Summary, system: System = "si") -> TextTable:
    names = watched(summary)

    def row(labels: list[Cell], loads: Summary) -> list[Cell]:
        return [*labels, *(shown_value(loads[i], unit_of(i), system) for i in names)]

    rows = [row(["source", "", ""], summary["source"]["load"])]
    for name, interval in summary["intervals"].items():
        about = interval["description"] + " (existing)" * interval["existing"]
        rows.append(row([interval["step"], name, about.strip()], interval["main"]))
    rows += [row([sink, "", ""], summary[sink]["load"]) for sink in (EFFLUENT, SLUDGE)]
    header = ["Step", "Technology", "", *(f"{i}, {shown_unit(unit_of(i), system)}" for i in names)]
    return TextTable("The route", header, rows, _nominal(summary, "What leaves by each main outlet"))


def cost_table(summary: Summary) -> TextTable:
    cost, intervals = summary["cost"], summary["intervals"]
    costly = {name: i["cost"] for name, i in intervals.items() if any(i["cost"].values())}

    def row(line: str, total: float, key: str) -> list[Cell]:
        return [line, *(money(parts.get(line) or None) for parts in costly.values()), money(total, key)]

    rows = [row(line, amount, f"cost.items.{line}") for line, amount in cost["items"].items() if amount]
    rows.append(row("capital", cost["capital"], "cost.capital"))
    rows.append(["total", *(money(sum(parts.values())) for parts in costly.values()), money(cost["total"])])
    note = "Capital was not minimised." if summary["minimised"] == "operating" else ""
    return TextTable("Costs", [daily(summary), *costly, "Route"], rows, f"{_nominal(summary)} {note}".strip())


def limits_table(summary: Summary, system: System = "si") -> TextTable:
    spreads = summary["uncertainty"]["design"]["effluent"] if "uncertainty" in summary else {}
    sampled = {"p95": "95th percentile", "max": "Highest sample"} if spreads else {}
    rows: list[list[Cell]] = [
        [
            name,
            *(summary[end]["mean"][name] for end in ("source", EFFLUENT)),
            *(spreads[name][key] for key in sampled),
            limit,
        ]
        for name, limit in summary["limits"].items()
    ]
    header = [shown_unit("g/m3", system), "Source", "Effluent", *sampled.values(), "Limit"]
    return TextTable("Limits", header, rows)


def alternatives_table(summary: Summary, system: System = "si") -> TextTable:
    rows: list[list[Cell]] = [
        [", ".join(other["route"]), money(other["objective"]), money(other["extra_cost"])]
        + [other["effluent"][name] for name in summary["limits"]]
        for other in summary["alternatives"]
    ]
    levels = [f"{name}, {shown_unit('g/m3', system)}" for name in summary["limits"]]
    return TextTable("The next best routes", ["Route", f"Cost, {daily(summary)}", "Extra", *levels], rows)


def unmet_table(summary: Summary, system: System = "si") -> TextTable:
    rows: list[list[Cell]] = [
        [name, found["limit"], found["best"], ", ".join(found["route"]), ", ".join(found["while_meeting"])]
        for name, found in summary["unmet"].items()
    ]
    header = [shown_unit("g/m3", system), "Limit", "Best within reach", "By the route", "While meeting"]
    return TextTable("What cannot be met", header, rows)


def uncertainty_tables(summary: Summary) -> Iterator[TextTable]:
    if not (risk := summary.get("uncertainty")) or not risk["winners"]:
        return
    winners = risk["winners"]
    rows: list[list[Cell]] = [
        [", ".join(w["route"]), w["wins"], percent(w["share"]), w["misses"], money(w["objective"]["mean"])]
        for w in winners[:MOST_WINNERS]
    ]
    if rest := sum(winner["wins"] for winner in winners[MOST_WINNERS:]):
        rows.append([f"{len(winners) - MOST_WINNERS} others", rest, percent(rest / risk["samples"])])
    if hopeless := risk["infeasible_samples"]:
        rows.append(["No route meets the limits", hopeless, percent(hopeless / risk["samples"])])
    header = ["Route", "Wins", "Share", "Breaks a limit in", f"Mean cost, {daily(summary)}"]
    yield TextTable("The optimum of each sample", header, rows)

    rows = [
        [meaning, key, money(risk[key], f"uncertainty.{key}") or "undefined"]
        for key, meaning in INDICATORS.items()
    ]
    misses = risk["design"] and risk["design"]["misses"]
    note = "EVPI counts the samples in which the design meets the limits." if misses else ""
    yield TextTable("What knowing is worth", ["", "", daily(summary)], rows, note)


def unit_of(flow: str) -> str:
    return "m3/d" if flow == WATER else "kg/d"


def _nominal(summary: Summary, what: str = "") -> str:
    words = ", ".join(filter(None, [what, "at the study's own values" * ("uncertainty" in summary)]))
    return words and f"{words[0].upper()}{words[1:]}."
