"""A unit as a pythonfmu slave. This file travels in the FMU, so it imports nothing of Outfall's.

A generated subclass supplies the data and the equations. They work on one list, `v`: the variables
at their value references, the inputs' first and second derivatives, the switch for
extrapolating inputs, time, and table columns.
"""

import math
import warnings
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray
from pythonfmu import Fmi2Slave
from pythonfmu.enums import Fmi2Status
from scipy.integrate import ODEintWarning, odeint

SECONDS_PER_DAY = 86400.0
INSTANT = 1e-10
LARGEST_STATE = 1e30


class Failure(Exception):
    """Ends the step, with a message for the host."""


class UnitSlave(Fmi2Slave):
    names: list[str]
    starts: list[float]
    never_negative: list[bool]
    nominals: list[float]
    # The first place in `v` of: inputs, parameters, sampled states, outputs, input derivatives, time.
    layout: tuple[int, int, int, int, int, int]
    # place -> (lowest, highest, the same in words)
    bounds: dict[int, tuple[float, float, str]]
    # (file, first place, columns)
    table_layouts: list[tuple[str, int, int]]
    # (whether it stops the run, the texts around the quoted values)
    messages: list[tuple[bool, tuple[str, ...]]]

    def rates(self, v: list[float]) -> list[float]:
        raise NotImplementedError

    def outputs(self, v: list[float]) -> list[float]:
        raise NotImplementedError

    def checks(self, v: list[float]) -> list[list[float]]:
        """For each check: 1 if it failed, then the values that its message quotes."""
        raise NotImplementedError

    def clocks(self, v: list[float]) -> list[list[float]]:
        """For each clock: its first tick, its period, then pairs of a place and its value after a tick."""
        raise NotImplementedError

    def __init__(self, **arguments: Any) -> None:
        super().__init__(**arguments)
        self.input, self.parameter, self.sampled, self.output, self.slope, self.time = self.layout
        self.v = list(self.starts)
        self.sampled_start = self.v[self.sampled : self.output]
        self.tables = [
            (np.fromfile(Path(self.resources, file), "<f8")[3:].reshape(-1, columns + 1).T.copy(), first)
            for file, first, columns in self.table_layouts
        ]
        self.start_time, self.tolerance = 0.0, 1e-6
        self.advanced = False
        self.given = np.array(self.v[self.input : self.parameter])
        self.history: tuple[float, NDArray[np.float64], NDArray[np.float64]] | None = None
        self.ticks: dict[int, int] = {}
        self.warned: set[int] = set()

    def setup_experiment(
        self, start: float, stop: float | None = None, tolerance: float | None = None
    ) -> None:
        self.start_time, self.tolerance = start, tolerance or self.tolerance

    def set_real(self, vrs: list[int], values: list[float]) -> None:
        for place, value in zip(vrs, values, strict=True):
            if place >= self.time or self.output <= place < self.slope:
                raise ValueError(f"The value reference {place} is of nothing that can be set.")
            self.v[place] = value
            if self.input <= place < self.parameter:
                self.given[place - self.input] = value
            if self.sampled <= place < self.output:
                self.sampled_start[place - self.sampled] = value

    def get_real(self, vrs: list[int]) -> list[float]:
        try:
            self._prepare()
            self.v[self.output : self.slope] = self.outputs(self.v)
        except (Failure, ArithmeticError, ValueError):
            # pythonfmu can fail this call only by killing the instance. The next step says why.
            self.v[self.output : self.slope] = [math.nan] * (self.slope - self.output)
        return [float(self.v[place]) for place in vrs]

    def do_step(self, current_time: float, step_size: float) -> bool:
        try:
            self._prepare()
            if not self.advanced:
                self._run_checks()
            self.advanced = True
            self._advance((current_time + step_size - self.start_time) / SECONDS_PER_DAY)
        except Failure as failure:
            self._tell(str(failure), Fmi2Status.error)
            return False
        return True

    def _prepare(self) -> None:
        for place, (low, high, words) in self.bounds.items():
            if not low <= self.v[place] <= high:
                raise Failure(f"{self.names[place]} is {self.v[place]:g}, but must be {words}.")
        if not self.advanced:
            self._look_up_tables()
            self.v[self.sampled : self.output] = self.sampled_start
            self.ticks.clear()
            self._tick_due_clocks()

    def _advance(self, end: float) -> None:
        v, count = self.v, self.parameter - self.input
        begin = v[self.time]
        value = np.array(v[self.input : self.parameter])
        slope, curvature = np.reshape(v[self.slope : self.time - 1], (2, count))
        if v[self.time - 1] > 0:
            value, slope = self._extrapolate(begin, end)
        slope, curvature = self._without_dips(value, slope, curvature, (end - begin) * SECONDS_PER_DAY)

        def move_to(day: float) -> None:
            seconds = (day - begin) * SECONDS_PER_DAY
            v[self.time] = day
            v[self.input : self.parameter] = (value + seconds * (slope + seconds * curvature / 2)).tolist()
            self._look_up_tables()

        def rates(states: NDArray[np.float64], day: float) -> list[float]:
            v[: self.input] = states.tolist()
            move_to(day)
            return self.rates(v)

        while v[self.time] < end:
            event = self._next_event()
            stop = event if event < end - INSTANT else end
            if self.input:
                v[: self.input] = self._integrate(rates, v[self.time], stop)
            move_to(stop)
            self._tick_due_clocks()
            self._run_checks()
        v[self.slope : self.time - 1] = [0.0] * (2 * count)

    def _without_dips(self, start: Any, slope: Any, curvature: Any, step: float) -> tuple[Any, Any]:
        """As in the native runtime: what starts and ends the step at or above 0 stays there."""
        end = start + step * (slope + step * curvature / 2)
        dips = (start >= 0) & (slope * step < -2 * start) & (end >= 1e-9 * slope * step)
        dips &= np.array(self.never_negative, dtype=bool)
        flattened = -2 * start / step, 2 * (start + np.maximum(end, 0)) / step**2
        return np.where(dips, flattened[0], slope), np.where(dips, flattened[1], curvature)

    def _extrapolate(self, begin: float, end: float) -> tuple[NDArray[np.float64], NDArray[np.float64]]:
        """The inputs as given, and the gentler of their last two slopes, as in the native runtime."""
        now = self.given.copy()
        day, before, earlier_slope = self.history or (begin - 1, now, 0 * now)
        slope = (now - before) / ((begin - day) * SECONDS_PER_DAY)
        self.history = begin, now, slope
        gentler = np.clip(slope, np.minimum(earlier_slope, 0), np.maximum(earlier_slope, 0))
        return now, np.maximum(gentler, np.where(now >= 0, -now / ((end - begin) * SECONDS_PER_DAY), -np.inf))

    def _integrate(self, rates: Any, begin: float, end: float) -> list[float]:
        start = np.array(self.v[: self.input])
        absolute = self.tolerance * np.array(self.nominals)
        try:
            with warnings.catch_warnings():
                warnings.simplefilter("error", ODEintWarning)
                path = odeint(
                    rates, start, [begin, end], rtol=self.tolerance, atol=absolute, tcrit=[end], mxstep=20000
                )
            if np.all(np.abs(path[-1]) <= LARGEST_STATE):
                return list(path[-1].tolist())
        except (ODEintWarning, ArithmeticError, ValueError):
            pass
        try:
            worst = int(np.argmax(np.abs(rates(start, begin)) / (np.abs(start) + self.nominals)))
        except (ArithmeticError, ValueError):
            worst = int(np.argmax(np.abs(start) / self.nominals))
        raise Failure(
            f"{self.names[worst]} diverges: the solver cannot follow it from {start[worst]:g}. "
            "Check the unit's parameters and what feeds it."
        )

    def _look_up_tables(self) -> None:
        for (days, *columns), first in self.tables:
            values = [float(np.interp(self.v[self.time], days, column)) for column in columns]
            self.v[first : first + len(values)] = values

    def _next_tick(self, clock: int, first: float, period: float) -> float:
        ticks = self.ticks.get(clock, 0)
        return math.inf if ticks and period <= INSTANT else first + ticks * period

    def _next_event(self) -> float:
        times = [
            self._next_tick(k, first, period) for k, (first, period, *_) in enumerate(self.clocks(self.v))
        ]
        for table, _ in self.tables:
            times += table[0, np.searchsorted(table[0], self.v[self.time] + INSTANT) :][:1].tolist()
        return max(min(times, default=math.inf), self.v[self.time])

    def _tick_due_clocks(self) -> None:
        for k, (first, period, *_) in enumerate(self.clocks(self.v)):
            ticks = self.ticks.get(k, 0)
            while self._next_tick(k, first, period) <= self.v[self.time] + INSTANT:
                self.ticks[k] = self.ticks.get(k, 0) + 1
            if self.ticks.get(k, 0) > ticks:
                # Taken anew, so that each clock sees what those before it did.
                updates = self.clocks(self.v)[k][2:]
                for place, value in zip(updates[::2], updates[1::2], strict=True):
                    self.v[int(place)] = value

    def _run_checks(self) -> None:
        for k, ((fatal, texts), (failed, *quoted)) in enumerate(
            zip(self.messages, self.checks(self.v), strict=True)
        ):
            if failed and k not in self.warned and (fatal or self.advanced):
                message = (
                    "".join(f"{t}{value:g}" for t, value in zip(texts, quoted, strict=False)) + texts[-1]
                )
                if fatal:
                    raise Failure(message)
                self.warned.add(k)
                self._tell(message, Fmi2Status.warning)

    def _tell(self, message: str, status: Any) -> None:
        """The host's logger takes a printf format, in which FMI also makes '#' an escape."""
        self.log(f"{message} [day {self.v[self.time]:g}]".replace("%", "%%").replace("#", "##"), status)
