"""Co-simulation on a fixed communication step. Units step one after another, in the plant's order."""

import ctypes
from collections.abc import Container, Iterator, Mapping, Sequence
from contextlib import contextmanager
from functools import cache, cached_property
from typing import Literal

import numpy as np

from outfall.master.calls import Array, copier
from outfall.master.defects import DefectMeter, Watched
from outfall.master.instance import TOLERANCE, Instance, UnitFailure
from outfall.master.interpolation import END, START, Parabolas, Predictor, Weights, new_history
from outfall.master.turns import Turn, Work, quickened, take
from outfall.plants.flowsheet import unit_of
from outfall.plants.plant_file import Interpolation
from outfall_kit.measures import SECONDS_PER_DAY

# Gauss-Seidel with that interpolation, or Jacobi: every unit holds the values of the step's start.
Scheme = Interpolation | Literal["jacobi"]
STEPS_IN_BLOCK = 256
# In seconds. Our FMUs take so little for rounding, and let the next step start at 0 again.
MOMENT = 1e-7
# A value at the last three communication points, the oldest first.
Past = Sequence[float]
# A resumed value that differs by more than this share was changed on purpose, and must not bend what follows.
JUMP = 0.01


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
        self._history = new_history(len(self.columns))
        self.latest: Array = self._history[END]
        self._jacobi = scheme == "jacobi"
        self._weights = Weights("hold" if scheme == "jacobi" else scheme)
        self._start, self._length = ctypes.c_double(), ctypes.c_double()
        self._steps_taken, self._usual_step = 0, 0.0

        self._reading: list[Turn] = []
        self._exchange: list[Turn] = []
        self._stepping: list[Turn] = []
        self._stepping_at_kink: list[Turn] = []
        self._exchanged = list(dict.fromkeys(connections.values()))
        self._stepwise = _stepwise_inputs(units, connections)
        watched_connections: list[Watched] = []
        # Streams that no input reaches at once are smooth, whatever the influent does.
        smooth = {
            unit.prefix + output
            for unit in units
            for output, reaching in unit.fmu.interface.feedthrough.items()
            if not reaching and not unit.fmu.interface.tables and unit.fmu.interface.in_port(output)
        }
        # The variables that follow a table at once, and so have a kink at each of its rows.
        self._kinked: set[str] = set()
        first = 0
        for unit, names in zip(units, read, strict=True):
            inputs = [name for name in unit.variables if name in connections]
            inputs.sort(key=lambda name: self.columns[connections[name]])
            sources = [self.columns[connections[name]] for name in inputs]
            # What is stepwise keeps its value, and needs no prediction.
            watched_connections += [
                Watched(connections[name], name, column, not unit.in_port(name), is_torn=column >= first)
                for name, column in zip(inputs, sources, strict=True)
                if name not in self._stepwise and (column >= first or connections[name] in smooth)
            ]
            self._kinked.update(name for name in inputs if connections[name] in self._kinked)
            for output, reaching in unit.fmu.interface.feedthrough.items():
                if unit.fmu.interface.tables or any(unit.prefix + name in self._kinked for name in reaching):
                    self._kinked.add(unit.prefix + output)
            self._add(unit, inputs, sources, names, self.latest[first : first + len(names)])
            first += len(names)
        torn = sorted({connection.column for connection in watched_connections if connection.is_torn})
        self._predict = Predictor(self._history, torn, self._weights) if torn else int
        self.meter = DefectMeter(watched_connections, self._weights.degree)

    def _add(
        self, unit: Instance, inputs: list[str], sources: list[int], read: list[str], into: Array
    ) -> None:
        get = unit.getter(read, into) if read else int
        step = unit.stepper(self._start, self._length)
        self._reading.append(Turn(unit, get=get))
        if not unit.is_running:
            self._exchange.append(self._holding(unit, inputs, sources, END)._replace(get=get))

        # With no memory, a unit's outputs need its inputs at the end of the step only.
        remembers = unit.fmu.foreign or unit.fmu.interface.of_kind("state", "integral", "sampled")
        if self._jacobi or not inputs or not remembers or unit.fmu.slopes == "none":
            turn = self._holding(unit, inputs, sources, START if self._jacobi else END)
            turn = at_kink = turn._replace(step=step, get=get)
        else:
            # A unit that only samples does so as the step ends, and must see a switch made at that instant.
            integrates = unit.fmu.foreign or unit.fmu.interface.of_kind("state", "integral")
            # A switched flow also arrives mixed into smooth ones. Only if all ramp alike is no water lost.
            flows = {unit.prefix + name for terms in unit.fmu.interface.flow_sums.values() for name in terms}
            path = Parabolas(
                self._history,
                sources,
                [name in self._kinked for name in inputs],
                self._weights,
                straight=unit.fmu.slopes == "first",
                held=[name in self._stepwise and name not in flows for name in inputs],
                held_at=START if integrates else END,
            )
            setters = unit.setter(inputs, path.values), unit.slope_setter(inputs, path.derivatives)
            turn = Turn(unit, path.gather, path.weigh, *setters, step, get)
            at_kink = turn._replace(gather=path.gather_at_kink)
        self._stepping.append(turn)
        self._stepping_at_kink.append(at_kink)

    def _holding(self, unit: Instance, inputs: list[str], sources: list[int], at: int) -> Turn:
        if not inputs:
            return Turn(unit)
        row, neighbours = self._history[at], range(sources[0], sources[-1] + 1)
        if sources == list(neighbours):
            return Turn(unit, set_values=unit.setter(inputs, row[neighbours.start : neighbours.stop]))
        held = np.zeros(len(inputs))
        gather = copier(row, sources, held)
        return Turn(unit, gather, set_values=unit.setter(inputs, held))

    def initialise(self, values: Mapping[str, float], tolerance: float = TOLERANCE) -> None:
        """Sets the values, and passes outputs on until all connections agree. Running units are read."""
        fresh = [unit for unit in self.units if not unit.is_running]
        for unit in fresh:
            unit.enter_initialisation(values, tolerance)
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

    def check_start(self) -> None:
        """Units check as they step, and those with no memory would never see the inputs of the start."""
        for unit in self.units:
            unit.step(0, MOMENT)

    def past(self) -> dict[str, Past]:
        """Nothing after a shorter last step, whose points are unevenly spaced."""
        if self._steps_taken < 2 or abs(self._length.value - self._usual_step) > MOMENT:
            return {}
        return {name: self._history[:END, self.columns[name]].tolist() for name in self._exchanged}

    def go_on_from(self, past: Mapping[str, Past]) -> None:
        """From an earlier run at the same step, so that the first steps are as exact as the rest."""
        if not self._exchanged or not past.keys() >= set(self._exchanged):
            return
        for name in self._exchanged:
            column, then = self.columns[name], np.array(past[name])
            change = self.latest[column] - then[START]
            self._history[:END, column] = then + (change if abs(change) > JUMP * abs(then[START]) else 0)
        self._steps_taken = 2

    def step(self, start: float, length: float, *, at_kink: bool = False) -> None:
        """In seconds. Every step has one length, but the last may be shorter."""
        if self._steps_taken <= self._weights.degree or length != self._usual_step:
            self._usual_step = self._usual_step or length
            self._weights.update(self._steps_taken, self._usual_step, length)
        self._start.value, self._length.value = start, length
        self._predict()
        self._sweep(self._stepping_at_kink if at_kink and self._steps_taken >= 2 else self._stepping)
        self._history[:END] = self._history[1 : END + 1]
        self._steps_taken += 1

    def blocks(self, step: float, steps: range, end: float, kinks: Container[int] = ()) -> Iterator[Array]:
        """Takes the `steps`, of which the last stops at `end`. Yields rows of `latest`, one after each step.

        At the start of the steps in `kinks`, slopes jump, but did not in the two steps before.
        """
        block = np.empty((STEPS_IN_BLOCK, len(self.columns)))
        # Memory views copy faster than arrays do.
        rows, latest, start = [row.data for row in block], self.latest.data, self._start
        older, newer = self._history[:END].reshape(-1).data, self._history[1 : END + 1].reshape(-1).data
        predict, (usual, at_kink) = self._predict, self._quick_steps
        last, connected = steps[-1], bool(self._exchanged)
        for first in range(steps.start, steps.stop, STEPS_IN_BLOCK):
            with self._dating():
                # Time is a count of steps, so it does not drift.
                for taken, row in zip(range(first, steps.stop), rows, strict=False):
                    if taken == last or self._steps_taken <= 2:
                        length = end - taken * step if taken == last else step
                        self.step(taken * step, length, at_kink=taken in kinks and length == step)
                    else:
                        start.value = taken * step
                        predict()
                        at_kink() if taken in kinks else usual()
                        if connected:
                            older[:] = newer
                    row[:] = latest
            yield block[: taken + 1 - first]

    def read_all(self) -> dict[str, float]:
        return {name: value for unit in self.units for name, value in unit.get(unit.variables).items()}

    def _sweep(self, turns: list[Turn]) -> None:
        with self._dating():
            take(turns)

    @contextmanager
    def _dating(self) -> Iterator[None]:
        try:
            yield
        except UnitFailure as failure:
            if failure.day is None:
                failure.day = self._start.value / SECONDS_PER_DAY
            raise

    @cached_property
    def _quick_steps(self) -> tuple[Work, Work]:
        """The usual one, and the one at a kink."""
        return quickened(self._stepping), quickened(self._stepping_at_kink)
