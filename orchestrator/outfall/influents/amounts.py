"""Each quantity's values in Outfall's unit, from its columns or its constant."""

from dataclasses import dataclass, field

import numpy as np

from outfall.influents.cells import Array, Cells
from outfall.influents.column_units import LOAD, converter, is_of_kind, is_unit, states_basis
from outfall.influents.doubts import flow_misfit, unit_doubt
from outfall.influents.headings import Heading
from outfall.influents.layout import Layout
from outfall.influents.mapping import Column
from outfall.influents.needs import Needs
from outfall.influents.notes import Fault, Notes, counted, listed, setting
from outfall.influents.numerals import NumberReader
from outfall.influents.series import TEMPERATURE
from outfall.influents.vocabulary import squashed
from outfall_kit.errors import InputError

WARMEST = 45
# Headings that may mean the ion's mass as well as its nitrogen's.
IONS = {"nh4", "nh3", "ammonium", "ammonia", "no3", "nitrate", "nitrat"}


@dataclass
class AmountReader:
    body: dict[int, Cells]
    layout: Layout
    given: dict[str, Column]
    needs: Needs
    numbers: NumberReader
    notes: Notes
    # The unit in which each quantity was read, and those for which that was assumed.
    units: dict[str, str] = field(default_factory=dict)
    assumed: list[str] = field(default_factory=list)

    def read(self) -> dict[str, Array]:
        """A column with no value at all is left out."""
        flow = self.needs.flow
        names = [name for name in self.needs.readable if name in self.layout.columns and name != "time"]
        values: dict[str, Array] = {}
        flows = self._columns(flow, None) if flow in names else []
        total = np.sum(flows, axis=0) if flows else None
        for name in names:
            try:
                columns = (
                    flows
                    if name == flow
                    else self._columns(name, self._constant_flow() if total is None else total)
                )
            except Fault as fault:
                if not (self.layout.is_benchmark and name == TEMPERATURE):
                    raise
                self.notes.warnings.append(f"{self.notes.name}{fault} The temperature was not used.")
                continue
            if not np.isnan(column := self._joined(name, columns, flows)).all():
                values[name] = column
        if assumed := [name for name in self.assumed if name in values]:
            units = {
                self.units[name]: [n for n in assumed if self.units[n] == self.units[name]]
                for name in assumed
            }
            said = "; ".join(f"{unit} for {listed(names)}" for unit, names in units.items())
            self.notes.assume(f"where it gives no unit, these were assumed: {said}.")
        if flow in values and flow not in assumed and self.needs.usual_flows:
            mean = float(np.nanmean(values[flow]))
            if misfit := flow_misfit(mean, self.needs):
                self.notes.warn(f"its mean flow of {mean:.4g} m3/d does not suit {misfit}.")
        return values

    def constants(self) -> dict[str, float]:
        return {name: constant(name, c, self.needs) for name, c in self.given.items() if c.value is not None}

    def _constant_flow(self) -> Array:
        return np.array(self.constants().get(self.needs.flow, np.nan))

    def _joined(self, name: str, columns: list[Array], flows: list[Array]) -> Array:
        """Several inlets: their flows add up, and the rest is weighted by them."""
        if len(columns) == 1 or name == self.needs.flow:
            return np.asarray(np.sum(columns, axis=0))
        if len(columns) != len(flows):
            raise Fault(
                f"[influent] gives {name} {len(columns)} columns. Give the flow as many, in that order."
            )
        total = np.sum(flows, axis=0)
        loads = np.sum([np.where(q == 0, 0, q * c) for q, c in zip(flows, columns, strict=True)], axis=0)
        return np.asarray(loads / np.where(total > 0, total, np.nan))

    def _columns(self, name: str, flow: Array | None) -> list[Array]:
        return [self._column(name, index, flow) for index in self.layout.columns[name]]

    def _column(self, name: str, index: int, flow: Array | None) -> Array:
        cells, heading, ours = self.body[index], self.layout.header.headings[index], self.needs.readable[name]
        values, unit = self.numbers.amounts(cells), self._unit(name, heading)
        self.units[name] = unit or ours
        if np.isnan(values).all():
            return values
        is_load = flow is not None and ours == "g/m3" and is_of_kind(unit, LOAD)
        if unit:
            try:
                factor, offset = converter(unit, LOAD if is_load else ours)
            except InputError as error:
                remedy = f"Correct the heading, or give {setting(f'columns.{name}.unit', ours)}."
                line = self.layout.header.row.line
                raise Fault(
                    f"'{unit}' cannot be converted to {ours}: {error} {remedy}", line, cells.label
                ) from None
            values = np.round(values * factor + offset, 11) if offset else values * factor
        else:
            self._assume_unit(name, heading, values, cells)
        if is_load and flow is not None:
            values = values / np.where(flow > 0, flow, np.nan)
        self._remark(name, heading, unit, values, cells)
        return values

    def _assume_unit(self, name: str, heading: Heading, values: Array, cells: Cells) -> None:
        self.assumed += [name] * (name not in self.assumed)
        doubt = unit_doubt(name, values, self.needs) if len(self.layout.columns[name]) == 1 else ""
        if "load" in heading.words:
            doubt = f"a load needs its unit, as in {setting(f'columns.{name}.unit', 'kg/d')}."
        if doubt and self.layout.is_benchmark and name == "S_ALK":
            self.notes.warn(doubt)
        elif doubt:
            raise Fault(doubt, self.layout.header.row.line, cells.label)

    def _unit(self, name: str, heading: Heading) -> str:
        own = "" if squashed(heading.unit) == "" else heading.unit
        if not (asked := self.given[name].unit if name in self.given else None):
            return own
        if is_unit(own) and squashed(own) != squashed(asked):
            self.notes.warn(
                f"'{heading.text}' was read in {asked}, as set under [influent], and not in {own}."
            )
        return asked

    def _remark(self, name: str, heading: Heading, unit: str, values: Array, cells: Cells) -> None:
        if name == TEMPERATURE:
            for row in np.flatnonzero((values < 0) | (values > WARMEST))[:1]:
                remedy = f"Correct it, or leave the column out with {setting('columns.temperature', False)}."
                raise cells.fault(row, f"{values[row]:.4g} degC is not from 0 to {WARMEST}. {remedy}")
        if not states_basis(unit) and squashed(heading.label) in IONS:
            self.notes.assume(f"'{heading.text}' was taken to be expressed as nitrogen.")
        if not states_basis(unit) and name == "S_ALK" and is_of_kind(unit, "g/m3"):
            self.notes.assume(f"'{heading.text}' was taken to be expressed as CaCO3.")
        if name in ("COD", "BOD5", "TSS", "TKN", "TN") and (zeros := np.count_nonzero(values == 0)):
            self.notes.warn(
                f"{name} is 0 in {counted(int(zeros), 'row')}. If that means not measured, give "
                f"{setting('missing', 0)}."
            )


def constant(name: str, column: Column, needs: Needs) -> float:
    factor, offset = converter(column.unit, needs.readable[name]) if column.unit else (1.0, 0.0)
    return round((column.value or 0) * factor + offset, 11)
