"""Recycles whose flow a controller sets.

Such a flow enters the plant twice: where the recycle returns, and at the splitter that takes it out again.
If the first were extrapolated, its error would leave as a flow of its own, through the settler.
"""

from collections import defaultdict

from outfall.plants.flowsheet import Terms, unit_of
from outfall_kit.interface import Interface


def set_flows(
    interfaces: dict[str, Interface], connections: dict[str, str], links: dict[str, Terms]
) -> dict[str, str]:
    """For each inlet's flow that only repeats a signal, that signal. The plant has no algebraic loop."""
    sums = links | {name: [(source, 1.0)] for name, source in connections.items()}
    for unit, interface in interfaces.items():
        for output, terms in interface.flow_sums.items():
            sums[f"{unit}.{output}"] = [(f"{unit}.{name}", factor) for name, factor in terms.items()]
    traced: dict[str, dict[str, float]] = {}

    def roots(name: str) -> dict[str, float]:
        # Without recursion, since a flow may pass through hundreds of units.
        waiting = [name]
        while waiting:
            terms = sums.get(waiting[-1], [])
            if unknown := [source for source, _ in terms if source not in traced]:
                waiting += unknown
                continue
            total: dict[str, float] = defaultdict(float, {} if terms else {waiting[-1]: 1.0})
            for source, factor in terms:
                for root, share in traced[source].items():
                    total[root] += factor * share
            traced[waiting.pop()] = {root: share for root, share in total.items() if share}
        return traced[name]

    signals = {
        source
        for source in connections.values()
        if not interfaces[unit_of(source)].in_port(source.partition(".")[2])
    }
    flows = [f"{unit}.{inlet}.Q" for unit, interface in interfaces.items() for inlet in interface.inlets]
    return {
        flow: root for flow in flows for root in roots(flow) if root in signals and roots(flow) == {root: 1}
    }
