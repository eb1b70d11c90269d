"""FMUs driven through FMPy's own wrappers, so that none of Outfall's master is involved."""

import ctypes
import os
import tempfile
from contextlib import contextmanager
from pathlib import Path

import fmpy
import numpy as np
from fmpy import fmi2, fmi3

from outfall_units import LIBRARY

UNITS = list(LIBRARY)
# For the slowest checks. Between them they have tables, states, windows, clocks, noise, roots and checks.
VARIED_UNITS = [
    "influent",
    "tank",
    "takacs_settler",
    "cost_accumulator",
    "sensor",
    "lumped_reactor",
    "splitter",
]
WRAPPERS = {
    (2, "CoSimulation"): fmi2.FMU2Slave,
    (2, "ModelExchange"): fmi2.FMU2Model,
    (3, "CoSimulation"): fmi3.FMU3Slave,
    (3, "ModelExchange"): fmi3.FMU3Model,
}


class Driven:
    """`fmu` is FMPy's wrapper. The methods here hide what differs between FMI 2 and 3."""

    def __init__(self, folder, kind):
        self.description = description = fmpy.read_model_description(folder, validate=False)
        self.version = int(description.fmiVersion[0])
        self.references = {variable.name: variable.valueReference for variable in description.modelVariables}
        self.outputs, self.inputs, parameters = (
            [variable.name for variable in description.modelVariables if variable.causality == causality]
            for causality in ("output", "input", "parameter")
        )
        self.parameters = [name for name in parameters if name != "extrapolate_inputs"]
        self.rates = [unknown.variable.name for unknown in description.derivatives]
        self.states = [unknown.variable.derivative.name for unknown in description.derivatives]
        self.log = []
        wrapper = WRAPPERS[self.version, kind]
        self.fmu = wrapper(
            guid=description.guid, modelIdentifier=description.modelName, unzipDirectory=folder
        )
        self.kind, self.time = kind, 0.0

    def instantiate(self, location):
        guid, stepping = self.description.guid.encode(), self.kind == "CoSimulation"
        logger_type = fmi2.fmi2CallbackLoggerTYPE if self.version == 2 else fmi3.fmi3LogMessageCallback
        self.logger = logger = logger_type(lambda *arguments: self.log.append(arguments[-1].decode()))
        if self.version == 2:
            self.callbacks = ctypes.byref(fmi2.fmi2CallbackFunctions(logger))
            made = self.fmu.fmi2Instantiate(b"unit", stepping, guid, location, self.callbacks, 0, 1)
        elif stepping:
            rest = False, True, False, False, None, 0, None, logger, fmi3.fmi3IntermediateUpdateCallback()
            made = self.fmu.fmi3InstantiateCoSimulation(b"unit", guid, location, *rest)
        else:
            made = self.fmu.fmi3InstantiateModelExchange(b"unit", guid, location, False, True, None, logger)
        self.fmu.component = made
        return made

    def call(self, name2, name3, *arguments):
        return getattr(self.fmu, name2 if self.version == 2 else name3)(*arguments)

    def get(self, names):
        return np.array(self.call("getReal", "getFloat64", [self.references[name] for name in names]))

    def __getitem__(self, name):
        return self.get([name])[0]

    def set(self, values):
        self.call("setReal", "setFloat64", [self.references[name] for name in values], list(values.values()))

    def start(self, values=(), start=0.0, stop=None, tolerance=None):
        self.time = start
        self.set(dict(values))
        self.call("setupExperiment", "enterInitializationMode", tolerance, start, stop)
        if self.version == 2:
            self.fmu.enterInitializationMode()
        self.fmu.exitInitializationMode()
        return self

    def step(self, seconds=900.0, count=1):
        for _ in range(count):
            self.fmu.doStep(self.time, seconds)
            self.time += seconds
        return self.get(self.outputs + self.states)


@contextmanager
def driven(file, kind="CoSimulation", folder_name="fmu", uri=None):
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as scratch:
        folder = fmpy.extract(file, Path(scratch, folder_name))
        unit = Driven(str(folder), kind)
        resources = Path(folder, "resources")
        usual = resources.as_uri() if unit.version == 2 else f"{resources}{os.sep}"
        unit.instantiate(uri(resources) if uri else usual.encode())
        try:
            yield unit
        finally:
            unit.fmu.freeInstance()
