"""The order in which units step, and the loops that no order can resolve."""

from collections import defaultdict
from collections.abc import Iterable
from graphlib import CycleError, TopologicalSorter

from outfall.plants.flowsheet import unit_of
from outfall_kit.errors import InputError
from outfall_kit.interface import Interface


def refuse_algebraic_loops(label: str, interfaces: dict[str, Interface], connections: dict[str, str]) -> None:
    graph = {name: [source] for name, source in connections.items()}
    for unit, interface in interfaces.items():
        for output, inputs in interface.feedthrough.items():
            graph[f"{unit}.{output}"] = [f"{unit}.{name}" for name in inputs]
    try:
        TopologicalSorter(graph).prepare()
    except CycleError as error:
        raise InputError(
            f"{label}: the plant has an algebraic loop: {' -> '.join(error.args[1])}. Each of these depends "
            "at once on the one before. A recycle needs a set flow (a splitter's side outlet or a "
            "settler's underflow) and a tank in its path, or else a holding_tank."
        ) from None


def stepping_order(
    units: dict[str, Interface],
    foreign: set[str],
    first: str,
    streams: dict[str, str],
    set_flows: dict[str, str],
    connections: dict[str, str],
) -> list[str]:
    """Along the flow. Recycles are torn where they return, and signals only where they close a loop."""

    def ease_of_tearing(edge: tuple[str, str]) -> int:
        source, target = (units[name] for name in edge)
        # Only a unit with states evens out the error of an extrapolated input.
        if not target.of_kind("state") and edge[1] not in foreign:
            return 0
        # A switch is held and needs no extrapolation. The water is smooth; a command may be noisy.
        if source.of_kind("sampled") and not source.of_kind("state"):
            return 3
        return 2 if source.outlets else 1

    downstream = defaultdict(list)
    for source, target in _edges(streams):
        downstream[source].append(target)
    followed: list[tuple[str, str]] = []
    reached = set()
    # A breadth-first walk finds each unit's shortest way from the influent, which is never a recycle.
    for root in (first, *units):
        queue = [] if root in reached else [root]
        reached.add(root)
        for unit in queue:
            for target in downstream[unit]:
                followed.append((unit, target))
                if target not in reached:
                    reached.add(target)
                    queue.append(target)

    before: dict[str, list[str]] = {unit: [] for unit in units}
    for source, target in dict.fromkeys(
        [*followed, *_edges(set_flows), *sorted(_edges(connections), key=ease_of_tearing)]
    ):
        if not _leads_to(target, source, before):
            before[target].append(source)
    return list(TopologicalSorter(before).static_order())


def _edges(connections: dict[str, str]) -> Iterable[tuple[str, str]]:
    return dict.fromkeys((unit_of(source), unit_of(name)) for name, source in connections.items())


def _leads_to(start: str, end: str, before: dict[str, list[str]]) -> bool:
    queue, seen = [end], {end}
    for unit in queue:
        queue += [earlier for earlier in before[unit] if earlier not in seen]
        seen.update(before[unit])
    return start in seen
