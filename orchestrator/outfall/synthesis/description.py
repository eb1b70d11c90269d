"""One route in full, at the study's own values: its flows, costs and balances."""

import math
from collections import defaultdict
from typing import Any

import numpy as np

from outfall.synthesis.network import CAPITAL, Network
from outfall.synthesis.numbers import Array, Numbers
from outfall.synthesis.problem import Route
from outfall.synthesis.routes import concentration, feeds_of
from outfall.synthesis.study_file import EFFLUENT, SINKS, SLUDGE
from outfall.synthesis.superstructure import Superstructure
from outfall.synthesis.technology import PLACES, contents_of
from outfall_units.selection.chain import OUTLETS, WATER

# A derived technology whose feed differs by more than this from the one it was derived at is warned of.
MOST_DRIFT = 0.1


def described(structure: Superstructure, route: Route) -> dict[str, Any]:
    network, names = structure.nominal, structure.problem.names(route)
    feeds = dict(zip(names, feeds_of(structure.problem, np.array([route]))[:, 0, 0], strict=True))
    ends = {sink: sum(network.sent(name, sink)[0] @ fed for name, fed in feeds.items()) for sink in SINKS}
    ends["gas"] = sum(network.matrices[name]["gas"][0] @ fed for name, fed in feeds.items())
    intervals = {name: _interval(network, name, fed) for name, fed in feeds.items()}
    loads = {place: _named(network, flows) for place, flows in {"source": network.source[0], **ends}.items()}

    supplied: dict[str, float] = defaultdict(float)
    items = defaultdict(float, {line: float(cost[0]) for line, cost in network.overheads.items()})
    for interval in intervals.values():
        for total, parts in ((supplied, interval["supplied"]), (items, interval["cost"])):
            for key, amount in parts.items():
                total[key] += amount
    capital = items.pop(CAPITAL)
    operating = sum(items.values())
    return {
        "cost": {
            "total": operating + capital,
            "operating": operating,
            CAPITAL: capital,
            "items": dict(items),
        },
        "source": _with_means(loads["source"]),
        EFFLUENT: _with_means(loads[EFFLUENT]),
        SLUDGE: {"load": loads[SLUDGE]},
        "gas": {"load": loads["gas"]},
        "supplied": dict(supplied),
        "intervals": intervals,
        "balance": _balances(structure, intervals, loads),
    }


def drift_warnings(structure: Superstructure, intervals: dict[str, Any]) -> list[str]:
    network, warnings = structure.nominal, []
    for name, interval in intervals.items():
        if not (record := structure.definitions[name].derivation):
            continue
        derived_at = _named(network, np.array([record["feed"].get(i, 0) for i in network.members]))
        watched = [i for i in (WATER, *(structure.study.analyses or network.members)) if derived_at[i]]
        drifts = {i: interval["inlet"][i] / derived_at[i] - 1 for i in watched}
        if abs(drifts[worst := max(drifts, key=lambda i: abs(drifts[i]))]) > MOST_DRIFT:
            change = f"{100 * abs(drifts[worst]):.0f} % {'more' if drifts[worst] > 0 else 'less'}"
            warnings.append(
                f"{name} gets {change} {worst} than it was derived at, so its plant may do otherwise. "
                "Give it this feed as derived_at."
            )
    return warnings


def _named(network: Network, flows: Any) -> dict[str, float]:
    return {name: float(weights @ flows) + 0.0 for name, weights in network.weights.items()}


def _with_means(loads: dict[str, float]) -> dict[str, Any]:
    means = {i: float(concentration(np.array(load), np.array(loads[WATER]))) for i, load in loads.items()}
    return {
        "mean": {i: c if math.isfinite(c) else None for i, c in means.items()} | {WATER: loads[WATER]},
        "load": loads,
    }


def _interval(network: Network, name: str, fed: Array) -> dict[str, Any]:
    matrices, table = network.matrices[name], network.study.technologies[name]
    cost = {
        line: float(rate[0] @ fed + fixed[0]) + 0.0 for line, (rate, fixed) in network.operating(name).items()
    }
    supplied = zip(network.intervals[name].supplies, (matrices["supplied"][0] @ fed).tolist(), strict=True)
    return {
        "step": table.step,
        "description": table.description,
        "existing": name in network.study.existing,
        "to": {outlet: network.topology.to[name][outlet] for outlet in OUTLETS},
        **{place: _named(network, matrices[place][0] @ fed) for place in PLACES},
        "supplied": dict(supplied),
        "cost": cost | {CAPITAL: float(network.capital(name)[0])},
    }


def _balances(
    structure: Superstructure, intervals: dict[str, Any], loads: dict[str, dict[str, float]]
) -> dict[str, float]:
    """What is unaccounted for, as a share of what the source and the supplies bring."""
    entering = [(i, loads["source"][i]) for i in structure.nominal.members]
    for name, interval in intervals.items():
        p = structure.nominal.intervals[name].p
        shares = {i: float(p[f"alpha.{i}"][0]) if f"alpha.{i}" in p else 1 for i in interval["supplied"]}
        entering += [(i, shares[i] * amount) for i, amount in interval["supplied"].items()]
    leaving = [(i, loads[place][i]) for place in (*SINKS, "gas") for i in structure.nominal.members]

    balances = {}
    contents = {"water": {WATER: 1.0}} | contents_of(structure.study, Numbers(structure.document))
    for quantity, content in contents.items():
        brought = [content.get(i, 0) * amount for i, amount in entering]
        missing = math.fsum(brought) - math.fsum(content.get(i, 0) * amount for i, amount in leaving)
        balances[quantity] = missing / (sum(amount for amount in brought if amount > 0) or 1)
    return balances
