"""A sweep's tables as text, the same for the terminal and for the report."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from itertools import islice
from typing import Any

from outfall.terminal.tables import figure_text

Summary = Mapping[str, Any]
# The results that stand for a case where there is room for only a few.
HEADLINES = ("effluent.mean.S_NH", "effluent.mean.TN", "cost.npv")


@dataclass(frozen=True)
class TextTable:
    title: str
    header: list[str]
    rows: list[list[str]]


def headlines(summary: Summary) -> list[str]:
    keys = [key for key in summary["results"] if key not in summary["grid"] | summary["uncertain"]]
    usual = [key for key in HEADLINES if key in keys]
    return (
        keys
        if len(keys) <= len(HEADLINES)
        else [*usual, *(k for k in keys if k not in usual)][: len(HEADLINES)]
    )


def labelled(summary: Summary, key: str) -> str:
    return f"{key}, {unit}" if (unit := summary["units"].get(key)) else key


def describe(summary: Summary) -> str:
    points = summary["cases"] // summary["samples"]
    parts = [f"{points} grid point{'s' * (points > 1)}"] * bool(summary["grid"])
    parts += [f"{summary['samples']} samples (seed {summary['seed']})"] * bool(summary["uncertain"])
    how = "steady state" if summary["steady"] else "fused run" if summary["fused"] else "coupled run"
    cases = f"{summary['cases']} {how}{'s' * (summary['cases'] > 1)} of {summary['plant']}"
    return f"{cases}: {' times '.join(parts) or 'nothing varies'}. {summary['failed'] or 'None'} failed."


def tables(summary: Summary, records: Iterator[Mapping[str, Any]], most_rows: int) -> Iterator[TextTable]:
    """The grid's table stops after `most_rows`."""
    results = summary["results"]
    statistics = list(next(iter(results.values()), ()))
    rows = [[labelled(summary, key), *map(figure_text, spread.values())] for key, spread in results.items()]
    yield TextTable("Results over all cases", ["Result", *statistics], rows)
    if summary["limits"]:
        yield _limits(summary)
    if summary["grid"]:
        yield _grid(summary, records, most_rows)
    if summary["uncertain"] and (keys := headlines(summary)):
        rows = [
            [name, *(_signed(summary["correlations"][key][name]) for key in keys)]
            for name in summary["uncertain"]
        ]
        yield TextTable("Rank correlations", ["Uncertain value", *keys], rows)


def _limits(summary: Summary) -> TextTable:
    def row(name: str, allowed: str, chance: Summary) -> list[str]:
        worst = [_percent(chance["probability_with_failed"])] * bool(summary["failed"])
        return [name, allowed, str(chance["broken"]), _percent(chance["probability"]), *worst]

    def allowed(limit: Summary) -> str:
        ends = {"at least": limit["min"], "at most": limit["max"]}
        return ", ".join(f"{words} {_cell(end)}" for words, end in ends.items() if end is not None)

    share = "Probability" if summary["uncertain"] and not summary["grid"] else "Share"
    header = ["Limit", "Allowed", "Cases broken", share, *["With the failed"] * bool(summary["failed"])]
    rows = [row(labelled(summary, key), allowed(limit), limit) for key, limit in summary["limits"].items()]
    return TextTable("Limits", header, [*rows, row("Any of them", "", summary["any_limit"])])


def _grid(summary: Summary, records: Iterator[Mapping[str, Any]], most_rows: int) -> TextTable:
    keys, inputs = headlines(summary), list(summary["grid"])
    points = summary["cases"] // summary["samples"]
    shown = f" (the first {most_rows} of {points} points)" if points > most_rows else ""
    if not summary["uncertain"]:
        rows = [
            [*(_cell(record[key]) for key in (*inputs, *keys)), _verdict(record)]
            for record in islice(records, most_rows)
        ]
        return TextTable(f"The grid{shown}", [*inputs, *keys, "Limits broken"], rows)
    risks = [key for key, limit in summary["limits"].items() if limit["broken"]]
    rows = [
        [
            *map(_cell, point["values"].values()),
            *(_cell(point["results"][key]["mean"]) for key in keys),
            *(_percent(point["limits"][key]["probability"]) for key in risks),
            *[str(point["failed"])] * bool(summary["failed"]),
        ]
        for point in summary["points"][:most_rows]
    ]
    header = [*inputs, *keys, *(f"P({_short(key)})" for key in risks), *["Failed"] * bool(summary["failed"])]
    return TextTable(
        f"Means, and the probability P of breaking a limit, at each grid point{shown}", header, rows
    )


def _verdict(record: Mapping[str, Any]) -> str:
    return "(failed)" if record["error"] else _short(record.get("limits_broken", ""))


def _short(keys: str) -> str:
    return keys.replace("effluent.mean.", "")


def _cell(value: float | str | None) -> str:
    return value if isinstance(value, str) else figure_text(value)


def _percent(share: float | None) -> str:
    return "" if share is None else f"{100 * share:.4g} %"


def _signed(value: float | None) -> str:
    return "" if value is None else f"{value:+.2f}"
