"""The benchmark's criteria for each control loop, and what about a plant's instruments is worth a warning."""

from collections import defaultdict
from collections.abc import Iterator
from typing import Any

import numpy as np

from outfall.master.calls import Array
from outfall.master.simulation import Outcome
from outfall.plants.flowsheet import Flowsheet, unit_of
from outfall.results.samples import Samples


def loop_criteria(sheet: Flowsheet, samples: Samples) -> dict[str, Any]:
    """Of every unit with a `measurement`, a `command` and a `setpoint` or `threshold`, whoever wrote it."""
    candidates = [name for name in sorted(sheet.units) if _has(sheet, f"{name}.measurement")]
    loops = {name: _loop(sheet, samples, name) for name in candidates if f"{name}.command" in sheet.recorded}
    return {name: loop for name, loop in loops.items() if loop}


def _loop(sheet: Flowsheet, samples: Samples, name: str) -> dict[str, Any] | None:
    """As in the benchmark's code: on the true value, and on the command before any actuator."""

    def series(*keys: str) -> Array | None:
        found = (_series(sheet, samples, f"{name}.{key}") for key in keys)
        return next((values for values in found if values is not None), None)

    measured, actual = f"{name}.measurement", series("actual", "measurement")
    for sensor in _of_type(sheet, "sensor"):
        if _sources(sheet, f"{name}.measurement") == [f"{sensor}.reading"]:
            measured, actual = f"{sensor}.signal", samples[f"{sensor}.actual"]
    target, switched = series("target", "setpoint", "threshold"), series("active")
    handle = f"{name}.command"
    moved = _moved_by(sheet, handle)
    # A switch that only turns other loops on and off holds nothing at its threshold.
    if target is None or actual is None or (moved and all(moves.endswith(".enabled") for moves in moved)):
        return None

    error = target - actual
    active = np.full(len(error), True) if switched is None else switched >= 0.5
    position = samples[handle]
    changes = np.abs(np.diff(position)) if len(position) > 1 else np.zeros(1)
    # A loop that is switched off has no error to answer for.
    counted = error[active] if active.any() else np.zeros(1)
    days = samples.days * active.mean()
    return {
        "measures": " + ".join(_sources(sheet, measured)),
        "moves": moved,
        "setpoint": float(target.mean()),
        "active_percent": float(100 * active.mean()),
        "error": {
            "unit": _unit(sheet, _sources(sheet, measured)),
            "mean": float(counted.mean()),
            "IAE": float(np.abs(counted).mean() * days),
            "ISE": float(np.square(counted).mean() * days),
            "max": float(np.abs(counted).max()),
            "std": float(counted.std()),
        },
        "handle": {
            "series": handle,
            "unit": _unit(sheet, moved),
            "mean": float(position.mean()),
            "min": float(position.min()),
            "max": float(position.max()),
            "max_change": float(changes.max()),
            "std_of_changes": float(changes.std()),
        },
    }


def _series(sheet: Flowsheet, samples: Samples, name: str) -> Array | None:
    """Any variable's samples, if the time series has what it follows."""
    if not _has(sheet, name):
        return None
    total = np.zeros(len(samples))
    for source, factor in sheet.sources.get(name, [(name, 1.0)]):
        # A tank's outlet is recorded as the state that it repeats.
        state = source.replace(".outlet.", ".")
        if recorded := next((own for own in (source, state) if own in sheet.recorded), None):
            total += factor * samples[recorded]
        elif source in sheet.values:
            total += factor * sheet.values[source]
        else:
            return None
    return total


def _moved_by(sheet: Flowsheet, output: str) -> list[str]:
    """What follows it, through any actuators."""
    commands = {f"{actuator}.command": f"{actuator}.delivered" for actuator in _of_type(sheet, "actuator")}
    outputs, moved = [output], []
    for source in outputs:
        for name in sheet.sources:
            if source not in _sources(sheet, name) or unit_of(name) == "cost":
                continue
            if name in commands:
                outputs.append(commands.pop(name))
            else:
                moved.append(name)
    return moved


def control_warnings(sheet: Flowsheet, outcome: Outcome) -> Iterator[str]:
    values, by_seed = sheet.with_links(sheet.values), defaultdict(list)
    for sensor in _of_type(sheet, "sensor"):
        if values[f"{sensor}.noise"]:
            by_seed[int(values[f"{sensor}.seed"])].append(sensor)
    for seed, sensors in by_seed.items():
        if len(sensors) > 1:
            yield f"{' and '.join(sensors)} share the seed {seed}, and so their noise. Give each its own."
    for name in sheet.totals.get("carbon_dosed", ()):
        if outcome.mean(name, outcome.days[-1]) > 0 and "carbon_dosed" not in sheet.book.signals:
            yield (
                f"{unit_of(name)} doses carbon, which {sheet.book_name} does not price, so only the OCI "
                "counts it. Give the price book an item on the signal carbon_dosed."
            )


def _of_type(sheet: Flowsheet, unit_type: str) -> list[str]:
    return [name for name, recipe in sheet.units.items() if recipe.name == unit_type]


def _has(sheet: Flowsheet, name: str) -> bool:
    """An input that follows a sum has become one variable for each term."""
    return name in sheet.variables or name in sheet.sources


def _sources(sheet: Flowsheet, name: str) -> list[str]:
    return [source for source, _ in sheet.sources.get(name, ())]


def _unit(sheet: Flowsheet, names: list[str]) -> str:
    units = (sheet.variables[name].unit for name in names if name in sheet.variables)
    return next(filter(None, units), "")
