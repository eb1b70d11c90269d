"""A study as numbers: its intervals, their matrices and what each costs."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from outfall.synthesis.matrices import matrices_of
from outfall.synthesis.numbers import CONSTANT, Array, Numbers, Terms, computed
from outfall.synthesis.study_file import SINKS, SynthesisStudy
from outfall.synthesis.technology import PHASES, Definition, Interval, check_reactions, interval_of
from outfall.synthesis.topology import Topology
from outfall_units.selection.chain import GRAMS_PER_KG, OUTLETS, WATER

CAPITAL = "capital"
# In the matrices of all intervals and samples. Each takes 8 bytes.
MOST_ENTRIES = 100_000_000


@dataclass(frozen=True)
class Network:
    """Every array's first axis is the samples, or has one entry for all. Flows are in the order `members`."""

    study: SynthesisStudy
    topology: Topology
    samples: int
    source: Array
    # For each member and analysis, what one unit of each member adds to it.
    weights: dict[str, Array]
    intervals: dict[str, Interval]
    matrices: dict[str, dict[str, Array]]
    # The study's own cost lines, which are on what enters and leaves the whole plant.
    costs: dict[str, Terms]

    @cached_property
    def members(self) -> list[str]:
        return self.study.members

    @property
    def overheads(self) -> dict[str, Array]:
        return {line: terms[CONSTANT] for line, terms in self.costs.items() if CONSTANT in terms}

    def capital(self, name: str) -> Array:
        return np.zeros(1) if name in self.study.existing else self.intervals[name].capital

    def sent(self, name: str, target: str) -> Array:
        """The matrix of all that an interval sends to a step or sink."""
        outlets = [outlet for outlet in OUTLETS if self.topology.to[name][outlet] == target]
        return sum(
            (self.matrices[name][outlet] for outlet in outlets), np.zeros((1, *[len(self.members)] * 2))
        )

    def row(self, name: str, flow: str) -> Array:
        """An interval's part in a flow such as `sludge.TSS`, for each unit of its feed."""
        place, _, member = flow.partition(".")
        if place != "supplied":
            matrix = self.sent(name, place) if place in SINKS else self.matrices[name][place]
            return self.weights[member] @ matrix
        supplies = self.intervals[name].supplies
        if member not in supplies:
            return np.zeros((1, len(self.members)))
        return self.matrices[name][place][:, supplies.index(member)]

    def operating(self, name: str) -> dict[str, tuple[Array, Array]]:
        """By cost line, an interval's cost for each unit of its feed, and its cost per day besides."""
        nothing = np.zeros((1, len(self.members))), np.zeros(1)
        lines: dict[str, tuple[Array, Array]] = {}
        for costs, own in ((self.costs, False), (self.intervals[name].costs, True)):
            for line, terms in costs.items():
                rate, fixed = lines.get(line, nothing)
                for flow, price in terms.items():
                    if flow != CONSTANT:
                        rate = rate + price[:, None] * self.row(name, flow)
                    elif own:
                        fixed = fixed + price
                lines[line] = rate, fixed
        return lines


def weights_of(study: SynthesisStudy, numbers: Numbers) -> dict[str, Array]:
    """Checks the components, analyses, source and limits on the way."""
    for table in ("components", "analyses"):
        for name in getattr(study, table):
            if name in (WATER, *PHASES) or (table == "analyses" and name in study.components):
                raise numbers.fault(f"{table}.{name}", "this name is taken. Choose another.")
    if not study.carried:
        raise numbers.fault("components", "all are supplied on demand. Add one that the water carries.")
    weights = dict(zip(study.members, np.eye(len(study.members)), strict=True))
    for name, parts in study.analyses.items():
        if not parts:
            raise numbers.fault(f"analyses.{name}", "it is empty. Give the weight of each component in it.")
        total = np.zeros(len(study.members))
        for part, entry in parts.items():
            numbers.choose(
                key := f"analyses.{name}.{part}", part, study.carried, "component in the streams called"
            )
            with numbers.at(key):
                total += computed(entry, {})[0] * weights[part]
        weights[name] = total
    for name in study.limits:
        numbers.choose(f"limits.{name}", name, [*study.analyses, *study.carried], "analysis or component")
    check_wastewater(study, numbers, "source", study.source)
    if WATER not in study.source:
        raise numbers.fault("source", f"it has no flow. Add {WATER}, in m3/d.")
    check_reactions(study, numbers)
    return weights


def check_wastewater(study: SynthesisStudy, numbers: Numbers, key: str, wastewater: dict[str, float]) -> None:
    for name in wastewater:
        numbers.choose(
            f"{key}.{name}",
            name,
            [WATER, *study.in_phase("dissolved", "solid")],
            "dissolved or solid component",
        )


def network_of(
    study: SynthesisStudy,
    numbers: Numbers,
    topology: Topology,
    definitions: dict[str, Definition],
    samples: int = 1,
) -> Network:
    weights = weights_of(study, numbers)
    given = {i: numbers.number(f"source.{i}", study.source.get(i, 0), low=0) for i in study.members}
    loads = [given[WATER], *(given[WATER] * given[i] / GRAMS_PER_KG for i in study.carried)]
    prices = {name: numbers.number(f"prices.{name}", price, low=0) for name, price in study.prices.items()}
    intervals = {name: interval_of(study, numbers, name, d, prices) for name, d in definitions.items()}

    entries = sum(max(map(len, interval.p.values())) for interval in intervals.values()) * len(loads) ** 2
    if entries * 8 > MOST_ENTRIES:
        message = "so many samples of so many technologies and components need over 1 GB. Take fewer."
        raise numbers.fault("uncertainty.samples", message)
    matrices = {}
    for name, interval in intervals.items():
        with numbers.at(f"technologies.{name}.recycle"):
            matrices[name] = matrices_of(interval)

    supplies = {i: None for interval in intervals.values() for i in interval.supplies}
    flows = [f"{place}.{i}" for place in (*SINKS, "gas") for i in weights]
    flows += [f"supplied.{i}" for i in (*study.in_phase("on demand"), *supplies)]
    costs = {line: numbers.terms(f"costs.{line}", rate, prices, flows) for line, rate in study.costs.items()}
    source = np.column_stack(np.broadcast_arrays(*loads))
    network = Network(study, topology, samples, source, weights, intervals, matrices, costs)
    _check_costs(network, numbers)
    return network


def _check_costs(network: Network, numbers: Numbers) -> None:
    owners = {"": network.costs} | {f"technologies.{n}.": i.costs for n, i in network.intervals.items()}
    for prefix, costs in owners.items():
        if CAPITAL in costs:
            raise numbers.fault(
                f"{prefix}costs.{CAPITAL}", "this line is for the technologies' capital. Rename it."
            )
    for name, interval in network.intervals.items():
        priced = {flow for terms in (*network.costs.values(), *interval.costs.values()) for flow in terms}
        for utility in interval.layout.utilities:
            if utility not in network.members and f"supplied.{utility}" not in priced:
                raise numbers.fault(
                    f"technologies.{name}.doses.{utility}",
                    f"{utility} is no component, and no cost names supplied.{utility}, so the dose would do "
                    "nothing. Check its spelling, or price it.",
                )
