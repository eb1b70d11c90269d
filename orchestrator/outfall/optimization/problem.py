"""A study as checked data: what varies, under which loads, and which results count."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from outfall.documents import Document
from outfall.master.calls import Array
from outfall.optimization.study_file import OptimizeStudy
from outfall.optimization.task import Box, Side
from outfall.plants.flowsheet import Flowsheet
from outfall.studies.cases import Case


@dataclass(frozen=True)
class Variable:
    """`name` is `key`, led by `CASE:` if it varies in that case alone."""

    name: str
    key: str
    unit: str
    low: float
    high: float
    start: float


@dataclass(frozen=True)
class Load:
    """A load case. Its `case` is at the variables' start values, and `sheet` is that case's flowsheet."""

    name: str
    case: Case
    sheet: Flowsheet
    weight: float
    # By the position of each variable that acts in it: the values of the flowsheet that it sets.
    targets: dict[int, list[str]]
    # The files that the study or the command line gave it, as `influent` and `warmup`.
    files: dict[str, str]
    # Whether its influent is one that no file holds.
    altered: bool


@dataclass(frozen=True)
class Figure:
    """A result of one load case, or a sum of results with factors. `text` is as the study has it."""

    load: int
    text: str
    terms: dict[str, float]
    unit: str
    place: str


@dataclass(frozen=True)
class Constraint:
    """`name` is its figure's text, led by `CASE:` if the study has several cases."""

    name: str
    figure: int
    sides: dict[Side, float]


@dataclass(frozen=True)
class Problem:
    study: OptimizeStudy
    document: Document
    variables: list[Variable]
    loads: list[Load]
    figures: list[Figure]
    # The figure of each load case that has a share in the objective.
    objective: list[int]
    constraints: list[Constraint]
    # The figures that are only reported, by name.
    reported: dict[str, int]
    # By the text of a figure: the values of its limit.
    fronts: dict[str, list[float]]
    warnings: list[str]

    @property
    def sign(self) -> int:
        """The objective times this is a cost."""
        return 1 if self.study.maximize is None else -1

    @cached_property
    def weights(self) -> Array:
        """The figures times these are the cost."""
        weights = np.zeros(len(self.figures))
        for index in self.objective:
            weights[index] = self.sign * self.loads[self.figures[index].load].weight
        return weights

    @cached_property
    def box(self) -> Box:
        return Box(np.array([v.low for v in self.variables]), np.array([v.high for v in self.variables]))

    @property
    def start(self) -> Array:
        return np.array([variable.start for variable in self.variables])

    def keys_of(self, load: int) -> list[str]:
        return list(dict.fromkeys(key for f in self.figures if f.load == load for key in f.terms))

    @cached_property
    def factors(self) -> Array:
        """From the results of `keys_of` each load case in turn, to the figures."""
        keys = [(load, key) for load in range(len(self.loads)) for key in self.keys_of(load)]
        return np.array(
            [[f.terms.get(key, 0.0) * (f.load == load) for load, key in keys] for f in self.figures]
        )

    def case_at(self, load: Load, design: Array) -> Case:
        return load.case.changed({self.variables[i].key: float(design[i]) for i in load.targets})

    def named(self, design: Array) -> dict[str, float]:
        return {variable.name: value for variable, value in zip(self.variables, design.tolist(), strict=True)}
