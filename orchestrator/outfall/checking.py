"""Whether an FMU can join a plant, and whether a plant can run."""

import json
import subprocess
import sys
from pathlib import Path
from typing import Any

import numpy as np

from outfall.files import PathLike
from outfall.fmus.fmu import Fmu
from outfall.fmus.foreign import describe
from outfall.fmus.recipes import ForeignUnit
from outfall.fmus.unpacking import unpack
from outfall.influents.checking import influent_report, is_influent
from outfall.master.instance import UnitFailure, running
from outfall.plant import load
from outfall.plants.mapping import Mapper
from outfall.plants.plant_file import MappingTable
from outfall.plants.units import plant_stream
from outfall.studies.checking import is_study, study_report
from outfall_kit.errors import InputError, OutfallError

TRIAL_TIMEOUT_SECONDS = 60
# Short enough whatever the FMU's unit of time.
TRIAL_STEP = 1e-3


def check(
    target: PathLike, *, set: dict[str, float | str] | None = None, plant: PathLike | None = None
) -> dict[str, Any]:
    """Examine an .fmu file, a plant, a study or an influent. `ok` says if it is usable, `problems` why not.

    An influent is read as `plant` would read it.
    Each foreign FMU takes one trial step, in a process of its own. That runs the FMU's code.
    """
    is_fmu = Path(target).suffix.lower() == ".fmu"
    report: dict[str, Any] = {"name": str(target), "kind": "fmu" if is_fmu else "plant", "warnings": []}
    try:
        if is_influent(target):
            report["kind"] = "influent"
            report |= influent_report(target, plant, set or {})
        elif plant is not None:
            raise InputError(
                f"--plant says how to read an influent file, which {target} is not. Leave it out."
            )
        elif not is_fmu and is_study(target):
            report["kind"] = "study"
            report |= study_report(target, set)
        else:
            report |= _fmu_report(Path(target)) if is_fmu else _plant_report(target, set)
    except InputError as error:
        report["problems"] = str(error).split("\n")
    return {"ok": not report["problems"], **report}


def _open(folder: Path, label: str) -> Fmu:
    return Mapper(describe(folder, label), MappingTable(), plant_stream()).fmu()


def _fmu_report(path: Path) -> dict[str, Any]:
    # Only an FMU waits for this import.
    from fmpy.validation import validate_fmu

    folder = unpack(path)
    theirs, fmu = describe(folder, str(path)), _open(folder, str(path))
    warnings = [f"It breaks the FMI standard: {problem}" for problem in validate_fmu(str(folder))]
    if not fmu.interface.inlets and not fmu.interface.outlets:
        warnings.append("It has no stream under Outfall's names. To connect one, give its unit a mapping.")
    if fmu.slopes == "none":
        warnings.append("It cannot interpolate its inputs, so they will be held, and it needs a short step.")
    variables = {
        f"{kind}s": {
            name: variable.unit for name, variable in theirs.variables.items() if variable.kind == kind
        }
        for kind in ("input", "output", "parameter")
    }
    ports = {"inlets": list(fmu.interface.inlets), "outlets": list(fmu.interface.outlets)}
    return {
        "fmi": fmu.version,
        **ports,
        **variables,
        "warnings": warnings,
        "problems": _trial(folder, str(path)),
    }


def _plant_report(target: PathLike, changes: dict[str, float | str] | None) -> dict[str, Any]:
    plant = load(target, set=changes)
    sheet = plant._flowsheet
    feeds = plant._intake.own_files()
    foreign = {name: unit for name, unit in sheet.units.items() if isinstance(unit, ForeignUnit)}
    return {
        "units": {name: unit.name for name, unit in sheet.units.items()},
        "fusable": sheet.fusable,
        "warnings": [*sheet.warnings, *(text for feed in feeds for text in feed.warnings)],
        "problems": [problem for name, unit in foreign.items() for problem in _trial(unit.fmu.folder, name)],
    }


def _trial(folder: Path, label: str) -> list[str]:
    command = [sys.executable, "-m", "outfall.checking", str(folder)]
    try:
        done = subprocess.run(command, capture_output=True, timeout=TRIAL_TIMEOUT_SECONDS)
    except subprocess.TimeoutExpired:
        return [f"{label}: it did not finish a trial step in {TRIAL_TIMEOUT_SECONDS} s. Tell its maker."]
    # The FMU may print too, so the verdict is the last line that is marked as one.
    verdicts = [line for line in done.stdout.splitlines() if line.startswith(b'{"problems"')]
    if not verdicts:
        return [
            f"{label}: it crashed its host in a trial step (exit status {done.returncode}). Tell its maker."
        ]
    return [
        f"{label}: it failed a trial step on its start values. {p}"
        for p in json.loads(verdicts[-1])["problems"]
    ]


def _take_trial_step(folder: Path) -> list[str]:
    try:
        with running("trial", _open(folder, "trial"), np.empty(0)) as unit:
            unit.enter_initialisation({})
            unit.exit_initialisation()
            unit.step(0, TRIAL_STEP)
            unit.get(unit.variables)
    except (UnitFailure, OutfallError) as failure:
        return [str(failure)]
    return []


if __name__ == "__main__":
    print("\n" + json.dumps({"problems": _take_trial_step(Path(sys.argv[1]))}), flush=True)
