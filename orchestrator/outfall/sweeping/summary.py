"""A sweep's statistics. docs/sweeps.md lists the keys."""

import math
import re
from collections.abc import Iterator, Sequence
from numbers import Real
from statistics import NormalDist
from typing import Any

import numpy as np
from numpy.typing import NDArray

from outfall.studies.sampling import Array
from outfall.sweeping.measures import measure_of
from outfall.sweeping.plan import Plan
from outfall.sweeping.rows import Rows

FORMAT = 1
MOST_LISTED = 10
Summary = dict[str, Any]
Flags = NDArray[np.bool_]


def breaches(plan: Plan, rows: Rows) -> dict[str, Flags]:
    """By limit, the cases that break it."""
    broken, columns = {}, rows.columns
    for key, limit in plan.limits.items():
        values = columns.get(key, np.full(rows.count, np.nan))
        most: Any = np.inf if limit.max is None else limit.max
        if name := plan.moving_limits.get(key):
            most = np.array([float(plan.values(index)[name]) for index in range(rows.count)])
        broken[key] = (values > most) | (values < (-np.inf if limit.min is None else limit.min))
    return broken


def summarise(plan: Plan, rows: Rows) -> Summary:
    columns, broken, base = rows.columns, breaches(plan, rows), plan.base

    def of(cases: slice) -> Summary:
        done = rows.done[cases]
        # The points of a grid are chosen, not drawn, so a share of them has no sampling error.
        drawn = bool(plan.uncertain) and len(done) == plan.samples
        limits = {
            key: _stated(plan, key) | _chance(flags[cases], done, drawn) for key, flags in broken.items()
        }
        any_broken = np.any([flags[cases] for flags in broken.values()], axis=0)
        return {
            "cases": len(done),
            "failed": int((~done).sum()),
            "results": {key: _spread(x[cases], plan.file.percentiles) for key, x in columns.items()},
            "limits": limits,
            "any_limit": _chance(any_broken, done, drawn) if broken else None,
        }

    feeds = [case.influent for case, _ in plan.bases.values() if case.influent]
    # Text brings its own unit.
    worded = [name for name, levels in plan.grid.items() if all(isinstance(v, str) for v in levels)]
    starts = range(0, rows.count, plan.samples) if plan.grid and plan.uncertain else ()
    return {
        "format": FORMAT,
        "study": plan.document.label,
        "description": plan.file.description,
        "plan": str(plan),
        "plant": base.plant._document.label,
        "influent": {"name": ", ".join(f.name for f in feeds), "synthetic": feeds[0].synthetic}
        if feeds
        else None,
        "warmup": base.warmup and base.warmup.name,
        "steady": base.steady,
        "fused": base.fused,
        "set": {name: float(v) if isinstance(v, Real) else v for name, v in plan.held.items()},
        "grid": plan.grid,
        "uncertain": {name: spread.model_dump(exclude_none=True) for name, spread in plan.uncertain.items()},
        "samples": plan.samples,
        "seed": plan.file.seed,
        "units": {
            key: "" if key in worded else measure_of(base.plant._flowsheet, key)
            for key in (*plan.inputs, *columns)
        },
        **of(slice(None)),
        "points": [
            {"values": plan.point(start), **of(slice(start, start + plan.samples))} for start in starts
        ],
        "correlations": {key: _correlations(plan, x) for key, x in columns.items() if plan.uncertain},
        "failures": [{"case": i + 1, "error": rows.errors[i]} for i in sorted(rows.errors)[:MOST_LISTED]],
        "assumptions": [
            *base.plant._flowsheet.assumptions,
            *dict.fromkeys(text for feed in feeds for text in feed.assumptions),
        ],
        "warnings": list(_warnings(rows)),
    }


def _spread(values: Array, percentiles: Sequence[float]) -> dict[str, float | None]:
    names, values = (
        ["mean", "sd", "min", *(f"p{p:g}" for p in percentiles), "max"],
        values[np.isfinite(values)],
    )
    if not len(values):
        return dict.fromkeys(names)
    # The benchmark's rule, which also puts a Latin hypercube's samples at the middles of their strata.
    ranked = np.percentile(values, [0, *percentiles, 100], method="hazen").tolist()
    # From the least value, so that a figure which never changes has no spread from rounding.
    excess = values - ranked[0]
    sd = float(excess.std(ddof=1)) if len(values) > 1 else None
    return dict(zip(names, [ranked[0] + float(excess.mean()), sd, *ranked], strict=True))


def _stated(plan: Plan, key: str) -> Summary:
    limit = plan.limits[key]
    return {"min": limit.min, "max": plan.moving_limits.get(key, limit.max)}


def _chance(broken: Flags, done: Flags, drawn: bool) -> Summary:
    """Cases tend to fail where the plant is overloaded, so leaving them out may flatter it."""
    count, ran = int(broken.sum()), int(done.sum())
    return {
        "broken": count,
        "probability": count / ran if ran else None,
        "probability_with_failed": (count + len(done) - ran) / len(done),
        "interval": _wilson(count, ran) if drawn and ran else None,
    }


def _wilson(count: int, of: int) -> list[float]:
    """The 95 % score interval. It is for independent samples; a Latin hypercube usually does better."""
    z = NormalDist().inv_cdf(0.975)
    middle, half = count + z * z / 2, z * math.sqrt(count * (of - count) / of + z * z / 4)
    return [round(end / (of + z * z), 12) + 0.0 for end in (middle - half, middle + half)]


def _correlations(plan: Plan, values: Array) -> dict[str, float | None]:
    """Spearman's, with each uncertain value: the mean over the grid's points."""
    found: dict[str, list[float]] = {name: [] for name in plan.drawn}
    for at_point in values.reshape(-1, plan.samples):
        known = np.isfinite(at_point)
        # What moves only in the solver's last digits does not depend on anything.
        if known.sum() > 2 and np.ptp(at_point[known]) > 1e-6 * np.abs(at_point[known]).max():
            ranks = _ranks(at_point[known])
            for name, sample in plan.drawn.items():
                found[name].append(np.corrcoef(_ranks(sample[known]), ranks)[0, 1])
    return {name: round(float(np.mean(each)), 6) if each else None for name, each in found.items()}


def _ranks(values: Array) -> Array:
    _, positions, counts = np.unique(values, return_inverse=True, return_counts=True)
    return np.asarray((np.cumsum(counts) - (counts - 1) / 2)[positions])


def _warnings(rows: Rows) -> Iterator[str]:
    if rows.errors:
        first = min(rows.errors)
        yield (
            f"{len(rows.errors)} of {rows.count} cases failed, and are left out of the statistics. "
            f"The first is case {first + 1}: {rows.errors[first]}"
        )
    yield from (shared := rows.shared_warnings())
    # Warnings that differ only in their figures are of one kind: its first case, its text, and its count.
    kinds: dict[str, tuple[int, str, int]] = {}
    for index, lines in enumerate(rows.warnings):
        own = [text for text in lines.split("\n") if text and text not in shared]
        for kind, text in {re.sub(r"(?<![\w.])[-+]?\d[\d.e+-]*", "", text): text for text in own}.items():
            first, example, count = kinds.get(kind, (index, text, 0))
            kinds[kind] = first, example, count + 1
    for first, example, count in kinds.values():
        yield f"In {count} of {rows.count} cases, such as case {first + 1}: {example}"
