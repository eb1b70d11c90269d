"""A route's costs as a price book: a price on each flow, and an investment that has its capital's worth."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from datetime import date
from typing import Any

from outfall.synthesis.capital import yearly_share
from outfall.synthesis.network import Network
from outfall.synthesis.numbers import CONSTANT
from outfall.synthesis.study_file import SINKS
from outfall.synthesis.superstructure import Superstructure
from outfall_kit.economics.formula import LONGEST_FORMULA
from outfall_kit.economics.price_book import RESERVED
from outfall_kit.interface import identifier_from
from outfall_kit.measures import DAYS_PER_YEAR
from outfall_units.selection.chain import WATER

# For a study with no price book. They turn capital into an investment, and the annual worth turns it back.
INTEREST, LIFETIME = 0.05, 20
ORIGIN = {"source": "the study"}
SIZE = "built"
# A flow's name, and the outputs that add up to it. A cost per day has none.
Flow = tuple[str, tuple[str, ...]]


class Names:
    """Identifiers that differ by more than their case, since some become names of files."""

    def __init__(self, taken: Iterable[str]) -> None:
        self._taken = {name.lower() for name in taken}

    def new(self, text: str) -> str:
        name = stem = identifier_from(text)
        number = 1
        while name.lower() in self._taken:
            number += 1
            name = f"{stem}_{number}"
        self._taken.add(name.lower())
        return name


def route_book(structure: Superstructure, units: Mapping[str, str]) -> tuple[dict[str, Any], dict[str, Any]]:
    """The book, and the plant's [cost] table. `units` has the name of each technology's unit."""
    network, money, source = structure.nominal, structure.currency, structure.book
    lines = _priced_flows(network, units)
    entries, items = Names([*RESERVED, SIZE]), Names(lines)
    signals: dict[Flow, str] = {}
    prices, operating = {}, {}
    for line, flows in lines.items():
        item, rate = line, ""
        for flow, price in flows.items():
            name = entries.new(f"{line}_{flow[0]}")
            prices[name] = {"value": abs(price), "unit": f"{money}/{_measure(flow)}", **ORIGIN}
            if flow[1] and flow not in signals:
                signals[flow] = entries.new(flow[0])
            term = f" {'-' if price < 0 else '+'} {name}" + (f" * {signals[flow]}" if flow[1] else "")
            if len(rate + term) > LONGEST_FORMULA:
                item, rate = items.new(line), ""
            rate += term
            operating[item] = {"rate": rate.removeprefix(" +").strip(), **ORIGIN}

    i, n = (source.interest_rate.value, source.lifetime.value) if source else (INTEREST, LIFETIME)
    investment = {
        items.new(unit): {"size": SIZE, "a": capital * DAYS_PER_YEAR / yearly_share(i, n), "b": 1, **ORIGIN}
        for technology, unit in units.items()
        if (capital := float(network.capital(technology)[0]))
    }
    finance = ORIGIN if source else {"assumption": "the annual worth does not depend on it"}
    book = {
        "format": 1,
        "description": "The costs of one route. Its annual worth is the study's total cost for 365 days",
        "currency": money,
        "year": structure.year or date.today().year,
        "interest_rate": {"value": i, **finance},
        "lifetime": {"value": n, **finance},
        "prices": prices,
        "sizes": {SIZE: {"unit": "1", "typical": 1, "description": "1 for the route's new units"}},
        "signals": {name: {"unit": f"{_measure(flow)}/d"} for flow, name in signals.items()},
        "investment": investment,
        "operating": operating,
    }
    return book, {SIZE: 1, **{name: " + ".join(flow[1]) for flow, name in signals.items()}}


def _measure(flow: Flow) -> str:
    return "d" if not flow[1] else "m3" if flow[0].endswith(f".{WATER}") else "kg"


def _priced_flows(network: Network, units: Mapping[str, str]) -> dict[str, dict[Flow, float]]:
    """By cost line, the price of each flow that is there to be priced."""
    lines: dict[str, dict[Flow, float]] = defaultdict(lambda: defaultdict(float))
    owners = [("", units, network.costs)]
    owners += [(f"{unit}.", {name: unit}, network.intervals[name].costs) for name, unit in units.items()]
    for prefix, covered, costs in owners:
        for line, terms in costs.items():
            for flow, (price,) in terms.items():
                for name, outputs, weight in _outputs(network, covered, flow) if price else ():
                    lines[line][prefix + name, outputs] += weight * float(price)
    return lines


def _outputs(
    network: Network, units: Mapping[str, str], flow: str
) -> Iterator[tuple[str, tuple[str, ...], float]]:
    """The parts of a flow such as `gas.COD`: a name, the outputs that give it, and its weight."""
    place, _, member = flow.partition(".")
    if flow == CONSTANT:
        yield "daily", (), 1
    elif place in SINKS:
        yield flow, (flow if member == WATER else f"{place}.load.{member}",), 1
    elif place == "supplied":
        supplied = [unit for name, unit in units.items() if member in network.intervals[name].supplies]
        if supplied:
            yield flow, tuple(f"{unit}.{flow}" for unit in supplied), 1
    else:
        for i, weight in zip(network.members, network.weights[member].tolist(), strict=True):
            output = f"{place}.{i}" if place != "inlet" else "throughput" if i == WATER else f"treated.{i}"
            if weight:
                yield f"{place}.{i}", tuple(f"{unit}.{output}" for unit in units.values()), weight
