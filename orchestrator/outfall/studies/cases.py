"""One simulation of a study, and what comes of it."""

from __future__ import annotations

from collections.abc import Hashable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

from outfall.fmus.fmu import Runtime
from outfall.fmus.recipes import Recipe
from outfall.fmus.store import check_runtime, fmus_of
from outfall.influents.series import Influent
from outfall.plant import Changes, Feed, Plant
from outfall.plants.flowsheet import METERS, Flowsheet, Terms, unit_of
from outfall.results.result import Result
from outfall.studies.keys import look_up
from outfall.studies.scaling import scaled
from outfall_kit.errors import InputError, SimulationError, suggest
from outfall_units import LIBRARY

Factors = Mapping[str, float]


def has_mean(sheet: Flowsheet, name: str, *, steady: bool) -> bool:
    """Whether the variable's mean is known. In a run, what moves must be in the time series."""

    def is_known(source: str) -> bool:
        held = source in sheet.values and sheet.variables[source].kind != "state"
        return steady or held or source in sheet.recorded or unit_of(source) in METERS

    return name in sheet.variables and all(is_known(source) for source, _ in _terms(sheet, name))


def _terms(sheet: Flowsheet, name: str) -> Terms:
    return sheet.sources.get(name, [(name, 1.0)])


@dataclass(frozen=True)
class CaseResult:
    """If the case failed, `error` says why and the rest is empty."""

    summary: dict[str, Any] = field(default_factory=dict)
    final: dict[str, float] = field(default_factory=dict)
    mean: dict[str, float] = field(default_factory=dict)
    result: Result | None = None
    error: str = ""

    def figure(self, key: str) -> float:
        """A dotted key of the summary, or else a `unit.variable` that the case asked for, as its mean."""
        if self.error:
            raise SimulationError(self.error)
        return look_up(self.summary, key, self.final | self.mean)


@dataclass(frozen=True, eq=False)
class Case:
    """Make one with `Case.of` and the others from it, so that they share one plant and one influent."""

    plant: Plant
    influent: Influent | None = None
    warmup: Influent | None = None
    # By `unit.parameter`, as for `--set`.
    values: Changes = field(default_factory=dict)
    # Factors on the influent, by column or group. The warm-up gets the same, unless it has its own.
    scale: Factors = field(default_factory=dict)
    warmup_scale: Factors | None = None
    steady: bool = False
    step: str | None = None
    evaluate_last: str | None = None
    fused: bool = False
    jacobi: bool = False
    tolerance: float | None = None
    runtime: Runtime = "native"
    # Each `unit.variable` whose last value, or whose mean over the evaluation window, is wanted.
    final: Sequence[str] = ()
    mean: Sequence[str] = ()
    # Whether the whole result is wanted, with its megabytes of time series.
    whole: bool = False

    @classmethod
    def of(cls, plant: Plant, influent: Feed | None = None, warmup: Feed | None = None, **rest: Any) -> Case:
        """Reads the influents, by default the plant's own, and refuses what no worker could run."""
        case, sheet = cls(plant, **rest), plant._flowsheet
        check_runtime(case.runtime)
        if case.fused and case.jacobi:
            raise InputError("A fused plant has no master to choose. Ask for fused or for jacobi.")
        if case.fused and not case.steady:
            sheet.refuse_foreign("fused")
        if case.steady and sheet.restless:
            raise InputError(
                f"{plant._document.label} has no steady state, because {sheet.restless[0]} changes with "
                "time. Run it instead."
            )
        for name in (*case.final, *case.mean):
            if name not in sheet.variables:
                raise InputError(f"The plant has no variable '{name}'. {suggest(name, sheet.variables)}")
        for name in case.mean:
            if not has_mean(sheet, name, steady=case.steady):
                hint = suggest(name, sheet.recorded)
                raise InputError(f"{name} is not in the time series, so a run has no mean of it. {hint}")
        window = None if case.steady else case.evaluate_last
        protocol = plant._protocol(influent, warmup, case.step, window, lasting=not case.steady)
        if sheet.source:
            case = replace(case, influent=protocol.influent, warmup=protocol.warmup)
        case.feeds()
        return case

    def changed(self, values: Changes | None = None, scale: Factors | None = None) -> Case:
        """With further values, and further factors on top of its own."""

        def times(own: Factors) -> Factors:
            return {**own, **{name: own.get(name, 1.0) * factor for name, factor in (scale or {}).items()}}

        return replace(
            self,
            values={**self.values, **(values or {})},
            scale=times(self.scale),
            warmup_scale=None if self.warmup_scale is None else times(self.warmup_scale),
        )

    def changed_plant(self) -> Plant:
        return self.plant.with_values(self.values) if self.values else self.plant

    def feeds(self) -> tuple[Influent | None, Influent | None]:
        """The influent and the warm-up, scaled."""
        if self.scale and not self.influent:
            raise InputError(f"{self.plant._document.label} has no influent unit, so there is none to scale.")
        before = self.scale if self.warmup_scale is None else self.warmup_scale
        return self.influent and scaled(self.influent, self.scale), self.warmup and scaled(
            self.warmup, before
        )

    def simulate(self, *, progress: bool = False) -> CaseResult:
        """Here and now. Unlike the executor, this raises what goes wrong."""
        plant, (influent, warmup) = self.changed_plant(), self.feeds()
        if self.steady:
            result = plant.steady(influent)
        else:
            result = plant.run(
                influent,
                warmup=warmup,
                step=self.step,
                evaluate_last=self.evaluate_last,
                fused=self.fused,
                jacobi=self.jacobi,
                tolerance=self.tolerance,
                runtime=self.runtime,
                progress=progress,
            )
        outcome, days = result._outcome, 0 if self.steady else result.summary["run"]["evaluated_days"]
        sheet = plant._flowsheet
        return CaseResult(
            result.summary,
            {name: outcome.final[name] for name in self.final},
            {
                name: sum(factor * outcome.mean(source, days) for source, factor in _terms(sheet, name))
                for name in self.mean
            },
            result if self.whole else None,
        )

    @property
    def shape(self) -> Hashable:
        """Cases of one shape need the same FMUs. A number counts only where it shapes a unit."""
        units = self.plant._flowsheet.units

        def shapes(name: str) -> bool:
            unit, _, key = name.partition(".")
            return (
                unit in units and units[unit].name in LIBRARY and key in LIBRARY[units[unit].name].structure
            )

        values = [(n, v if isinstance(v, str) or shapes(n) else None) for n, v in self.values.items()]
        return id(self.plant), self.steady, self.fused, self.runtime, *values

    def build(self, *, progress: bool) -> None:
        """Put its FMUs into this machine's cache."""
        sheet, _ = self.changed_plant()._prepared(*self.feeds(), lasting=not self.steady)
        orders: list[tuple[Recipe, Runtime]] = []
        if not sheet.fusable or not (self.steady or self.fused):
            orders += [(recipe, self.runtime) for recipe in sheet.units.values()]
        if sheet.fusable and (self.steady or self.fused or self.plant._file.run.start == "steady"):
            orders.append((sheet.fused(), "native"))
        fmus_of(orders, progress=progress)
