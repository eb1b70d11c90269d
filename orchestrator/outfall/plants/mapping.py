"""Gives a foreign FMU our names and units, by the `mapping` table of its unit."""

import re
from collections.abc import Callable, Iterator, Mapping
from contextlib import suppress

from outfall.fmus.fmu import Fmu
from outfall.fmus.foreign import Description, TheirVariable, known_measure
from outfall.plants.plant_file import MappedVariable, MappingTable
from outfall_kit.errors import InputError, suggest
from outfall_kit.interface import EXTRAPOLATE, Interface, Kind, Variable, check_name, fmi_name
from outfall_kit.measures import Measure, parse_measure
from outfall_units import TOTALS

# How a pattern's placeholder shows the spelling that it stands for.
SPELLINGS: dict[str, Callable[[str], str]] = {
    "{S_NH}": lambda name: name,
    "{SNH}": lambda name: name.replace("_", ""),
    "{Snh}": lambda name: name.replace("_", "").capitalize(),
    "{snh}": lambda name: name.replace("_", "").lower(),
    "{s_nh}": lambda name: name.lower(),
}


class Mapper:
    """`stream` has the members of the plant's streams and their units."""

    def __init__(self, theirs: Description, mapping: MappingTable, stream: Mapping[str, str]) -> None:
        self._theirs, self._mapping, self._stream = theirs, mapping, stream
        self._variables: dict[str, Variable] = {}
        self._sources: dict[str, TheirVariable] = {}
        self._conversions: dict[str, tuple[float, float]] = {}
        self.without_units: list[str] = []

    def fmu(self) -> Fmu:
        theirs = self._theirs
        inlets = self._ports("input", self._mapping.inlets)
        outlets = self._ports("output", self._mapping.outlets)
        for name, entry in self._mapping.variables.items():
            self._add_named(name, entry)
        for name in self._unmapped():
            # FMUs from Outfall write `flow` as `flow_`.
            ours = name[:-1] if fmi_name(name[:-1]) == name else name
            with suppress(InputError):
                self._add(check_name(ours, dots=True), MappedVariable(name=name), None)

        inputs = {self._sources[name].name: name for name, v in self._variables.items() if v.kind == "input"}
        feedthrough = {
            name: [
                inputs[known]
                for known in theirs.feedthrough.get(self._sources[name].name, ())
                if known in inputs
            ]
            for name, variable in self._variables.items()
            if variable.kind == "output"
        }
        variables = tuple(self._variables.values())
        return Fmu(
            folder=theirs.folder,
            identifier=theirs.identifier,
            guid=theirs.guid,
            interface=Interface(
                theirs.identifier, theirs.description, variables, inlets, outlets, feedthrough, {}
            ),
            references={name: source.reference for name, source in self._sources.items()},
            slopes="first" if theirs.interpolates else "none",
            version=theirs.version,
            foreign=True,
            conversions=self._conversions,
            seconds_per_time_unit=parse_measure(self._mapping.time_unit).factor,
        )

    def _unmapped(self) -> list[str]:
        taken = {source.name for source in self._sources.values()} | {EXTRAPOLATE.name}
        return [name for name in self._theirs.variables if name not in taken]

    def _ports(self, kind: Kind, given: Mapping[str, Mapping[str, MappedVariable]]) -> dict[str, list[str]]:
        ports = given or {port: {} for port in self._ports_with_our_names(kind)}
        for port, table in ports.items():
            for key in table.keys() - {"pattern", *self._stream}:
                raise InputError(f"a stream has no '{key}'. {suggest(key, ['pattern', *self._stream])}")
            pattern = table.get("pattern", MappedVariable(name=f"{port}.{{S_NH}}"))
            placeholder = next((p for p in SPELLINGS if p in pattern.name), None)
            if placeholder is None:
                raise InputError(f"the pattern of {port} must hold one of {', '.join(SPELLINGS)}.")
            for member, unit in self._stream.items():
                name = pattern.name.replace(placeholder, SPELLINGS[placeholder](member))
                # A unit given with the pattern is that of the concentrations that it fits.
                fits = pattern.unit and parse_measure(pattern.unit).exponents == parse_measure(unit).exponents
                entry = table.get(member) or MappedVariable(name=name, unit=pattern.unit if fits else None)
                self._add(f"{port}.{member}", entry, unit, kind)
        return {port: list(self._stream) for port in ports}

    def _ports_with_our_names(self, kind: Kind) -> Iterator[str]:
        variables = self._theirs.variables
        for name, variable in variables.items():
            port = re.fullmatch(r"([A-Za-z]\w*)\.Q", name, re.ASCII)
            if (
                port
                and variable.kind == kind
                and all(f"{port[1]}.{member}" in variables for member in self._stream)
            ):
                yield port[1]

    def _add_named(self, name: str, entry: float | MappedVariable) -> None:
        if not isinstance(entry, float):
            self._add(name, entry, TOTALS.get(name))
        elif name in TOTALS:
            self._variables[name] = Variable(name, "parameter", TOTALS[name], "A constant", entry, total=name)
        else:
            raise InputError(f"{name} is a number, but only a total can be. {suggest(name, TOTALS)}")

    def _add(self, name: str, entry: MappedVariable, unit: str | None, kind: Kind | None = None) -> None:
        candidates = [n for n, variable in self._theirs.variables.items() if kind in (None, variable.kind)]
        if entry.name not in candidates:
            hint = suggest(entry.name, candidates)
            raise InputError(
                f"{name} needs the real {kind or 'variable'} '{entry.name}', which the FMU lacks. {hint}"
            )
        source = self._theirs.variables[entry.name]
        if any(
            f"{a}.".startswith(f"{b}.")
            for other in self._variables
            for a, b in ((name, other), (other, name))
        ):
            raise InputError(f"the name '{name}' is used twice. Choose another.")
        if source.kind != "output" and source in self._sources.values():
            raise InputError(f"'{entry.name}' is mapped twice, so it would be set twice. Map it once.")

        measure = parse_measure(entry.unit) if entry.unit else source.measure
        unit = unit or entry.plant_unit or TOTALS.get(name)
        if unit and measure is None:
            self.without_units.append(entry.name)
        factor, offset = _conversion(entry, measure, unit) if unit and measure else (1.0, 0.0)
        if entry.negate:
            factor = -factor
        if unit is None:
            # A unit that we cannot read, or read differently, is as good as none.
            unit = entry.unit or (source.unit if _reads_as(source.unit, measure) else "")

        def ours(value: float | None) -> float | None:
            return None if value is None else factor * value + offset

        low, high = (source.high, source.low) if entry.negate else (source.low, source.high)
        self._variables[name] = Variable(
            name,
            source.kind,
            unit,
            source.description,
            ours(source.start),
            at_least=ours(low),
            at_most=ours(high),
            total=name if name in TOTALS else "",
            recorded=kind is None or name.endswith(".Q"),
        )
        self._sources[name] = source
        if (factor, offset) != (1, 0):
            self._conversions[name] = (factor, offset)


def _reads_as(unit: str, measure: Measure | None) -> bool:
    read = known_measure(unit)
    return bool(read and measure and read.factor_to(measure) == 1)


def _conversion(entry: MappedVariable, theirs: Measure, unit: str) -> tuple[float, float]:
    ours = parse_measure(unit)
    if theirs.exponents != ours.exponents:
        raise InputError(
            f"the unit of '{entry.name}' cannot be converted to {unit}. If the FMU declares it wrongly, "
            f'write {{ name = "{entry.name}", unit = "..." }}.'
        )
    return float(f"{theirs.factor / ours.factor:.14g}"), (theirs.offset - ours.offset) / ours.factor
