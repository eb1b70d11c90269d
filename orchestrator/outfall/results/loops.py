"""The benchmark's criteria for each PI loop, and what about a plant's instruments is worth a warning."""

from collections import defaultdict
from collections.abc import Iterator
from typing import Any

import numpy as np

from outfall.durations import describe
from outfall.master.protocol import Protocol
from outfall.master.simulation import Outcome
from outfall.plants.flowsheet import Flowsheet, unit_of
from outfall.results.samples import Samples


def loop_criteria(sheet: Flowsheet, samples: Samples) -> dict[str, Any]:
    return {name: _loop(sheet, samples, name) for name in sorted(_of_type(sheet, "pi_controller"))}


def _loop(sheet: Flowsheet, samples: Samples, name: str) -> dict[str, Any]:
    """As in the benchmark's code: on the true value, and on the command before any actuator."""
    measured, target = f"{name}.measurement", samples[f"{name}.target"]
    error = samples[f"{name}.error"]
    for sensor in _of_type(sheet, "sensor"):
        if _sources(sheet, f"{name}.measurement") == [f"{sensor}.reading"]:
            measured, error = f"{sensor}.signal", target - samples[f"{sensor}.actual"]
    handle = f"{name}.command"
    moved = _moved_by(sheet, handle)

    active = samples[f"{name}.active"] >= 0.5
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


def control_warnings(sheet: Flowsheet, protocol: Protocol, outcome: Outcome) -> Iterator[str]:
    values, by_seed = sheet.with_links(sheet.values), defaultdict(list)
    for sensor in _of_type(sheet, "sensor"):
        if not values[f"{sensor}.noise"]:
            continue
        by_seed[int(values[f"{sensor}.seed"])].append(sensor)
        interval = 60 * values[f"{sensor}.noise_interval"]
        if not protocol.fused and protocol.step > interval * (1 + 1e-9):
            yield (
                f"{sensor} draws noise every {describe(interval)}, but a step of {describe(protocol.step)} "
                "passes on only some draws, and each for too long. Use a step no longer than that."
            )
    for seed, sensors in by_seed.items():
        if len(sensors) > 1:
            yield f"{' and '.join(sensors)} share the seed {seed}, and so their noise. Give each its own."
    for name, variable in sheet.variables.items():
        dosed = variable.total == "carbon_dosed" and outcome.mean(name, outcome.days[-1]) > 0
        if dosed and "carbon_dosed" not in sheet.book.signals:
            yield (
                f"{unit_of(name)} doses carbon, which {sheet.book_name} does not price, so only the OCI "
                "counts it. Give the price book an item on the signal carbon_dosed."
            )


def _of_type(sheet: Flowsheet, unit_type: str) -> list[str]:
    return [name for name, recipe in sheet.units.items() if recipe.name == unit_type]


def _sources(sheet: Flowsheet, name: str) -> list[str]:
    return [source for source, _ in sheet.sources.get(name, ())]


def _unit(sheet: Flowsheet, names: list[str]) -> str:
    return next((unit for name in names if (unit := sheet.variables[name].unit)), "")
