"""An FMU's C functions in either FMI version. The calls go straight to its library."""

import ctypes
from collections.abc import Callable
from functools import cache, partial
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from outfall.fmus.fmu import Fmu
from outfall_kit.errors import SimulationError

Array = NDArray[np.float64]
References = NDArray[np.uint32]
# A bound FMI call. It returns FMI's status, where 0 is fine.
Call = Callable[[], int]
# Takes a status and a message.
Listener = Callable[[int, str], None]
WARNING, ERROR = 1, 3
CO_SIMULATION = 1
_NO_BYTES = ctypes.c_char * 0


def address(array: NDArray[Any]) -> Any:
    """A ready-made argument, which ctypes passes fastest. It keeps its array alive."""
    return ctypes.byref(_NO_BYTES.from_buffer(array.data))


def size(count: int) -> Any:
    return ctypes.c_size_t.from_param(count)


class Relayable(partial[Any]):
    """A call that relay.c can make too. `words` are its kind, function, component and arguments."""

    ACCESS, SET_SLOPES, STEP, COPY = range(1, 5)
    words: tuple[int, ...]


def copier(source: Array, places: ArrayLike, into: Array) -> Relayable:
    """Of the numbers at `places`, counted through all of `source`."""
    places = np.ascontiguousarray(places, np.intp)
    call = Relayable(source.take, places, None, into, "clip")
    origin, where, target = (ctypes.addressof(_NO_BYTES.from_buffer(a.data)) for a in (source, places, into))
    call.words = Relayable.COPY, 0, origin, where, places.size, target
    return call


@cache
def _library(path: Path, native: bool) -> ctypes.CDLL:
    """Never unloaded: instances share it, and unloading pythonfmu's binary can crash the host.

    FMPy's loader is not used, because it refuses an FMU that lacks any function, even one never called.
    """
    try:
        # Our own calls are too short to be worth releasing Python's lock for.
        return (ctypes.PyDLL if native else ctypes.CDLL)(str(path))
    except OSError as error:
        raise SimulationError(f"The library {path} does not load: {error}") from None


class Calls:
    """What both versions share. `component` is null if the FMU refused to start."""

    def __init__(self, fmu: Fmu) -> None:
        self._fmu = fmu
        self._library = _library(fmu.library, fmu.is_native)
        self.component = ctypes.c_void_p()

    def _function(self, name: str) -> Any:
        """It declares no argument types, since converting to them is slow."""
        try:
            return getattr(self._library, f"fmi{self._fmu.version}{name}")
        except AttributeError:
            lack = f"The FMU {self._fmu.identifier} lacks the function fmi{self._fmu.version}{name}."
            raise SimulationError(f"{lack} Tell its maker.") from None

    def _instantiate(self, name: str, *arguments: Any) -> None:
        function = self._function(name)
        function.restype = ctypes.c_void_p
        self.component.value = function(*arguments)
        self._handle = ctypes.c_void_p.from_param(self.component.value)

    def bind(self, function: str, *arguments: Any) -> Call:
        return partial(self._function(function), self._handle, *arguments)

    def access(self, verb: str, references: References, buffer: Array) -> Call:
        """`verb` is Get or Set."""
        raise NotImplementedError

    def slope_setter(self, references: References, orders: NDArray[np.int32], buffer: Array) -> Call:
        """FMI 2 only."""
        raise NotImplementedError

    def enter_initialisation(self, tolerance: float | None) -> int:
        raise NotImplementedError

    def stepper(self, start: ctypes.c_double, length: ctypes.c_double) -> Call:
        """The call reads both numbers anew each time."""
        raise NotImplementedError


# By component environment. FMPy's C helper, which fills in a message's printf arguments, has room
# for one listener in a process; this passes what is not ours on to FMPy's own.
_listeners: dict[int, Listener] = {}


# FMPy has these too, but takes longer to import than a run takes.
_Logger = ctypes.CFUNCTYPE(
    None, ctypes.c_void_p, ctypes.c_char_p, ctypes.c_int, ctypes.c_char_p, ctypes.c_char_p
)


class _Callbacks(ctypes.Structure):
    _fields_ = [("logger", _Logger)] + [
        (name, ctypes.c_void_p) for name in ("new", "free", "done", "environment")
    ]


def _pass_on(environment: int, name: bytes, status: int, category: bytes, text: bytes | None) -> None:
    if environment in _listeners:
        _listeners[environment](status, (text or b"").decode(errors="replace"))
    else:
        from fmpy.fmi1 import printLogMessage

        printLogMessage(environment, name, status, category, text)


_dispatch = _Logger(_pass_on)


class Fmi2Calls(Calls):
    def __init__(self, fmu: Fmu, name: str, resources: Path, listener: Listener) -> None:
        super().__init__(fmu)
        self._callbacks = _Callbacks(_dispatch, environment=id(self))
        if not fmu.is_native:
            from fmpy import calloc, free

            self._callbacks.new, self._callbacks.free = (
                ctypes.cast(f, ctypes.c_void_p) for f in (calloc, free)
            )
        formatted = fmu.foreign and not fmu.uses_pythonfmu and self._add_formatter()
        escapes = {"##": "#"} if formatted else {"##": "#", "%%": "%"}

        def unescaping(status: int, text: str) -> None:
            for escaped, plain in escapes.items():
                text = text.replace(escaped, plain)
            listener(status, text)

        _listeners[id(self)] = unescaping
        # pythonfmu does not undo a URI's escapes, and logs even its errors only when asked to.
        plain = "file:///" + resources.as_posix().lstrip("/")
        location, logging = (plain, True) if fmu.uses_pythonfmu else (resources.as_uri(), False)
        identity = name.encode(), CO_SIMULATION, fmu.guid.encode(), location.encode()
        self._instantiate("Instantiate", *identity, ctypes.byref(self._callbacks), False, logging)

    def __del__(self) -> None:
        _listeners.pop(id(self), None)

    def _add_formatter(self) -> bool:
        try:
            from fmpy.logging import addLoggerProxy
        except OSError:
            return False
        addLoggerProxy(ctypes.byref(self._callbacks))
        return True

    def access(self, verb: str, references: References, buffer: Array) -> Call:
        return self._on_arrays(Relayable.ACCESS, f"{verb}Real", references, buffer)

    def slope_setter(self, references: References, orders: NDArray[np.int32], buffer: Array) -> Call:
        return self._on_arrays(Relayable.SET_SLOPES, "SetRealInputDerivatives", references, orders, buffer)

    def _on_arrays(self, kind: int, function: str, references: References, *arrays: NDArray[Any]) -> Call:
        first, *others = (_NO_BYTES.from_buffer(array.data) for array in (references, *arrays))
        arguments = ctypes.byref(first), size(len(references)), *map(ctypes.byref, others)
        words = ctypes.addressof(first), len(references), *map(ctypes.addressof, others)
        return self._relayable(kind, function, arguments, words)

    def _relayable(self, kind: int, name: str, arguments: tuple[Any, ...], words: tuple[int, ...]) -> Call:
        if not self._fmu.is_native:
            return self.bind(name, *arguments)
        call = Relayable(function := self._function(name), self._handle, *arguments)
        call.words = kind, ctypes.c_size_t.from_buffer(function).value, self.component.value or 0, *words
        return call

    def enter_initialisation(self, tolerance: float | None) -> int:
        start = stop = ctypes.c_double(0)
        experiment = tolerance is not None, ctypes.c_double(tolerance or 0), start, False, stop
        status = self.bind("SetupExperiment", *experiment)()
        return status if status > WARNING else self.bind("EnterInitializationMode")()

    def stepper(self, start: ctypes.c_double, length: ctypes.c_double) -> Call:
        arguments = start, length, ctypes.c_int.from_param(1)
        return self._relayable(
            Relayable.STEP, "DoStep", arguments, tuple(map(ctypes.addressof, (start, length)))
        )


class Fmi3Calls(Calls):
    def __init__(self, fmu: Fmu, name: str, resources: Path, listener: Listener) -> None:
        from fmpy import fmi3

        super().__init__(fmu)
        self._listener = listener
        self._logger = fmi3.fmi3LogMessageCallback(
            lambda _, status, category, text: listener(status, (text or b"").decode(errors="replace"))
        )
        identity = name.encode(), fmu.guid.encode(), f"{resources / '_'}"[:-1].encode()
        visible = logging = event_mode = early_return = False
        no_intermediates = None, ctypes.c_size_t(0)
        modes = visible, logging, event_mode, early_return
        self._instantiate(
            "InstantiateCoSimulation", *identity, *modes, *no_intermediates, None, self._logger, None
        )

    def access(self, verb: str, references: References, buffer: Array) -> Call:
        count = size(len(references))
        return self.bind(f"{verb}Float64", address(references), count, address(buffer), count)

    def enter_initialisation(self, tolerance: float | None) -> int:
        start = stop = ctypes.c_double(0)
        experiment = tolerance is not None, ctypes.c_double(tolerance or 0), start, False, stop
        return self.bind("EnterInitializationMode", *experiment)()

    def stepper(self, start: ctypes.c_double, length: ctypes.c_double) -> Call:
        stop = ctypes.c_bool()
        answers: tuple[Any, ...] = ctypes.c_bool(), stop, ctypes.c_bool(), ctypes.c_double()
        do_step = self.bind("DoStep", start, length, True, *map(ctypes.byref, answers))

        def step() -> int:
            status = do_step()
            if not stop:
                return status
            self._listener(ERROR, "its FMU asks to end the run.")
            return ERROR

        return step
