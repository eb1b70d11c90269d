"""A route as a plant file of process intervals, with a price book that gives the study's costs."""

from collections import defaultdict
from pathlib import PurePath
from typing import Any

import tomli_w

from outfall.plants.units import RESERVED_NAMES
from outfall.synthesis.network import Network
from outfall.synthesis.route_prices import Names, route_book
from outfall.synthesis.study_file import EFFLUENT, SINKS
from outfall.synthesis.superstructure import Superstructure
from outfall_units.selection.chain import BY_PASS, OUTLETS, WATER, written_rows

PLANT, PRICES = "plant.toml", "prices.toml"
HEADING = "# Written by `outfall synthesize`, which may overwrite it. Remove this line to keep it."
SOURCE = "source"


def route_files(structure: Superstructure, route: list[str]) -> dict[str, str]:
    network, study = structure.nominal, structure.study
    names = Names([*RESERVED_NAMES, SOURCE, *SINKS, "influent"])
    units = {technology: names.new(technology) for technology in route}
    by_step = dict(zip(network.topology.steps, units.values(), strict=True)) | {sink: sink for sink in SINKS}

    order = list(by_step)
    feeds = defaultdict(list, {(units[route[0]], "inlet"): [f"{SOURCE}.outlet"]})
    for position, technology in enumerate(route):
        for outlet in OUTLETS:
            target = network.topology.to[technology][outlet]
            port = "inlet" if order.index(target) > position else "return"
            feeds[by_step[target], port].append(f"{units[technology]}.{outlet}")

    concentrations = {i: study.source.get(i, 0.0) for i in study.carried}
    tables = {SOURCE: _unit(network, "route_source", Q=study.source[WATER], concentration=concentrations)}
    for technology, unit in units.items():
        ports = {f"{port}s": len(feeds[unit, port]) for port in ("inlet", "return")}
        tables[unit] = _unit(network, "process_interval", **ports, **_coefficients(network, technology))
    tables |= {sink: _sink(network, len(feeds[sink, "inlet"])) for sink in SINKS}

    book, cost = route_book(structure, units)
    plant = {
        "format": 1,
        "description": f"The route chosen by {PurePath(structure.document.label).name}: {', '.join(route)}",
        "connections": [
            f"{outlet} -> {unit}.{port}{number}"
            for (unit, port), outlets in feeds.items()
            for number, outlet in enumerate(outlets, start=1)
        ],
        "run": {"prices": PRICES, "duration": "1d"},
        "units": tables,
        "figures": {
            f"{EFFLUENT}_{name}": {"take": "mean", "of": f"{EFFLUENT}.concentration.{name}"}
            for name in {**study.analyses, **study.limits}
        },
        "cost": cost,
    }
    return {
        name: f"{HEADING}\n{tomli_w.dumps(content)}" for name, content in {PLANT: plant, PRICES: book}.items()
    }


def _unit(network: Network, kind: str, **values: Any) -> dict[str, Any]:
    return {"type": kind, "components": network.study.carried, **values}


def _coefficients(network: Network, technology: str) -> dict[str, Any]:
    interval = network.intervals[technology]
    layout = interval.layout
    shape = {
        "reactions": written_rows(layout.reactions),
        "utilities": written_rows(layout.utilities),
        "on_demand": list(layout.on_demand),
    }
    table: dict[str, Any] = {key: lines for key, lines in shape.items() if lines}
    for name, (value,) in interval.p.items():
        *path, last = name.split(".")
        if value != BY_PASS.get(path[0]):
            inner = table
            for key in path:
                inner = inner.setdefault(key, {})
            inner[last] = float(value)
    return table


def _sink(network: Network, inlets: int) -> dict[str, Any]:
    weights = {
        name: {i: float(network.weights[name][network.members.index(i)]) for i in parts}
        for name, parts in network.study.analyses.items()
    }
    return _unit(network, "route_sink", inlets=inlets, analyses=written_rows(weights), weight=weights)
