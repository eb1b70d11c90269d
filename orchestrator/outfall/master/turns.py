"""The calls that take the units through one communication step."""

from collections.abc import Callable, Sequence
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
    """The same as `take`. Where our native FMUs follow each other with no sums between, one call does all."""
    stages: list[tuple[Work, Work, list[Relayable] | Turn, list[Instance]]] = []
    for turn in turns:
        calls = [call for call in turn[3:] if call is not int]
        quick = [call for call in calls if isinstance(call, Relayable)]
        if len(quick) < len(calls):
            stages.append((int, int, turn, []))
        elif turn.gather is int and stages and isinstance(earlier := stages[-1][2], list):
            earlier += quick
            stages[-1][3].extend([turn.unit] * len(quick))
        else:
            stages.append((turn.gather, turn.weigh, quick, [turn.unit] * len(quick)))

    def slowly(turn: Turn) -> Callable[[], None]:
        return lambda: take((turn,))

    plan = [
        (gather, weigh, relayed(calls) if isinstance(calls, list) else slowly(calls), units)
        for gather, weigh, calls, units in stages
    ]

    def take_all() -> None:
        for gather, weigh, call, units in plan:
            gather()
            weigh()
            if failed := call():
                units[failed - 1].accept(ERROR)

    return take_all
