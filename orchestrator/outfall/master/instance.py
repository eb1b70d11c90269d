"""One running FMU. FMPy loads it; the calls go straight to C, with buffers made once."""

from __future__ import annotations

import ctypes
import re
import shutil
import sys
import tempfile
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import ExitStack, contextmanager
from functools import cache, partial
from pathlib import Path
from typing import Any

import numpy as np
from fmpy import calloc, fmi2, free
from numpy.typing import NDArray

from outfall.fmus.store import Fmu
from outfall_kit.errors import SimulationError
from outfall_kit.tables import encode_table, table_file

Array = NDArray[np.float64]
# A bound FMI call. It returns FMI's status, where 0 is fine.
Call = Callable[[], int]
TOLERANCE = 1e-6
TIME_STAMP = re.compile(r" \[day (\S+)\]$")


class UnitFailure(Exception):
    """What a unit logged as it failed. Whoever runs it knows how to name the time."""

    def __init__(self, message: str, day: float) -> None:
        super().__init__(message)
        self.day = day


@cache
def _library(folder: Path, identifier: str) -> Any:
    """Never unloaded: instances share it, and unloading pythonfmu's binary can crash the host."""
    try:
        return fmi2.FMU2Slave(guid="", modelIdentifier=identifier, unzipDirectory=str(folder)).dll
    except Exception as error:
        raise SimulationError(
            f"The FMU in {folder} does not load: {error} Delete that folder to rebuild it."
        ) from None


def _address(array: NDArray[Any]) -> ctypes.c_void_p:
    """The pointer keeps its array alive."""
    return array.ctypes.data_as(ctypes.c_void_p)


class Instance:
    """Variables are named as in the plant. `name` is empty for a fused plant, whose FMU does that itself."""

    def __init__(self, name: str, fmu: Fmu, resources: Path) -> None:
        self.name, self.fmu = name, fmu
        self.prefix = name and f"{name}."
        self.variables = {self.prefix + variable.name: variable for variable in fmu.interface.variables}
        self._references = {name: reference for reference, name in enumerate(self.variables)}
        self._log: list[tuple[int, str]] = []
        self._library = _library(fmu.folder, fmu.interface.name)
        self._callbacks = fmi2.fmi2CallbackFunctions(
            fmi2.fmi2CallbackLoggerTYPE(partial(self._hear, self._log)),
            fmi2.fmi2CallbackAllocateMemoryTYPE(calloc),
            fmi2.fmi2CallbackFreeMemoryTYPE(free),
        )
        # pythonfmu does not undo a URI's escapes, so it gets none.
        plain = "file:///" + resources.as_posix().lstrip("/")
        location = resources.as_uri() if fmu.runtime == "native" else plain
        self._component = ctypes.c_void_p(
            self._library.fmi2Instantiate(
                (name or "plant").encode(),
                fmi2.fmi2CoSimulation,
                fmu.guid.encode(),
                location.encode(),
                ctypes.byref(self._callbacks),
                fmi2.fmi2False,
                fmi2.fmi2True,
            )
        )
        if not self._component:
            raise SimulationError(f"The FMU in {fmu.folder} does not start. {self._failure()}")

    @staticmethod
    def _hear(
        log: list[tuple[int, str]], _: Any, name: bytes, status: int, category: bytes, text: bytes
    ) -> None:
        log.append((status, text.decode(errors="replace").replace("%%", "%").replace("##", "#")))

    @property
    def warnings(self) -> list[str]:
        return [self._worded(text) for status, text in self._log if status == fmi2.fmi2Warning]

    def accept(self, status: int) -> None:
        if status > fmi2.fmi2Warning:
            raise self._failure()

    def _failure(self) -> UnitFailure:
        texts = [text for status, text in self._log if status > fmi2.fmi2Warning] or ["it failed in silence."]
        stamp = TIME_STAMP.search(texts[0])
        return UnitFailure("\n".join(map(self._worded, texts)), float(stamp[1]) if stamp else 0.0)

    def _worded(self, text: str) -> str:
        return (self.name and f"{self.name}: ") + TIME_STAMP.sub("", text)

    def bind(self, function: str, *arguments: Any) -> Call:
        """Indexing the library gives a function with no argument conversion, which is many times faster."""
        return partial(self._library[function], self._component, *arguments)

    def references(self, names: Iterable[str]) -> NDArray[np.uint32]:
        return np.array([self._references[name] for name in names], dtype=np.uint32)

    def rate_references(self, states: Iterable[str]) -> NDArray[np.uint32]:
        """Derivatives follow the declared variables, in the order of their states."""
        return self.references(states) + np.uint32(len(self.variables))

    def getter(self, references: NDArray[np.uint32], buffer: Array) -> Call:
        return self.bind(
            "fmi2GetReal", _address(references), ctypes.c_size_t(len(references)), _address(buffer)
        )

    def setter(self, references: NDArray[np.uint32], buffer: Array) -> Call:
        return self.bind(
            "fmi2SetReal", _address(references), ctypes.c_size_t(len(references)), _address(buffer)
        )

    def slope_setter(self, inputs: NDArray[np.uint32], buffer: Array) -> Call:
        """`buffer` has a row of first derivatives and a row of second ones, per second."""
        references = np.tile(inputs, 2)
        orders = np.repeat(np.array([1, 2], dtype=np.int32), len(inputs))
        if self.fmu.runtime == "python":
            # There they are inputs of their own, after the declared variables.
            all_inputs = self.references(name for name, v in self.variables.items() if v.kind == "input")
            extra = (
                len(self.variables) + (orders - 1) * len(all_inputs) + np.searchsorted(all_inputs, references)
            )
            return self.setter(extra.astype(np.uint32), buffer)
        count = ctypes.c_size_t(len(references))
        return self.bind(
            "fmi2SetRealInputDerivatives", _address(references), count, _address(orders), _address(buffer)
        )

    def stepper(self, start: ctypes.c_double, length: ctypes.c_double) -> Call:
        """The call reads both numbers anew each time."""
        return self.bind("fmi2DoStep", start, length, fmi2.fmi2True)

    def jacobian(self, states: Sequence[str]) -> Array:
        """d(rate)/d(state), per second."""
        knowns, unknowns = self.references(states), self.rate_references(states)
        known, seed, column = knowns[:1].copy(), np.ones(1), np.empty(len(states))
        sizes = ctypes.c_size_t(len(states)), ctypes.c_size_t(1)
        arrays = _address(unknowns), sizes[0], _address(known), sizes[1], _address(seed), _address(column)
        differentiate = self.bind("fmi2GetDirectionalDerivative", *arrays)
        matrix = np.empty((len(states), len(states)))
        for index, known[0] in enumerate(knowns):
            self.accept(differentiate())
            matrix[:, index] = column
        return matrix

    def get(self, names: Iterable[str]) -> dict[str, float]:
        names = list(names)
        values = np.empty(len(names))
        self.accept(self.getter(self.references(names), values)())
        return dict(zip(names, values.tolist(), strict=True))

    def set(self, values: Mapping[str, float]) -> None:
        """Sets those of `values` that are this unit's."""
        own = [name for name in self.variables if name in values]
        self.accept(
            self.setter(self.references(own), np.array([values[name] for name in own], dtype=float))()
        )

    def enter_initialisation(self, values: Mapping[str, float], tolerance: float = TOLERANCE) -> None:
        start = stop = ctypes.c_double(0)
        experiment = fmi2.fmi2True, ctypes.c_double(tolerance), start, fmi2.fmi2False, stop
        self.accept(self.bind("fmi2SetupExperiment", *experiment)())
        self.set(values)
        self.accept(self.bind("fmi2EnterInitializationMode")())

    def exit_initialisation(self) -> None:
        self.accept(self.bind("fmi2ExitInitializationMode")())

    def step(self, start: float, length: float) -> None:
        self.accept(self.stepper(ctypes.c_double(start), ctypes.c_double(length))())


@contextmanager
def running(name: str, fmu: Fmu, influent: Array) -> Iterator[Instance]:
    """An instance that is freed afterwards. If the FMU has a table, `influent` takes its place."""
    with ExitStack() as stack:
        resources = fmu.folder / "resources"
        if fmu.interface.tables:
            scratch = Path(
                stack.enter_context(
                    tempfile.TemporaryDirectory(prefix="outfall-", ignore_cleanup_errors=True)
                )
            )
            resources = shutil.copytree(resources, scratch / "resources")
            for table in fmu.interface.tables:
                (resources / table_file(table)).write_bytes(encode_table(influent))
        search_path = list(sys.path)
        instance = Instance(name, fmu, resources)
        # pythonfmu adds to the path for each instance, and has imported all that it needs by now.
        sys.path[:] = search_path
        stack.callback(instance.bind("fmi2FreeInstance"))
        yield instance
