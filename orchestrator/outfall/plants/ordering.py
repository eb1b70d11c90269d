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
            "settler's underflow) and a tank in its path."
        ) from None


def stepping_order(
    units: list[str], first: str, streams: dict[str, str], connections: dict[str, str], sluggish: set[str]
) -> list[str]:
    """Along the flow. Recycles are torn where they return, and signals only where they close a loop.

    Such a loop is torn, if it can be, where it enters a `sluggish` unit: one with continuous states.
    """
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
        [*followed, *sorted(_edges(connections), key=lambda edge: edge[1] in sluggish)]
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
