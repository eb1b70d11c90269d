"""One running FMU, in the plant's names, units and time. Its calls are bound to buffers made once."""

import ctypes
import re
import sys
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from pathlib import Path

import numpy as np

from outfall.fmus.fmu import Fmu
from outfall.master.calls import (
    WARNING,
    Array,
    Call,
    Fmi2Calls,
    Fmi3Calls,
    Listener,
    References,
    address,
    size,
)
from outfall.master.resources import resources_of

# Of each solver step's error estimate, which is of a lower order than the step itself. Above this, a coupled
# settler's outlets jitter, and rounding alone moves a run's results by as much as 0.1 %.
TOLERANCE = 3e-4
FUSED_TOLERANCE = 1e-3
# The Python runtime's solver errs by about its tolerance, and the native one by far less.
PYTHON_TOLERANCE = 1e-6
TIME_STAMP = re.compile(r" \[day (\S+)\]$")
MOST_WARNINGS = 100


class UnitFailure(Exception):
    """What a unit logged as it failed, and the day if it said. Whoever runs it knows how to name the time."""

    def __init__(self, message: str, day: float | None = None) -> None:
        super().__init__(message)
        self.day = day


class Instance:
    """`name` is empty for a fused plant, whose FMU has the plant's names itself."""

    def __init__(self, name: str, fmu: Fmu, resources: Path) -> None:
        self.name, self.fmu = name, fmu
        self.prefix = prefix = name and f"{name}."
        self._names = names = fmu.names(prefix)
        self.variables, self._references, self._conversions = (
            names.variables,
            names.references,
            names.conversions,
        )
        # Each message, and its day.
        self.warnings: dict[str, float | None] = {}
        self._errors: dict[str, float | None] = {}
        self.is_running = False
        # How far a foreign FMU had run, in seconds, before the plant's time began.
        self.head_start = 0.0
        kind = Fmi2Calls if fmu.version == 2 else Fmi3Calls
        self._calls = kind(fmu, name or "plant", resources, self._listener())
        if not self._calls.component:
            raise UnitFailure(f"{self._failure()} Its FMU refused to start.")

    def _listener(self) -> Listener:
        """It holds no reference to the instance, so that a finished one is collected."""
        warnings, errors, label = self.warnings, self._errors, self.name and f"{self.name}: "

        def listen(status: int, text: str) -> None:
            if status > WARNING or (status == WARNING and len(warnings) < MOST_WARNINGS):
                stamp = TIME_STAMP.search(text)
                log = errors if status > WARNING else warnings
                log.setdefault(label + TIME_STAMP.sub("", text), float(stamp[1]) if stamp else None)

        return listen

    def in_port(self, name: str) -> bool:
        return self.fmu.interface.in_port(name.removeprefix(self.prefix))

    def accept(self, status: int) -> None:
        if status > WARNING:
            self.is_running = False
            raise self._failure()

    def _failure(self) -> UnitFailure:
        errors = self._errors or {f"{self.name}: its FMU failed, and logged no reason.": None}
        day = None if self.fmu.foreign else next(iter(errors.values()))
        return UnitFailure("\n".join(errors), day)

    def _lookup(self, names: Iterable[str]) -> References:
        return np.fromiter(map(self._references.__getitem__, names), np.uint32)

    def _scales(self, names: Sequence[str]) -> Array:
        """A row of factors and a row of offsets."""
        return np.array([self._conversions.get(name, (1.0, 0.0)) for name in names]).reshape(-1, 2).T

    def getter(self, names: Sequence[str], buffer: Array) -> Call:
        read = self._calls.access("Get", self._lookup(names), buffer)
        if not self.fmu.foreign:
            return read
        factors, offsets = self._scales(names)

        def read_and_convert() -> int:
            status = read()
            buffer[:] = buffer * factors + offsets
            if status <= WARNING and not np.isfinite(buffer).all():
                raise UnitFailure(
                    f"{names[int(np.isfinite(buffer).argmin())]} diverges: it is no finite number."
                )
            return status

        return read_and_convert

    def setter(self, names: Sequence[str], buffer: Array) -> Call:
        if not self._conversions:
            return self._calls.access("Set", self._lookup(names), buffer)
        (factors, offsets), theirs = self._scales(names), np.empty(len(names))
        write = self._calls.access("Set", self._lookup(names), theirs)

        def convert_and_write() -> int:
            np.divide(buffer - offsets, factors, out=theirs)
            return write()

        return convert_and_write

    def slope_setter(self, inputs: Sequence[str], buffer: Array) -> Call:
        """`buffer` has a row of first derivatives and a row of second ones, per second."""
        if self.fmu.slopes == "extra inputs":
            names = [self.prefix + self.variables[name].derivative_name(k) for k in (1, 2) for name in inputs]
            return self.setter(names, buffer)
        rows = 2 if self.fmu.slopes == "both" else 1
        references = np.tile(self._lookup(inputs), rows)
        orders = np.repeat(np.arange(1, rows + 1, dtype=np.int32), len(inputs))
        theirs = np.empty(len(inputs)) if self.fmu.foreign else buffer
        write = self._calls.slope_setter(references, orders, theirs)
        if not self.fmu.foreign:
            return write
        factors = self.fmu.seconds_per_time_unit / self._scales(inputs)[0]

        def convert_and_write() -> int:
            np.multiply(buffer[0], factors, out=theirs)
            return write()

        return convert_and_write

    def stepper(self, start: ctypes.c_double, length: ctypes.c_double) -> Call:
        """The call reads both numbers, in seconds, anew each time."""
        if not self.fmu.foreign:
            return self._calls.stepper(start, length)
        their_start, their_length = ctypes.c_double(), ctypes.c_double()
        do_step = self._calls.stepper(their_start, their_length)

        def convert_and_step() -> int:
            their_start.value = (start.value + self.head_start) / self.fmu.seconds_per_time_unit
            their_length.value = length.value / self.fmu.seconds_per_time_unit
            return do_step()

        return convert_and_step

    def derivatives(self, unknowns: Sequence[str], knowns: Sequence[str]) -> Array:
        """A row for each unknown and a column for each known, in one of our FMUs. Rates are per second."""
        known, seed, column = np.zeros(1, np.uint32), np.ones(1), np.empty(len(unknowns))
        sizes = size(len(unknowns)), size(1)
        wanted = address(self._lookup(unknowns)), sizes[0], address(known), sizes[1]
        differentiate = self._calls.bind("GetDirectionalDerivative", *wanted, address(seed), address(column))
        columns = np.empty((len(knowns), len(unknowns)))
        for index, known[0] in enumerate(self._lookup(knowns)):
            self.accept(differentiate())
            columns[index] = column
        return columns.T

    def get(self, names: Iterable[str]) -> dict[str, float]:
        names = list(names)
        values = np.empty(len(names))
        self.accept(self.getter(names, values)())
        return dict(zip(names, values.tolist(), strict=True))

    def set(self, values: Mapping[str, float], among: Iterable[str] | None = None) -> None:
        """Sets those of `values` that are this unit's."""
        own = [name for name in (self._references if among is None else among) if name in values]
        self.accept(self.setter(own, np.array([values[name] for name in own], dtype=float))())

    def enter_initialisation(self, values: Mapping[str, float], tolerance: float = TOLERANCE) -> None:
        """FMI 2 wants parameters before this, and inputs after. A foreign FMU keeps its own tolerance."""
        self.set(values, self._names.settings)
        tolerance = tolerance if self.fmu.is_native else min(tolerance, PYTHON_TOLERANCE)
        self.accept(self._calls.enter_initialisation(None if self.fmu.foreign else tolerance))
        self.set(values, self._names.inputs)

    def exit_initialisation(self) -> None:
        self.accept(self._calls.bind("ExitInitializationMode")())
        self.is_running = True

    def step(self, start: float, length: float) -> None:
        self.accept(self.stepper(ctypes.c_double(start), ctypes.c_double(length))())

    def close(self) -> None:
        if self.is_running:
            self._calls.bind("Terminate")()
        self._calls.bind("FreeInstance")()


@contextmanager
def running(name: str, fmu: Fmu, influent: Array) -> Iterator[Instance]:
    """An instance that is freed afterwards. `influent` takes the place of the FMU's own, if it has one."""
    with resources_of(fmu, influent) as resources:
        search_path = list(sys.path)
        instance = Instance(name, fmu, resources)
        try:
            if fmu.foreign and fmu.uses_pythonfmu:
                # pythonfmu releases a reference to its script's globals that it never took.
                module = sys.modules.get((resources / "slavemodule.txt").read_text().strip())
                ctypes.pythonapi.Py_IncRef(ctypes.py_object(getattr(module, "__dict__", None)))
            yield instance
        finally:
            instance.close()
            # pythonfmu adds to the path for each instance.
            sys.path[:] = [
                folder for folder in sys.path if folder in search_path or Path(folder) != resources
            ]
