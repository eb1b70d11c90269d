"""Runs an SSP package and prints the last values of some variables.

in_other_master.py libcosim|ecos PACKAGE STEP STEPS UNIT.VARIABLE...
"""

import io
import sys
import zipfile

import fmpy

master, package, step, steps, *names = sys.argv[1:]
wanted = [name.split(".", 1) for name in names]


def in_ecos():
    from ecospy import EcosSimulation

    simulation = EcosSimulation(step_size=float(step), ssp_path=package)
    simulation.init(parameter_set="plant")
    simulation.step(int(steps))
    return [simulation.get_real(f"{unit}::{variable}") for unit, variable in wanted]


def in_libcosim():
    from libcosimpy.CosimExecution import CosimExecution
    from libcosimpy.CosimLogging import CosimLogLevel, log_output_level
    from libcosimpy.CosimObserver import CosimObserver

    log_output_level(CosimLogLevel.ERROR)
    # It finds the step in the package.
    execution = CosimExecution.from_ssp_file(package)
    assert execution.step(int(steps) - 1)
    # The observer reads every variable at every step, so it joins late.
    observer = CosimObserver.create_last_value()
    execution.add_observer(observer)
    assert execution.step(1)
    values = []
    for unit, variable in wanted:
        fmu = io.BytesIO(zipfile.ZipFile(package).read(f"resources/{unit}.fmu"))
        reference = next(
            v.valueReference for v in fmpy.read_model_description(fmu).modelVariables if v.name == variable
        )
        values += observer.last_real_values(execution.slave_index_from_instance_name(unit), [reference])
    return values


print("values", *(in_ecos() if master == "ecos" else in_libcosim()))
