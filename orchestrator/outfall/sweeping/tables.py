"""A sweep's tables and sentences, the same for the terminal and for the report."""

import math
from collections.abc import Iterator, Mapping
from itertools import islice
from typing import Any

from outfall.report.numbers import Number
from outfall.report.text_table import Cell, TextTable, percent

Summary = Mapping[str, Any]
# The results that stand for a case where there is room for only a few.
HEADLINES = ("effluent.mean.S_NH", "effluent.mean.TN", "cost.npv")
FEWEST_TO_CORRELATE = 5


def headlines(summary: Summary) -> list[str]:
    """Results that vary come before those that do not."""
    keys = [key for key in summary["results"] if key not in summary["grid"] | summary["uncertain"]]

    def rank(key: str) -> tuple[bool, bool]:
        return summary["results"][key]["min"] == summary["results"][key]["max"], key not in HEADLINES

    return sorted(sorted(keys, key=rank)[: len(HEADLINES)], key=keys.index)


def labelled(summary: Summary, key: str) -> str:
    return f"{key}, {unit}" if (unit := summary["units"].get(key)) else key


def describe(summary: Summary) -> str:
    return f"{summary['plan']} {summary['failed'] or 'None'} failed."


def verdict(summary: Summary) -> str:
    """Empty if there are no limits."""
    if not (chance := summary["any_limit"]):
        return ""
    if not chance["broken"]:
        return "No case that ran breaks a limit."
    commonest = max(summary["limits"], key=lambda key: summary["limits"][key]["broken"])
    ran = summary["cases"] - summary["failed"]
    return f"A limit is broken in {chance['broken']} of {ran} cases, most often that on {commonest}."


def tables(summary: Summary, records: Iterator[Mapping[str, Any]], most_rows: int) -> Iterator[TextTable]:
    """The grid's table stops after `most_rows`."""
    results = summary["results"]
    statistics = list(next(iter(results.values()), ()))
    rows = [[labelled(summary, key), *spread.values()] for key, spread in results.items()]
    yield TextTable("Results over all cases", ["Result", *statistics], rows)
    if summary["limits"]:
        yield _limits(summary)
    if summary["grid"]:
        yield _grid(summary, records, most_rows)
    if summary["samples"] >= FEWEST_TO_CORRELATE and (keys := headlines(summary)):
        rows = [
            [name, *(_signed(summary["correlations"][key][name]) for key in keys)]
            for name in summary["uncertain"]
        ]
        noise = 2 / math.sqrt(summary["samples"])
        note = f"Spearman's. With {summary['samples']} samples, up to about {noise:.2f} may be chance."
        yield TextTable("Rank correlations", ["Uncertain value", *keys], rows, note)


def _limits(summary: Summary) -> TextTable:
    drawn = bool(summary["any_limit"]["interval"])

    def row(name: str, allowed: str, chance: Summary) -> list[Cell]:
        interval = [" to ".join(f"{100 * end:.3g}" for end in chance["interval"]) + " %"] if drawn else []
        worst = [percent(chance["probability_with_failed"])] * bool(summary["failed"])
        return [name, allowed, chance["broken"], percent(chance["probability"]), *interval, *worst]

    def allowed(limit: Summary) -> str:
        ends = {"at least": limit["min"], "at most": limit["max"]}
        given = {words: end for words, end in ends.items() if end is not None}
        return ", ".join(
            f"{words} {end if isinstance(end, str) else Number(end)}" for words, end in given.items()
        )

    header = ["Limit", "Allowed", "Cases broken", *(["Probability", "95 % interval"] if drawn else ["Share"])]
    header += ["If the failed broke it"] * bool(summary["failed"])
    rows = [row(labelled(summary, key), allowed(limit), limit) for key, limit in summary["limits"].items()]
    return TextTable("Limits", header, [*rows, row("Any of them", "", summary["any_limit"])])


def _grid(summary: Summary, records: Iterator[Mapping[str, Any]], most_rows: int) -> TextTable:
    keys, inputs = headlines(summary), list(summary["grid"])
    titles = [labelled(summary, key) for key in (*inputs, *keys)]
    points = summary["cases"] // summary["samples"]
    shown = f"The first {most_rows} of {points} points." if points > most_rows else ""
    if not summary["uncertain"]:
        rows = [
            [*(record[key] for key in (*inputs, *keys)), _broken(record)]
            for record in islice(records, most_rows)
        ]
        return TextTable("The grid", [*titles, "Limits broken" if summary["limits"] else ""], rows, shown)
    risks = [key for key, limit in summary["limits"].items() if limit["broken"]]
    rows = [
        [
            *point["values"].values(),
            *(point["results"][key]["mean"] for key in keys),
            *(percent(point["limits"][key]["probability"]) for key in risks),
            *[point["failed"]] * bool(summary["failed"]),
        ]
        for point in summary["points"][:most_rows]
    ]
    header = [*titles, *(f"P({_short(key)})" for key in risks), *["Failed"] * bool(summary["failed"])]
    note = f"Means over the samples, and the probability P of breaking a limit. {shown}"
    return TextTable("At each grid point", header, rows, note.strip())


def _broken(record: Mapping[str, Any]) -> str:
    return "(failed)" if record["error"] else _short(record.get("limits_broken", ""))


def _short(keys: str) -> str:
    return keys.replace("effluent.mean.", "")


def _signed(value: float | None) -> Number | None:
    return None if value is None else Number(value, decimals=2, signed=True)
