"""Which influent a plant gets, how it is read for that plant, and what it changes in the plant."""

import tomllib
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

from pydantic import ValidationError

from outfall import durations
from outfall.documents import Document
from outfall.files import PathLike
from outfall.influents.constant import constant_influent
from outfall.influents.mapping import InfluentTable
from outfall.influents.needs import COMPOSITION, Needs
from outfall.influents.series import TEMPERATURE, Influent
from outfall.plants.flowsheet import Flowsheet
from outfall.plants.plant_file import PlantFile
from outfall.plants.settings import gather_settings
from outfall.quantities import quantity
from outfall_kit.errors import InputError, suggest

# A file, or within Outfall one that has been read.
Feed = PathLike | Influent
Changes = Mapping[str, float | str]
# For each of a plant's totals, the flow in m3/d that one unit of it usually takes: 10 h in the tanks, and
# 15 m/d over the settlers.
USUAL_FLOW = {"reactor_volume": 2.4, "settler_area": 15.0}
# The parameters of a source that records replace.
OWN_FIGURES = ("flow", "soluble_bod", "solids")


def split_changes(changes: Changes) -> tuple[Changes, Changes]:
    """Those of the plant's units, and those of its [influent] table."""
    reading = {
        name: value
        for name, value in changes.items()
        if name.startswith("influent.") and name.split(".")[1] in InfluentTable.model_fields
    }
    return {name: value for name, value in changes.items() if name not in reading}, reading


def changed_mapping(mapping: InfluentTable, changes: Changes) -> InfluentTable:
    """With values such as `influent.fractions.S_S`."""
    content = mapping.model_dump(exclude_unset=True)
    for name, value in changes.items():
        if not split_changes({name: value})[1]:
            known = [f"influent.{key}" for key in InfluentTable.model_fields]
            raise InputError(f"--set {name}: an influent has no such setting. {suggest(name, known)}")
        *path, key = name.split(".")[1:]
        table = content
        for step in path:
            table[step] = table[step] if isinstance(table.get(step), dict) else {}
            table = table[step]
        if isinstance(value, str) and value.startswith("["):
            with suppress(tomllib.TOMLDecodeError):
                value = tomllib.loads(f"list = {value}")["list"]
        table[key] = value if key == "sheet" or "only" in path or isinstance(value, list) else _typed(value)
    try:
        return InfluentTable.model_validate(content)
    except ValidationError as error:
        fault: Any = error.errors()[0]
        cause = "there is no such setting." if fault["type"] == "extra_forbidden" else f"{fault['msg']}."
        cause = str(fault["ctx"]["error"]) if fault["type"] == "value_error" else cause
        raise InputError(f"--set influent.{'.'.join(map(str, fault['loc']))}: {cause}") from None


def _typed(value: float | str) -> Any:
    if not isinstance(value, str):
        return value if isinstance(value, bool | int | dict) else float(value)
    for kind in (int, float):
        with suppress(ValueError):
            return kind(value)
    return {"false": False, "true": True}.get(value, value)


@dataclass(frozen=True)
class Intake:
    """A plant's side of its influents."""

    document: Document
    file: PlantFile
    sheet: Flowsheet
    mapping: InfluentTable
    changes: Changes

    def __post_init__(self) -> None:
        """Faults of the plant file show as it is loaded."""
        if self.sheet.source and self.mapping.columns:
            from outfall.influents.reader import given_columns

            try:
                given_columns(self.mapping, self.needs)
            except InputError as error:
                raise InputError(f"{self.document.place('influent', 'columns')}: {error}") from None
        if self.sheet.source and isinstance(self.file.run.influent, dict):
            self.influent()

    @cached_property
    def needs(self) -> Needs:
        sheet, source = self.sheet, self.sheet.source
        values = sheet.with_links(sheet.values)
        units = {
            column: (
                sheet.variables.get(f"{source}.outlet.{column}") or sheet.variables[f"{source}.{column}"]
            ).unit
            for column in sheet.source_columns
            if column != TEMPERATURE or not sheet.only("influent")
        }
        sizes = [
            factor * sum(values.get(name, 0) for name in sheet.totals.get(total, ()))
            for total, factor in USUAL_FLOW.items()
        ]
        constant = self.file.run.influent
        if isinstance(constant, dict) and units.get("Q") == "m3/d":
            with suppress(InputError):
                sizes.append(quantity(constant.get("Q", 0), "m3/d"))
        composition = {key: values.get(f"{source}.{key}", usual) for key, usual in COMPOSITION.items()}
        return Needs(units, composition, tuple(size for size in sizes if size))

    def influent(self, given: Feed | None = None) -> Influent:
        """What is given, else the plant file's own, else the synthetic one."""
        run, label = self.file.run, self.document.label
        if not self.sheet.source:
            self._refuse_any(given, run.influent)
            return Influent.constant("the plant's own feed", {}, durations.seconds(run.duration))
        if given is None and isinstance(run.influent, dict):
            try:
                return constant_influent(
                    run.influent, durations.seconds(run.duration), self.mapping, self.needs
                )
            except InputError as error:
                raise InputError(f"{self.document.place('run', 'influent')}: run.influent: {error}") from None
        if found := self._read(given, run.influent):
            return found
        if self._records_switch:
            ones, seconds = dict.fromkeys(self.needs.units, 1.0), durations.seconds(run.duration)
            return replace(
                Influent.constant("the plant's own figures", ones, seconds, list(ones)), relative=True
            )
        if not self.needs.is_asm1:
            raise InputError(
                f"{label} has no influent. Give a file with --influent, or constant values under [run], as "
                f"influent = {{ {', '.join(f'{name} = ...' for name in self.needs.units)} }}."
            )
        return Influent.built_in()

    @property
    def _records_switch(self) -> str:
        """The parameter of a source that has figures of its own, which studies can vary like any other."""
        return name if (name := f"{self.sheet.source}.from_records") in self.sheet.values else ""

    def warmup(self, given: Feed | None = None) -> Influent | None:
        if not self.sheet.source:
            self._refuse_any(given, self.file.run.warmup)
        return self._read(given, self.file.run.warmup)

    def own_files(self) -> list[Influent]:
        """Those that the plant file names."""
        named = (self.file.run.influent, self.file.run.warmup) if self.sheet.source else ()
        return [feed for name in named if (feed := self._read(None, name))]

    def alike(self, influent: Influent, warmup: Influent | None) -> tuple[Influent, Influent | None]:
        """Both with a temperature, if either has one or the plant asks for one."""
        if warmup and influent.relative:
            raise InputError(
                f"{self.document.label} has a warm-up but no influent. Give one with --influent."
            )
        known = [feed for feed in (influent, warmup) if feed and TEMPERATURE in feed.columns]
        if not known and not (self.sheet.source and TEMPERATURE in self.sheet.source_columns):
            return influent, warmup
        degrees = float(known[0].mean()[0, 1 + known[0].columns.index(TEMPERATURE)]) if known else None
        return influent.with_temperature(degrees), warmup and warmup.with_temperature(degrees)

    def changes_for(self, influent: Influent) -> Changes:
        """What the influent sets in the plant, where the plant does not say otherwise."""
        changes: dict[str, float | str] = {}
        if TEMPERATURE in influent.columns and (source := self.sheet.only("influent")):
            changes[f"{source}.temperature_column"] = 1
            changes |= dict.fromkeys(self._unset(TEMPERATURE, "degC"), f"{source}.{TEMPERATURE}")
        if (switch := self._records_switch) and self.sheet.values[switch] != (not influent.relative):
            changes[switch] = float(not influent.relative)
        if influent.start_hour:
            changes |= dict.fromkeys(self._unset("hour_at_start", "h"), influent.start_hour)
        return changes

    def noted(self, influent: Influent) -> Influent:
        """With a word on what it replaces, and on who takes its temperature."""
        own = [name for key in OWN_FIGURES if (name := f"{self.sheet.source}.{key}") in self.changes]
        if own and self._records_switch and not influent.relative:
            unused = f"{influent.name} replaces the plant's own figures, so {', '.join(own)} had no effect."
            influent = replace(influent, warnings=[*influent.warnings, unused])
        if TEMPERATURE not in influent.columns or not self.sheet.only("influent"):
            return influent
        takers = [name.partition(".")[0] for name in self._unset(TEMPERATURE, "degC")]
        note = f"The influent's temperature was given to {', '.join(takers)}."
        return (
            replace(influent, assumptions=list(dict.fromkeys([*influent.assumptions, note])))
            if takers
            else influent
        )

    def _unset(self, key: str, unit: str) -> list[str]:
        given = gather_settings(self.document, self.file, self.changes)
        return [
            name
            for name, v in self.sheet.variables.items()
            if (v.name, v.unit) == (key, unit) and name not in given
            if v.kind == ("input" if key == TEMPERATURE else "parameter")
        ]

    def _read(self, given: Feed | None, in_file: object) -> Influent | None:
        if isinstance(given, Influent):
            if [name for name in given.columns if name in self.needs.units] != list(self.needs.units):
                raise InputError(
                    f"{self.document.label} needs an influent of {', '.join(self.needs.units)}, "
                    f"which {given.name} is not."
                )
            return given
        if given is None and isinstance(in_file, str):
            given = self.document.path.parent / in_file
        if given is None:
            return None
        # Only a run on a file waits for the reader's import.
        from outfall.influents.reader import read_influent

        return read_influent(given, self.mapping, self.needs)

    def _refuse_any(self, *feeds: object) -> None:
        if any(feeds):
            raise InputError(
                f"{self.document.label} has no influent unit, so it takes no influent or warm-up."
            )
