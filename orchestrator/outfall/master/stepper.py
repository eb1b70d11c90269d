"""Gauss-Seidel co-simulation: units step one after another, on a fixed communication step."""

import ctypes
from collections.abc import Callable, Mapping, Sequence
from functools import partial

import numpy as np

from outfall.master.instance import Array, Call, Instance
from outfall.master.interpolation import END, START, Parabolas, Predictor, Weights
from outfall.plants.plant_file import Interpolation


class Stepper:
    """`latest` holds each connected or watched variable at the present point, in its place in `columns`."""

    def __init__(
        self,
        units: Sequence[Instance],
        connections: Mapping[str, str],
        watched: Sequence[str],
        interpolation: Interpolation,
    ) -> None:
        self._units = units
        wanted = {*connections.values(), *watched}
        read = [[name for name in unit.variables if name in wanted] for unit in units]
        self.columns = {name: column for column, name in enumerate(name for names in read for name in names)}
        self._history = np.zeros((4, len(self.columns)))
        self.latest: Array = self._history[END]
        self._weights = Weights(interpolation)
        self._start, self._length = ctypes.c_double(), ctypes.c_double()
        self._steps_taken, self._usual_step = 0, 0.0

        self._exchange: list[tuple[Instance, Callable[[], object], list[Call]]] = []
        self._stepping: list[tuple[Instance, Callable[[], object], list[Call]]] = []
        torn: set[int] = set()
        # The variables that follow a table at once, and so have a kink at each of its rows.
        self._kinked: set[str] = set()
        first = 0
        for unit, names in zip(units, read, strict=True):
            inputs = [name for name in unit.variables if name in connections]
            sources = [self.columns[connections[name]] for name in inputs]
            torn.update(column for column in sources if column >= first)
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
        references, ends = unit.references(inputs), np.zeros(len(inputs))
        gather_ends = partial(self.latest.take, np.array(sources, dtype=np.intp), 0, ends, "clip")
        set_ends = [unit.setter(references, ends)] if inputs else []
        get = [unit.getter(unit.references(read), into)] if read else []
        step = unit.stepper(self._start, self._length)
        self._exchange.append((unit, gather_ends, [*set_ends, *get]))
        if inputs and unit.fmu.interface.of_kind("state", "integral", "sampled"):
            parabolas = Parabolas(
                self._history, sources, [name in self._kinked for name in inputs], self._weights
            )
            calls = [
                unit.setter(references, parabolas.values),
                unit.slope_setter(references, parabolas.derivatives),
            ]
            self._stepping.append((unit, parabolas, [*calls, step, *get]))
        else:
            # With no memory, a unit's outputs need its inputs at the end of the step only.
            self._stepping.append((unit, gather_ends, [*set_ends, step, *get]))

    def initialise(self, values: Mapping[str, float]) -> None:
        """Sets the values, and passes outputs on until every connection agrees."""
        for unit in self._units:
            unit.enter_initialisation(values)
        for unit in self._units:
            for name, value in unit.get(name for name in unit.variables if name in self.columns).items():
                self.latest[self.columns[name]] = value
        # There is no algebraic loop, so each sweep settles at least one more variable.
        for _ in self.columns:
            before = self.latest.copy()
            self._sweep(self._exchange)
            if np.array_equal(before, self.latest, equal_nan=True):
                break
        for unit in self._units:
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

    @staticmethod
    def _sweep(plan: list[tuple[Instance, Callable[[], object], list[Call]]]) -> None:
        for unit, prepare, calls in plan:
            prepare()
            for call in calls:
                if status := call():
                    unit.accept(status)
