"""FMUs driven through FMPy's own wrappers, so that none of Outfall's master is involved."""

import ctypes
import tempfile
from contextlib import contextmanager
from pathlib import Path

import fmpy
import numpy as np
from fmpy import fmi2

from outfall_units import LIBRARY

UNITS = list(LIBRARY)


class Driven:
    def __init__(self, folder, kind):
        self.description = description = fmpy.read_model_description(folder, validate=False)
        self.references = {variable.name: variable.valueReference for variable in description.modelVariables}
        self.outputs, self.inputs, self.parameters = (
            [variable.name for variable in description.modelVariables if variable.causality == causality]
            for causality in ("output", "input", "parameter")
        )
        self.rates = [unknown.variable.name for unknown in description.derivatives]
        self.states = [unknown.variable.derivative.name for unknown in description.derivatives]
        self.log = []
        self.callbacks = fmi2.fmi2CallbackFunctions(
            fmi2.fmi2CallbackLoggerTYPE(lambda *arguments: self.log.append(arguments[-1].decode()))
        )
        wrapper = fmi2.FMU2Slave if kind == "CoSimulation" else fmi2.FMU2Model
        self.fmu = wrapper(
            guid=description.guid, modelIdentifier=description.modelName, unzipDirectory=folder
        )
        self.kind, self.time = kind, 0.0

    def instantiate(self, uri):
        kind, guid = int(self.kind == "CoSimulation"), self.description.guid.encode()
        self.fmu.component = self.fmu.fmi2Instantiate(
            b"unit", kind, guid, uri, ctypes.byref(self.callbacks), 0, 1
        )
        return self.fmu.component

    def get(self, names):
        return np.array(self.fmu.getReal([self.references[name] for name in names]))

    def __getitem__(self, name):
        return self.get([name])[0]

    def set(self, values):
        self.fmu.setReal([self.references[name] for name in values], list(values.values()))

    def start(self, values=(), start=0.0, stop=None, tolerance=None):
        self.time = start
        self.fmu.setupExperiment(tolerance, start, stop)
        self.set(dict(values))
        self.fmu.enterInitializationMode()
        self.fmu.exitInitializationMode()
        return self

    def step(self, seconds=900.0, count=1):
        for _ in range(count):
            self.fmu.doStep(self.time, seconds)
            self.time += seconds
        return self.get(self.outputs + self.states)


@contextmanager
def driven(file, kind="CoSimulation", folder_name="fmu", uri=lambda resources: resources.as_uri().encode()):
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as scratch:
        folder = fmpy.extract(file, Path(scratch, folder_name))
        unit = Driven(str(folder), kind)
        unit.instantiate(uri(Path(folder, "resources")))
        try:
            yield unit
        finally:
            unit.fmu.freeInstance()
