"""Where a run stopped, and how another goes on from there."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field, replace

from outfall.fmus.recipes import UnitRecipe
from outfall.fmus.store import interface_of
from outfall.master.stepper import Past
from outfall.plants.flowsheet import METERS, Flowsheet, unit_of
from outfall_kit.errors import InputError
from outfall_kit.interface import ELAPSED, WINDOW

NAMES_SHOWN = 5


def refuse_unsavable(sheet: Flowsheet) -> None:
    if foreign := [name for name, unit in sheet.units.items() if not isinstance(unit, UnitRecipe)]:
        raise InputError(
            f"The plant's state cannot be saved or restored, because Outfall cannot see inside "
            f"{', '.join(foreign)}. Pass the earlier influent with --warmup instead."
        )


def carried(sheet: Flowsheet) -> list[str]:
    """All that a unit remembers, but for its totals and means: each run has its own."""
    return [
        name
        for name, variable in sheet.variables.items()
        if variable.kind in ("state", "integral", "sampled")
        and unit_of(name) not in METERS
        and not variable.name.startswith(WINDOW)
    ]


@dataclass(frozen=True)
class SavedState:
    name: str
    # How long the plant has run, through all its stops.
    days: float
    states: Mapping[str, float]
    # The master's step, and what it exchanged last.
    step: float = 0
    past: Mapping[str, Past] = field(default_factory=dict)

    def applied_to(self, sheet: Flowsheet) -> Flowsheet:
        """The plant at this state. Units with clocks or schedules of their own carry on with them."""
        refuse_unsavable(sheet)
        wanted = carried(sheet)
        known = {name: self.states[name] for name in wanted if name in self.states}
        if wanted and not known:
            raise InputError(
                f"{self.name} has none of this plant's states, such as {wanted[0]}. Start from a state "
                "that was saved from this plant, or from one with the same names."
            )
        units, values = dict(sheet.units), sheet.values | known
        for name in dict.fromkeys(map(unit_of, self.states)) if self.days else ():
            recipe = units.get(name)
            if isinstance(recipe, UnitRecipe) and name != sheet.source and interface_of(recipe).timed:
                rows_passed = self.days if interface_of(recipe).tables else 0
                units[name] = replace(recipe, resumed=True, rows_passed=rows_passed)
                values[f"{name}.{ELAPSED.name}"] = self.days

        # A steady state has nothing but continuous states.
        lacking = [n for n in wanted if n not in known and (self.days or sheet.variables[n].kind == "state")]
        unused = [name for name in self.states if name not in known]
        warnings = list(sheet.warnings)
        if lacking:
            warnings.append(
                f"{self.name} lacks {_some(lacking)}, for which the plant's start values were used."
            )
        if unused:
            warnings.append(f"{self.name} has {_some(unused)}, which this plant does not.")
        return replace(sheet.with_units(units), values=values, warnings=warnings)


def _some(names: list[str]) -> str:
    more = len(names) - NAMES_SHOWN
    return ", ".join(names[:NAMES_SHOWN]) + (f" and {more} more" if more > 0 else "")
