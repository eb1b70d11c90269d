"""The pythonfmu FMU: the same equations as readable Python, for stepping through in a debugger."""

import pprint
import re
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import pythonfmu
import sympy

from outfall_kit.export.archive import Files, content_guid, table_files
from outfall_kit.export.compiler import RUNTIME
from outfall_kit.export.model_description import per_second, python_description
from outfall_kit.export.printers import PythonPrinter
from outfall_kit.interface import EXTRAPOLATE, KINDS, Variable
from outfall_kit.language.equations import Equations, needed_steps
from outfall_kit.language.functions import Expr
from outfall_kit.language.unit import TIME
from outfall_kit.tables import table_file

DEPENDENCIES = """\
This FMU runs inside its host's Python, which must be 3.11 or newer and have numpy and scipy.
A host that is not itself Python must have that Python's shared library loaded.
Unpack it into a folder whose path has no accents and no "%": pythonfmu crashes on those.
"""

# pythonfmu runs this file for every instance, and each time releases a reference to the module's
# globals that it never took. Taking one here keeps a later instance from crashing the host. An exception
# that reaches pythonfmu's own code can crash it too, so a step's are caught and logged.
ENTRY = """\
import ctypes
import traceback

import {module}_model as model
from pythonfmu.enums import Fmi2Status

ctypes.pythonapi.Py_IncRef(ctypes.py_object(globals()))


class Guarded(model.{slave}):
    def do_step(self, current_time, step_size):
        try:
            done = super().do_step(current_time, step_size)
            reason = "do_step must return True, or False to stop the run." if done is None else None
        except Exception as error:
            frames = traceback.extract_tb(error.__traceback__)
            lines = [f" in line {{frame.lineno}}" for frame in frames if frame.filename == model.__file__]
            done, reason = False, f"{{type(error).__name__}}{{''.join(lines[-1:])}}: {{error}}"
        if reason:
            self.log(reason.replace("%", "%%").replace("#", "##"), Fmi2Status.error)
        return bool(done)
"""


def python_files(equations: Equations) -> Files:
    inputs = equations.interface.of_kind("input")
    # pythonfmu refuses FMI's input derivatives, so they are inputs of their own.
    extras = [
        Variable(
            v.derivative_name(order), "input", per_second(v.unit, order), f"Derivative {order} of {v.name}", 0
        )
        for order in (1, 2)
        for v in inputs
    ]
    extras.append(replace(EXTRAPOLATE, start=float(equations.extrapolates)))
    runtime = (RUNTIME / "python_slave.py").read_bytes()
    model = _model_class(equations, extras)
    guid = content_guid(runtime, model.encode(), python_description(equations, "", extras))
    # One interpreter imports every FMU of a plant, so module names must differ where contents do.
    module = f"outfall_{equations.name}_{guid[1:9]}"
    header = f"import math\n\nfrom {module}_runtime import UnitSlave\n\n\n"
    files = {
        "modelDescription.xml": python_description(equations, guid, extras),
        f"resources/{module}_model.py": (header + model).encode(),
        f"resources/{module}_runtime.py": runtime,
    }
    return files | table_files(equations) | pythonfmu_files(equations.name, module, "Slave")


def pythonfmu_files(name: str, module: str, slave: str) -> Files:
    """What wraps the class `slave` of `resources/<module>_model.py`.

    pythonfmu's own builder is not used, because its model descriptions do not validate.
    """
    package = Path(pythonfmu.__file__).parent
    files = {f"resources/pythonfmu/{path.name}": path.read_bytes() for path in package.glob("*.py")}
    for path in package.glob("resources/binaries/*/*"):
        files[f"binaries/{path.parent.name}/{name}{path.suffix}"] = path.read_bytes()
    return files | {
        "documentation/externalDependencies.txt": DEPENDENCIES.encode(),
        "resources/slavemodule.txt": module.encode(),
        f"resources/{module}.py": ENTRY.format(module=module, slave=slave).encode(),
    }


def _model_class(equations: Equations, extras: Sequence[Variable]) -> str:
    variables = [*equations.variables, *extras]
    symbols = [*(sympy.Symbol(variable.name) for variable in variables), TIME, *equations.columns]
    places = {symbol: place for place, symbol in enumerate(symbols)}
    data = {
        "names": [variable.name for variable in variables],
        "starts": [variable.start or 0.0 for variable in variables] + [0.0] * (1 + len(equations.columns)),
        "never_negative": equations.interface.never_negative,
        "nominals": [state.nominal for state in equations.interface.of_kind("state", "integral")],
        "layout": (*(len(equations.symbols(*KINDS[:end])) for end in range(2, 7)), places[TIME]),
        "bounds": {
            place: (*variable.limits(), variable.describe_bounds())
            for place, variable in enumerate(variables)
            if variable.kind == "parameter"
        },
        "table_layouts": [
            (table_file(name), places[table.first_column], len(table.columns))
            for name, table in equations.tables.items()
        ],
        "messages": [(check.fatal, check.text) for check in equations.checks],
    }
    methods = {
        "rates": [equations.rates[state] for state in equations.symbols("state", "integral")],
        "outputs": equations.symbols("output"),
        "checks": [sympy.Tuple(check.failed, *check.values) for check in equations.checks],
        "clocks": [
            sympy.Tuple(
                c.first, c.period, *(item for s, value in c.update.items() for item in (places[s], value))
            )
            for c in equations.clocks
        ],
    }
    lines = ["class Slave(UnitSlave):", *(f"    {name} = {_literal(value)}" for name, value in data.items())]
    for name, results in methods.items():
        lines += [
            "",
            f"    def {name}(self, v):",
            *(f"        {line}" for line in _body(equations, places, results)),
        ]
    return "\n".join(lines) + "\n"


def _literal(value: Any) -> str:
    return pprint.pformat(value, compact=True, width=100).replace("\n", "\n        ")


def _body(equations: Equations, places: dict[Expr, int], results: list[Expr]) -> list[str]:
    """Locals carry the variables' own names, so that a debugger shows them."""
    steps = needed_steps(equations.definitions, results)
    used = {symbol for expression in (*steps.values(), *results) for symbol in expression.free_symbols}
    read = [symbol for symbol in places if symbol in used and symbol not in steps]
    local: dict[Expr, str] = {}
    taken = {"v", "self", "math", "min", "max", "abs", *PythonPrinter.reserved_words}
    for symbol in (*read, *steps):
        name = re.sub(r"\W", "_", symbol.name)
        while name in taken:
            name += "_"
        local[symbol] = name
        taken.add(name)
    text = PythonPrinter(local.__getitem__).text
    return [
        *(f"{local[symbol]} = v[{places[symbol]}]" for symbol in read),
        *(f"{local[symbol]} = {text(expression)}" for symbol, expression in steps.items()),
        "return [",
        *(f"    {text(result)}," for result in results),
        "]",
    ]
