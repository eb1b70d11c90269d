"""The constant influent of a plant file: components or analyses, each with or without its unit."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from outfall.influents.fractionation import components, lacking, unused
from outfall.influents.mapping import InfluentTable
from outfall.influents.needs import TIME, Needs
from outfall.influents.notes import Fault, Notes
from outfall.influents.patterns import patterned
from outfall.influents.series import Influent
from outfall.quantities import quantity
from outfall_kit.errors import InputError, suggest

NAME = "the plant file's constant influent"


def constant_influent(
    given: Mapping[str, float | str], seconds: float, mapping: InfluentTable, needs: Needs
) -> Influent:
    """Without analyses, a component that is left out is 0."""
    known = [name for name in needs.readable if name != TIME]
    for name in [name for name in given if name not in known]:
        raise InputError(f"an influent has no '{name}'. {suggest(name, known)}")
    if needs.flow not in given:
        raise InputError(f"give the constant flow {needs.flow} too.")
    values = {name: quantity(value, needs.readable[name], name) for name, value in given.items()}
    for name in [name for name, value in values.items() if not 0 <= value < 1e15]:
        raise InputError(f"{name} is {given[name]!r}, but must be a number, at least 0.")
    notes = Notes(NAME)
    try:
        if values.keys() - set(needs.accepted):
            values = _fractionated(values, mapping, needs, notes)
        columns = [name for name in needs.accepted if name in needs.units or name in values]
        influent = Influent.constant(NAME, values, seconds, columns)
        influent = replace(influent, assumptions=notes.assumptions, warnings=notes.warnings)
        return influent if mapping.pattern is None else patterned(influent, mapping.pattern, notes)
    except Fault as fault:
        raise InputError(str(fault).removeprefix(": ")) from None


def _fractionated(
    values: dict[str, float], mapping: InfluentTable, needs: Needs, notes: Notes
) -> dict[str, float]:
    if wanted := lacking(values.keys(), needs):
        raise Fault(f"it lacks {'; '.join(wanted.values())}. Add that.")
    if idle := sorted(unused(values.keys(), needs) & values.keys()):
        raise Fault(f"{', '.join(idle)} would not be used. Give either analyses or all the components.")
    rows = {name: np.array([value]) for name, value in values.items()}
    return {name: float(row[0]) for name, row in components(rows, needs, mapping.fractions, notes).items()}
