"""Writes a plant as the kind of file that its name asks for."""

from dataclasses import replace
from pathlib import Path

import numpy as np

from outfall.export.modelica import modelica_package
from outfall.export.ssp import system_package
from outfall.files import make_folder, write_whole
from outfall.fmus.making import Build, make_archives
from outfall.influents.series import COLUMNS
from outfall.master.protocol import Protocol
from outfall.master.simulation import started
from outfall.plants.flowsheet import EVALUATION_START, Flowsheet
from outfall_kit.errors import InputError
from outfall_kit.interface import identifier_from
from outfall_kit.language.composition import with_rows, with_starts, with_table_as_inputs
from outfall_kit.language.equations import Equations


def export(
    sheet: Flowsheet, protocol: Protocol, out: Path, build: Build, *, influent_given: bool, progress: bool
) -> list[str]:
    """Returns warnings."""
    kind = out.suffix.lower()
    if kind not in (".ssp", ".fmu", ".mo"):
        raise InputError(f"{out}: end the name in .ssp (coupled FMUs), .fmu (one FMU) or .mo (Modelica).")
    if kind == ".ssp" and build.fmi != 2:
        raise InputError("SSP 1.0 is defined for FMI 2. Leave out --fmi 3, or export one .fmu.")
    sheet.refuse_foreign("exported")
    make_folder(out.parent)

    with started(sheet, replace(protocol, fused=True), progress=progress) as start:
        at_start = start.values | start.stepper.read_all()
        if not sheet.has_states:
            start.stepper.check_start()
    warnings = [f"The plant starts from a state that is not steady: {start.complaint}."] * bool(
        start.complaint
    )
    values = {name: at_start[name] for name in sheet.values}
    if kind == ".ssp":
        content, doubts = system_package(
            identifier_from(out.stem), sheet, protocol, at_start, build, progress
        )
        warnings += doubts
    elif kind == ".mo":
        content = modelica_package(out.stem, sheet, values, protocol.rows, stop_seconds=protocol.end).encode()
    else:
        whole = replace(_whole_plant(sheet, protocol, values, influent_given), name=identifier_from(out.stem))
        (content,) = make_archives([whole], build, progress=progress)
    write_whole(out, content)
    return warnings


def _whole_plant(
    sheet: Flowsheet, protocol: Protocol, values: dict[str, float], with_table: bool
) -> Equations:
    influent, effluent = sheet.only("influent"), sheet.only("effluent")
    whole = replace(sheet.fused().equations(), outlets={effluent: COLUMNS} if effluent else {})
    if with_table or not influent:
        return replace(with_rows(with_starts(whole, values), protocol.rows.tolist()), duration=protocol.end)
    # How long the host will run is unknown, so everything counts.
    whole = with_starts(whole, values | {name: 0.0 for name in values if name.endswith(EVALUATION_START)})
    means = np.ravel(protocol.mean_row)[1:].tolist()
    inputs = {f"{influent}.{name}": mean for name, mean in zip(sheet.source_columns, means, strict=True)}
    return replace(with_table_as_inputs(whole, inputs), inlets={influent: COLUMNS})
