"""What somebody else's FMU says about itself, and whether a plant can hold it."""

import re
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import fmpy

from outfall.fmus.fmu import library_path
from outfall_kit.errors import InputError
from outfall_kit.interface import Kind
from outfall_kit.measures import Measure, parse_measure

KINDS: dict[str, Kind] = {"input": "input", "parameter": "parameter", "output": "output"}
BASE_UNITS = ("kg", "m", "s", "A", "K", "mol", "cd")


@dataclass(frozen=True)
class TheirVariable:
    name: str
    reference: int
    kind: Kind
    description: str
    start: float | None
    low: float | None
    high: float | None
    unit: str
    # None if the FMU does not say.
    measure: Measure | None


@dataclass(frozen=True)
class Description:
    """`variables` are the scalar real inputs, parameters and outputs."""

    folder: Path
    identifier: str
    guid: str
    version: int
    description: str
    interpolates: bool
    single_instance: bool
    variables: dict[str, TheirVariable]
    # Only what the FMU declares. Taking silence for "on everything" would make a loop of every recycle.
    feedthrough: dict[str, list[str]]


def describe(folder: Path, label: str) -> Description:
    try:
        model = fmpy.read_model_description(folder, validate=False)
        return _description(folder, model)
    except InputError as error:
        raise InputError(f"{label}: {error}") from None
    except Exception as error:
        raise InputError(
            f"{label}: its model description cannot be read ({error}). Export it again."
        ) from None


def _description(folder: Path, model: Any) -> Description:
    version = int(model.fmiVersion[0])
    if version not in (2, 3):
        raise InputError(f"it is FMI {model.fmiVersion}. Export it as FMI 2.0 or 3.0.")
    stepping = model.coSimulation
    if stepping is None:
        raise InputError("it offers no Co-Simulation, which a plant needs. Export it for Co-Simulation.")
    identifier = stepping.modelIdentifier
    if not re.fullmatch(r"[\w-]+", identifier):
        raise InputError(f"its modelIdentifier '{identifier}' cannot name a library. Export it again.")
    if not (library := library_path(folder, identifier, version)).is_file():
        found = ", ".join(sorted({path.parent.name for path in folder.glob(f"binaries/*/{identifier}.*")}))
        here, others = library.parent.name, f"only for {found}" if found else "nor for any other"
        raise InputError(f"it has no binary for this machine ({here}), {others}. Export it for {here}.")
    measures = {unit.name: _measure(unit.baseUnit) for unit in model.unitDefinitions if unit.baseUnit}
    variables = {
        variable.name: _variable(variable, measures)
        for variable in model.modelVariables
        if variable.type in ("Real", "Float64") and variable.causality in KINDS and not variable.dimensions
    }
    feedthrough = {
        output.variable.name: [
            known.name for known in output.dependencies or () if known.causality == "input"
        ]
        for output in model.outputs
    }
    return Description(
        folder=folder,
        identifier=identifier,
        guid=model.guid,
        version=version,
        description=model.description or "",
        interpolates=version == 2 and bool(stepping.canInterpolateInputs),
        single_instance=bool(stepping.canBeInstantiatedOnlyOncePerProcess),
        variables=variables,
        feedthrough=feedthrough,
    )


def _measure(base: Any) -> Measure:
    exponents = sorted((name, int(getattr(base, name))) for name in BASE_UNITS if int(getattr(base, name)))
    return Measure(float(base.factor), tuple(exponents), float(base.offset))


def known_measure(unit: str) -> Measure | None:
    try:
        return parse_measure(unit)
    except InputError:
        return None


def _variable(variable: Any, measures: dict[str, Measure]) -> TheirVariable:
    def declared(attribute: str) -> Any:
        own = getattr(variable, attribute)
        return getattr(variable.declaredType, attribute, None) if own is None else own

    start, low, high = (
        None if x is None else float(x) for x in (variable.start, declared("min"), declared("max"))
    )
    unit = declared("unit") or ""
    measure = measures.get(unit) or known_measure(unit)
    kind, description = KINDS[variable.causality], variable.description or ""
    return TheirVariable(
        variable.name, variable.valueReference, kind, description, start, low, high, unit, measure
    )
