"""The steady state of a plant that cannot be fused, found by running it under the constant influent."""

import math
from contextlib import ExitStack

import numpy as np

from outfall.fmus.store import fmus_of
from outfall.master.instance import Instance, running
from outfall.master.protocol import Protocol
from outfall.master.steady import SteadyState, searching
from outfall.master.stepper import Stepper
from outfall.plants.flowsheet import METERS, Flowsheet, unit_of
from outfall.progress import task
from outfall_kit.measures import SECONDS_PER_DAY

# Whole weeks keep a foreign unit's daily and weekly schedules in phase with the run that follows.
WEEK = 7 * SECONDS_PER_DAY
MOST_WEEKS = 52
# The largest relative change in a week.
SETTLED = 1e-5


def settle(
    sheet: Flowsheet, protocol: Protocol, foreign: dict[str, Instance], *, progress: bool
) -> SteadyState:
    """Leaves the `foreign` instances settled, and returns the states of all other units."""
    followed = {unit_of(source) for source in sheet.connections.values()}
    names = [name for name in sheet.units if name not in METERS or name in followed]
    fmus = fmus_of([(sheet.units[name], "native") for name in names], progress=progress)
    steps = math.ceil(WEEK / protocol.settling_step)
    with ExitStack() as stack, searching(), task("Settling", MOST_WEEKS, shown=progress) as advance:
        units = [
            foreign.get(name) or stack.enter_context(running(name, fmu, protocol.mean_row))
            for name, fmu in zip(names, fmus, strict=True)
        ]
        states = [name for name, variable in sheet.variables.items() if variable.kind == "state"]
        stepper = Stepper(units, sheet.exchanged, states, "quadratic")
        stepper.initialise(sheet.with_links(sheet.made_steady(sheet.values)), SETTLED)
        columns = [stepper.columns[name] for name in states]
        for week in range(MOST_WEEKS):
            before = stepper.latest[columns]
            for _ in stepper.blocks(WEEK / steps, range(week * steps, (week + 1) * steps), (week + 1) * WEEK):
                pass
            advance(week + 1)
            change = np.abs(stepper.latest[columns] - before) / (1 + np.abs(before))
            if change.max(initial=0) < SETTLED:
                break
    for instance in foreign.values():
        instance.head_start = (week + 1) * WEEK
    reached = dict(zip(states, stepper.latest[columns].tolist(), strict=True))
    if change.max(initial=0) < SETTLED:
        return SteadyState(reached)
    return SteadyState(
        reached, f"{states[change.argmax()]} still moves after {MOST_WEEKS} weeks of constant influent"
    )
