"""The calls that take the units through one communication step."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import NamedTuple

from outfall.master.calls import ERROR, WARNING, Call, Relayable
from outfall.master.instance import Instance
from outfall.master.relay import relayed

Work = Callable[[], object]


class Turn(NamedTuple):
    """What is done for one unit, in order. `int` is the quickest way to do nothing and return FMI's OK."""

    unit: Instance
    gather: Work = int
    weigh: Work = int
    set_values: Call = int
    set_slopes: Call = int
    step: Call = int
    get: Call = int


def take(turns: Sequence[Turn]) -> None:
    for unit, gather, weigh, set_values, set_slopes, step, get in turns:
        gather()
        weigh()
        if set_values() > WARNING or set_slopes() > WARNING or step() > WARNING or get() > WARNING:
            unit.accept(ERROR)


def quickened(turns: Sequence[Turn]) -> Work:
    """The same as `take`. From one weighing to the next, a single call serves all our native FMUs."""
    stages: list[tuple[Work, list[Relayable], list[Instance]]] = [(int, [], [])]

    def add(unit: Instance, *calls: object) -> None:
        quick = [call for call in calls if isinstance(call, Relayable)]
        stages[-1][1].extend(quick)
        stages[-1][2].extend([unit] * len(quick))

    for turn in turns:
        unit, gather, weigh, *calls = turn
        if not all(call is int or isinstance(call, Relayable) for call in (gather, *calls)):
            stages.append((partial(take, [turn]), [], []))
            continue
        add(unit, gather)
        if weigh is not int:
            stages.append((weigh, [], []))
        add(unit, *calls)
    plan = [(work, relayed(calls) if calls else int, units) for work, calls, units in stages]

    def take_all() -> None:
        for work, call, units in plan:
            work()
            if failed := call():
                units[failed - 1].accept(ERROR)

    return take_all
