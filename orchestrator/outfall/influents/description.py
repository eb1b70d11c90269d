"""How a file was read, as `outfall check` reports it."""

import datetime
from typing import Any

import numpy as np

from outfall.influents.fractionation import analyses
from outfall.influents.needs import Needs
from outfall.influents.reader import Reading
from outfall.influents.vocabulary import ANALYSES
from outfall_kit.measures import SECONDS_PER_DAY

MOST_GAPS = 100


def describe(reading: Reading, needs: Needs) -> dict[str, Any]:
    influent, seconds = reading.influent, reading.seconds
    mean = dict(zip(influent.columns, influent.mean()[:, 1:].T, strict=True))
    if needs.has_asm1:
        mean = {needs.flow: mean[needs.flow], **analyses(mean, needs.composition), **mean}
    means = {name: float(value[0]) for name, value in mean.items()}
    units = {name: "g/m3" if name in ANALYSES else needs.readable[name] for name in means} | dict(needs.units)
    has_loads = units[needs.flow] == "m3/d"
    given = {*reading.layout.columns, *reading.constants}
    start, end = map(_date, reading.period) if reading.period else (None, None)
    return {
        "file": reading.form,
        "columns": {name: _column(reading, name) for name in needs.readable if name in given},
        "unused_columns": reading.unused,
        "period": {
            "start": start,
            "end": end,
            "days": influent.seconds / SECONDS_PER_DAY if len(influent.rows) > 1 else 0.0,
            "rows": len(seconds),
            "spacing_seconds": float(np.median(np.diff(seconds))) if len(seconds) > 1 else None,
        },
        "gaps": {"count": len(reading.gaps), "longest": reading.gaps[:MOST_GAPS]},
        "means": means,
        "units": units,
        "loads": {n: means[needs.flow] * means[n] / 1000 for n in means if has_loads and units[n] == "g/m3"},
        "assumptions": influent.assumptions,
        "warnings": influent.warnings,
    }


def _column(reading: Reading, name: str) -> dict[str, Any]:
    if name in reading.constants:
        return {"constant": reading.constants[name]}
    indices, headings = reading.layout.columns[name], reading.layout.header.headings
    entry: dict[str, Any] = {
        "numbers": [index + 1 for index in indices],
        "headings": [headings[index].text for index in indices],
        "unit": reading.units[name],
    }
    if (values := reading.measured.get(name)) is not None:
        entry |= {
            "missing": int(np.isnan(values).sum()),
            "min": float(np.nanmin(values)),
            "max": float(np.nanmax(values)),
        }
    return entry


def _date(seconds: float) -> str:
    return (datetime.datetime(1970, 1, 1) + datetime.timedelta(seconds=round(seconds))).isoformat(" ")
