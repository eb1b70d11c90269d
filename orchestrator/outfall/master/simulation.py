"""A plant's steady state and its runs, coupled or fused."""

import math
from contextlib import ExitStack
from dataclasses import dataclass

import numpy as np

from outfall.durations import describe
from outfall.fmus.recipes import Recipe
from outfall.fmus.store import Runtime, fmus_of
from outfall.influents.series import Influent
from outfall.master.instance import Array, UnitFailure, running
from outfall.master.steady import find_steady_state
from outfall.master.stepper import Stepper
from outfall.plants.flowsheet import EVALUATION_START, Flowsheet
from outfall.plants.plant_file import Interpolation
from outfall.progress import task
from outfall_kit.errors import InputError, SimulationError
from outfall_kit.measures import SECONDS_PER_DAY

MOST_STEPS = 10_000_000
# A longer run records every second, third, ... step.
MOST_ROWS = 110_000
STEPS_BETWEEN_REPORTS = 32


@dataclass(frozen=True)
class Protocol:
    """How to run. Times are in seconds."""

    influent: Influent
    warmup: Influent | None
    step: float
    evaluated: float
    interpolation: Interpolation
    from_steady_state: bool
    fused: bool
    runtime: Runtime

    @property
    def warmup_seconds(self) -> float:
        return self.warmup.seconds if self.warmup else 0.0

    @property
    def end(self) -> float:
        return self.warmup_seconds + self.influent.seconds

    def name_day(self, day: float) -> str:
        warmup_days = self.warmup_seconds / SECONDS_PER_DAY
        if self.warmup and day < warmup_days:
            return f"day {day:.4g} of the warm-up"
        return f"day {day - warmup_days:.4g} of the influent"


@dataclass(frozen=True)
class Outcome:
    """`series` has a column for each of `names`, and a row for each of `days` into the influent."""

    final: dict[str, float]
    names: list[str]
    days: Array
    series: Array
    warnings: list[str]


def solve_steady(sheet: Flowsheet, influent: Influent, *, progress: bool) -> Outcome:
    (fused,) = fmus_of([(sheet.fused(), "native")], progress=progress)
    steady = find_steady_state(fused, sheet.values, influent.mean())
    if steady.complaint:
        raise SimulationError(f"The plant has no stable steady state: {steady.complaint}. Run it instead.")
    try:
        with running("", fused, influent.mean()) as plant:
            plant.enter_initialisation(sheet.values | steady.states)
            plant.exit_initialisation()
            final = sheet.with_links(sheet.values) | plant.get(plant.variables)
            # Units make their checks as they step.
            plant.step(0, 1)
    except UnitFailure as failure:
        raise SimulationError(f"In the steady state: {failure}") from None
    final |= {name: final[source] for name, source in sheet.connections.items()}
    names = _recorded(sheet)
    return Outcome(final, names, np.zeros(1), np.array([[final[name] for name in names]]), plant.warnings)


def simulate(sheet: Flowsheet, protocol: Protocol, *, progress: bool) -> Outcome:
    steps = max(1, math.ceil(protocol.end / protocol.step - 1e-9))
    if steps > MOST_STEPS:
        raise InputError(
            f"{protocol.end / SECONDS_PER_DAY:g} days at a step of {describe(protocol.step)} are more than "
            f"the limit of {MOST_STEPS} steps. Use a longer step, and check that times are in days."
        )
    recipes: dict[str, Recipe] = {"": sheet.fused()} if protocol.fused else dict(sheet.units)
    orders: list[tuple[Recipe, Runtime]] = [(recipe, protocol.runtime) for recipe in recipes.values()]
    if protocol.from_steady_state:
        orders.append((sheet.fused(), "native"))
    fmus = fmus_of(orders, progress=progress)

    values, warnings = dict(sheet.values), []
    if protocol.from_steady_state:
        steady = find_steady_state(fmus.pop(), values, (protocol.warmup or protocol.influent).mean())
        values |= steady.states
        if steady.complaint:
            warnings.append(f"The run starts from a state that is not steady: {steady.complaint}.")
    opening = (protocol.end - protocol.evaluated) / SECONDS_PER_DAY
    values |= {name: opening for name in values if name.endswith(f".{EVALUATION_START}")}
    values = sheet.with_links(values)
    rows = protocol.warmup.followed_by(protocol.influent) if protocol.warmup else protocol.influent.rows

    names = _recorded(sheet)
    with ExitStack() as stack:
        units = [
            stack.enter_context(running(name, fmu, rows)) for name, fmu in zip(recipes, fmus, strict=True)
        ]
        stepper = Stepper(units, {} if protocol.fused else sheet.connections, names, protocol.interpolation)
        try:
            stepper.initialise(values)
            days, series = _step_through(
                stepper, names, protocol, steps, _kinks(rows[:, 0], protocol.step), progress
            )
            final = values | {
                name: value for unit in units for name, value in unit.get(unit.variables).items()
            }
        except UnitFailure as failure:
            raise SimulationError(f"At {protocol.name_day(failure.day)}: {failure}") from None
    for row, column in np.argwhere(~np.isfinite(series))[:1]:
        raise SimulationError(f"At day {days[row]:.4g} of the influent: {names[column]} is no finite number.")
    return Outcome(final, names, days, series, warnings + [text for unit in units for text in unit.warnings])


def _recorded(sheet: Flowsheet) -> list[str]:
    return [name for name, v in sheet.variables.items() if v.recorded and v.kind in ("state", "output")]


def _kinks(days: Array, step: float) -> set[int]:
    """The steps that start on a row of the influent, two or more steps after the row before."""
    points = np.round(days * SECONDS_PER_DAY / step, 6)
    return set(points[1:][(points[1:] % 1 == 0) & (np.diff(points) >= 2)].astype(int).tolist())


def _step_through(
    stepper: Stepper, names: list[str], protocol: Protocol, steps: int, kinks: set[int], progress: bool
) -> tuple[Array, Array]:
    """Time is a count of steps, so it does not drift. The warm-up is not recorded."""
    step, end = protocol.step, protocol.end
    first = min(steps, math.ceil(protocol.warmup_seconds / step - 1e-9))
    points = [*range(first, steps, math.ceil((steps - first + 1) / MOST_ROWS)), steps]
    columns = np.array([stepper.columns[name] for name in names], dtype=np.intp)
    series = np.empty((len(points), len(names)))
    taken = 0
    with task("Simulating", steps, shown=progress) as advance, np.errstate(all="ignore"):
        for row, point in zip(series, points, strict=True):
            while taken < point:
                start = taken * step
                stepper.step(start, step if taken + 1 < steps else end - start, at_kink=taken in kinks)
                taken += 1
                if taken % STEPS_BETWEEN_REPORTS == 0:
                    advance(taken)
            stepper.latest.take(columns, 0, row, "clip")
    return (np.minimum(np.array(points) * step, end) - protocol.warmup_seconds) / SECONDS_PER_DAY, series
