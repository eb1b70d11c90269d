"""Co-simulation on a fixed communication step. Units step one after another, in the plant's order."""

import ctypes
from collections.abc import Callable, Mapping, Sequence
from functools import cache, partial
from typing import Literal

import numpy as np

from outfall.master.calls import Array, Call
from outfall.master.instance import Instance, UnitFailure
from outfall.master.interpolation import END, START, Parabolas, Predictor, Weights
from outfall.plants.flowsheet import unit_of
from outfall.plants.plant_file import Interpolation
from outfall_kit.measures import SECONDS_PER_DAY

# Gauss-Seidel with that interpolation, or Jacobi: every unit holds the values of the step's start.
Scheme = Interpolation | Literal["jacobi"]
# For each unit: what fills its buffers, and the calls that follow.
Plan = list[tuple[Instance, Callable[[], object], list[Call]]]


def _stepwise_inputs(units: Sequence[Instance], connections: Mapping[str, str]) -> set[str]:
    """Those that a sampled state drives, directly or through units that only pass it on."""
    reaching = {
        unit.prefix + output: [unit.prefix + name for name in unit.fmu.interface.feedthrough[output]]
        for unit in units
        for output in unit.fmu.interface.stepwise
    }
    sampling = {unit.name for unit in units if unit.fmu.interface.of_kind("sampled")}

    @cache
    def kinds(output: str) -> set[str]:
        if output not in reaching:
            return {"smooth"}
        own = {"sampled"} if unit_of(output) in sampling else set()
        return own.union(*(kinds(connections[name]) for name in reaching[output] if name in connections))

    return {name for name, output in connections.items() if kinds(output) == {"sampled"}}


class Stepper:
    """`latest` holds each connected or watched variable at the present point, in its place in `columns`."""

    def __init__(
        self,
        units: Sequence[Instance],
        connections: Mapping[str, str],
        watched: Sequence[str],
        scheme: Scheme,
    ) -> None:
        self.units = units
        wanted = {*connections.values(), *watched}
        read = [[name for name in unit.variables if name in wanted] for unit in units]
        self.columns = {name: column for column, name in enumerate(name for names in read for name in names)}
        self._history = np.zeros((4, len(self.columns)))
        self.latest: Array = self._history[END]
        self._jacobi = scheme == "jacobi"
        self._weights = Weights("hold" if scheme == "jacobi" else scheme)
        self._start, self._length = ctypes.c_double(), ctypes.c_double()
        self._steps_taken, self._usual_step = 0, 0.0

        self._reading: Plan = []
        self._exchange: Plan = []
        self._stepping: Plan = []
        self._stepwise = _stepwise_inputs(units, connections)
        torn: set[int] = set()
        # The variables that follow a table at once, and so have a kink at each of its rows.
        self._kinked: set[str] = set()
        first = 0
        for unit, names in zip(units, read, strict=True):
            inputs = [name for name in unit.variables if name in connections]
            sources = [self.columns[connections[name]] for name in inputs]
            # What is stepwise keeps its value, and needs no prediction.
            torn.update(
                c
                for name, c in zip(inputs, sources, strict=True)
                if c >= first and name not in self._stepwise
            )
            self._kinked.update(name for name in inputs if connections[name] in self._kinked)
            for output, reaching in unit.fmu.interface.feedthrough.items():
                if unit.fmu.interface.tables or any(unit.prefix + name in self._kinked for name in reaching):
                    self._kinked.add(unit.prefix + output)
            self._add(unit, inputs, sources, names, self.latest[first : first + len(names)])
            first += len(names)
        self._predict = Predictor(self._history, sorted(torn), self._weights) if torn else None

    def _add(
        self, unit: Instance, inputs: list[str], sources: list[int], read: list[str], into: Array
    ) -> None:
        held, columns = np.zeros(len(inputs)), np.array(sources, dtype=np.intp)
        gather_starts, gather_ends = (
            partial(self._history[at].take, columns, 0, held, "clip") for at in (START, END)
        )
        set_held = [unit.setter(inputs, held)] if inputs else []
        get = [unit.getter(read, into)] if read else []
        step = unit.stepper(self._start, self._length)
        self._reading.append((unit, gather_ends, get))
        if not unit.is_running:
            self._exchange.append((unit, gather_ends, [*set_held, *get]))

        # With no memory, a unit's outputs need its inputs at the end of the step only.
        remembers = unit.fmu.foreign or unit.fmu.interface.of_kind("state", "integral", "sampled")
        if self._jacobi or not inputs or not remembers or unit.fmu.slopes == "none":
            self._stepping.append(
                (unit, gather_starts if self._jacobi else gather_ends, [*set_held, step, *get])
            )
            return
        # A unit that only samples does so as the step ends, and must see a switch made at that instant.
        integrates = unit.fmu.foreign or unit.fmu.interface.of_kind("state", "integral")
        kinked = [name in self._kinked for name in inputs]
        path = Parabolas(
            self._history,
            sources,
            kinked,
            self._weights,
            straight=unit.fmu.slopes == "first",
            held=[name in self._stepwise for name in inputs],
            held_at=START if integrates else END,
        )
        calls = [unit.setter(inputs, path.values), unit.slope_setter(inputs, path.derivatives)]
        self._stepping.append((unit, path, [*calls, step, *get]))

    def initialise(self, values: Mapping[str, float]) -> None:
        """Sets the values, and passes outputs on until all connections agree. Running units are read."""
        fresh = [unit for unit in self.units if not unit.is_running]
        for unit in fresh:
            unit.enter_initialisation(values)
        self._sweep(self._reading)
        # There is no algebraic loop, so each sweep settles at least one more variable.
        for _ in self.columns:
            before = self.latest.copy()
            self._sweep(self._exchange)
            if np.array_equal(before, self.latest, equal_nan=True):
                break
        for unit in fresh:
            unit.exit_initialisation()
        self._history[:END] = self.latest

    def step(self, start: float, length: float, *, at_kink: bool = False) -> None:
        """In seconds. Every step has one length, but the last may be shorter.

        `at_kink` says that slopes jump at its start, but did not in the two steps before.
        """
        if self._steps_taken <= self._weights.degree or length != self._usual_step:
            self._usual_step = self._usual_step or length
            self._weights.update(self._steps_taken, self._usual_step, length)
        self._weights.at_kink = at_kink
        self._start.value, self._length.value = start, length
        if self._predict:
            self._predict()
        self._sweep(self._stepping)
        self._history[: START + 1] = self._history[1:]
        self._steps_taken += 1

    def read_all(self) -> dict[str, float]:
        return {name: value for unit in self.units for name, value in unit.get(unit.variables).items()}

    def _sweep(self, plan: Plan) -> None:
        try:
            for unit, prepare, calls in plan:
                prepare()
                for call in calls:
                    if status := call():
                        unit.accept(status)
        except UnitFailure as failure:
            if failure.day is None:
                failure.day = self._start.value / SECONDS_PER_DAY
            raise
