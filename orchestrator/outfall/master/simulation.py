"""A plant's steady state and its runs, coupled or fused."""

from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass, field, replace

import numpy as np

from outfall.durations import describe
from outfall.fmus.fmu import Runtime
from outfall.fmus.recipes import Recipe
from outfall.fmus.store import fmus_of
from outfall.master.calls import Array
from outfall.master.defects import Defect
from outfall.master.instance import UnitFailure, running
from outfall.master.protocol import Protocol
from outfall.master.sampling import sampling_warnings
from outfall.master.settling import settle
from outfall.master.steady import SteadyState, checking, find_steady_state
from outfall.master.stepper import Past, Stepper
from outfall.plants.flowsheet import Flowsheet
from outfall.progress import task
from outfall_kit.errors import SimulationError
from outfall_kit.interface import EXTRAPOLATE
from outfall_kit.measures import SECONDS_PER_DAY

# With one tank's inputs held for this long, BSM1 is still right to 1 %.
LONGEST_QUIET_HOLD = 60.0


@dataclass(frozen=True)
class Outcome:
    """`series` has a column for each of `names`, and a row for each of `days` into the influent."""

    final: dict[str, float]
    names: list[str]
    days: Array
    series: Array
    warnings: list[str]
    defect: Defect | None = None
    # What the master needs to go on, as in a `SavedState`.
    past: dict[str, Past] = field(default_factory=dict)

    def last(self, name: str, days: float) -> tuple[Array, Array]:
        """The times and values of a recorded variable in the last `days`."""
        opening = self.days[-1] - days
        times = np.append(opening, self.days[self.days > opening + 1e-9])
        return times, np.interp(times, self.days, self.series[:, self.names.index(name)])

    def mean(self, name: str, days: float) -> float:
        """Over the last `days`. What was not recorded counts with its final value."""
        if not days or name not in self.names:
            return self.final[name]
        times, values = self.last(name, days)
        return float(np.trapezoid(values, times)) / days


@dataclass(frozen=True)
class Start:
    """A plant that is ready for its first step. `complaint` says why it is not steady, if it should be."""

    stepper: Stepper
    values: dict[str, float]
    complaint: str


@contextmanager
def started(sheet: Flowsheet, protocol: Protocol, *, progress: bool) -> Iterator[Start]:
    recipes: dict[str, Recipe] = {"": sheet.fused()} if protocol.fused else dict(sheet.units)
    orders: list[tuple[Recipe, Runtime]] = [(recipe, protocol.runtime) for recipe in recipes.values()]
    searched = protocol.from_steady_state and sheet.has_states
    solving = searched and sheet.fusable
    built = fmus_of([*orders, (sheet.fused(), "native")] if solving else orders, progress=progress)
    fmus = dict(zip(recipes, built, strict=False))
    with ExitStack() as stack, np.errstate(all="ignore"):
        try:
            # A foreign FMU's states cannot be copied, so the instance that settles is the one that runs.
            kept = {
                n: stack.enter_context(running(n, f, protocol.rows)) for n, f in fmus.items() if f.foreign
            }
            steady = SteadyState({})
            if solving:
                steady = find_steady_state(built[-1], sheet.made_steady(sheet.values), protocol.mean_row)
            elif searched:
                steady = settle(sheet, protocol, kept, progress=progress)
            values = sheet.with_links(protocol.with_window(sheet.values | steady.states))
            units = [
                kept.get(n) or stack.enter_context(running(n, f, protocol.rows)) for n, f in fmus.items()
            ]
            stepper = Stepper(
                units, {} if protocol.fused else sheet.exchanged, sheet.recorded, protocol.scheme
            )
            switches = {unit.prefix + EXTRAPOLATE.name: float(protocol.extrapolated) for unit in units}
            stepper.initialise(values | switches, protocol.tolerance)
            if protocol.resumes and protocol.resumes.step == protocol.step:
                stepper.go_on_from(protocol.resumes.past)
            yield Start(stepper, values, steady.complaint)
        except UnitFailure as failure:
            raise SimulationError(f"At {protocol.name_day(failure.day or 0)}: {failure}") from None


def solve_steady(sheet: Flowsheet, protocol: Protocol, *, progress: bool) -> Outcome:
    """Of the protocol, only the influent's mean and the settling step count."""
    constant = replace(protocol.influent, rows=protocol.influent.mean(), lasts=0)
    protocol = replace(
        protocol, influent=constant, warmup=None, evaluated=0, from_steady_state=True, fused=sheet.fusable
    )
    sheet = replace(sheet, values=sheet.made_steady(sheet.values))
    with started(sheet, protocol, progress=progress) as start:
        if start.complaint:
            raise SimulationError(f"The plant has no stable steady state: {start.complaint}. Run it instead.")
        final = start.values | start.stepper.read_all()
        with checking():
            start.stepper.step(0, protocol.settling_step)
    final |= {name: final[source] for name, source in sheet.connections.items()}
    row = np.array([[final[name] for name in sheet.recorded]])
    warnings = [text for unit in start.stepper.units for text in unit.warnings]
    return Outcome(final, sheet.recorded, np.zeros(1), row, warnings)


def simulate(sheet: Flowsheet, protocol: Protocol, *, progress: bool) -> Outcome:
    warnings = [
        *protocol.warnings(has_effluent=bool(sheet.only("effluent"))),
        *sampling_warnings(sheet, protocol),
    ]
    with started(sheet, protocol, progress=progress) as start:
        if not sheet.has_states:
            start.stepper.check_start()
        days, series = _step_through(start.stepper, sheet.recorded, protocol, progress)
        final = start.values | start.stepper.read_all()
    # Native FMUs refuse to give such a number.
    for row, column in np.argwhere(~np.isfinite(series))[:1] if protocol.runtime == "python" else ():
        raise SimulationError(
            f"At day {days[row]:.4g} of the influent: {sheet.recorded[column]} is no finite number."
        )
    if start.complaint:
        warnings.append(f"The run starts from a state that is not steady: {start.complaint}.")
    for unit in start.stepper.units:
        for text, day in unit.warnings.items():
            later = day and day * SECONDS_PER_DAY > 1.5 * protocol.step and not unit.fmu.foreign
            warnings.append(f"{text} This began at {protocol.name_day(day)}." if day and later else text)
        if unit.fmu.slopes == "none" and unit.fmu.interface.inlets and protocol.step > LONGEST_QUIET_HOLD:
            warnings.append(
                f"{unit.name} cannot interpolate, so its inputs are held for {describe(protocol.step)} at "
                f"a time. Check the result at a step of {describe(LONGEST_QUIET_HOLD)} or less."
            )
    return Outcome(
        final, sheet.recorded, days, series, warnings, start.stepper.meter.defect(), start.stepper.past()
    )


def _step_through(
    stepper: Stepper, names: list[str], protocol: Protocol, progress: bool
) -> tuple[Array, Array]:
    step, steps, end = protocol.step, protocol.steps, protocol.end
    recorded = protocol.recorded_steps
    points = np.append(np.arange(recorded.start, recorded.stop, recorded.step), steps)
    columns = np.array([stepper.columns[name] for name in names], dtype=np.intp)
    series = np.empty((len(points), len(names)))
    series[0] = stepper.latest[columns]
    taken, kinks = 0, () if protocol.fused else protocol.kinks()
    with task("Simulating", steps, shown=progress) as advance:
        for block in stepper.blocks(step, range(steps), end, kinks):
            first, stop = np.searchsorted(points, [taken, taken + len(block)], side="right")
            rows = block if stop - first == len(block) else block[points[first:stop] - taken - 1]
            rows.take(columns, 1, series[first:stop], "clip")
            stepper.meter.add(block)
            taken += len(block)
            advance(taken)
    return (np.minimum(points * step, end) - protocol.warmup_seconds) / SECONDS_PER_DAY, series
