"""The step at which another master gives our answer, found by running the plant as that master would."""

import math
from dataclasses import replace

from outfall.durations import describe
from outfall.master.protocol import Protocol
from outfall.master.simulation import Outcome, simulate
from outfall.plants.flowsheet import Flowsheet
from outfall_kit.errors import SimulationError
from outfall_kit.measures import SECONDS_PER_DAY

# Each divides a minute, and so the rows of any usual influent.
STEPS = (60.0, 30.0, 15.0, 5.0)
TOLERANCE = 1e-3
LONGEST_TRIAL = 14 * SECONDS_PER_DAY


def safe_step(sheet: Flowsheet, protocol: Protocol, *, progress: bool) -> tuple[float, list[str]]:
    """The longest step that keeps every effluent mean and the NPV near the fused plant's, and warnings."""
    influent = protocol.influent.first(LONGEST_TRIAL)
    trial = replace(
        protocol, influent=influent, warmup=None, evaluated=min(protocol.evaluated, influent.seconds)
    )
    exact = simulate(sheet, replace(trial, fused=True), progress=False)
    names = [name for name in exact.final if name.startswith(f"{sheet.only('effluent')}.mean.")] + [
        "cost.npv"
    ]

    def error(outcome: Outcome) -> float:
        # Below 0.01 g/m3, a concentration's last digits matter to no one.
        return max(abs(outcome.final[n] - exact.final[n]) / max(abs(exact.final[n]), 0.01) for n in names)

    steps = [step for step in STEPS if step <= protocol.step] or [protocol.step]
    hopeless_above = math.inf
    for step in steps:
        if step > hopeless_above and step != steps[-1]:
            continue
        try:
            jacobi = replace(trial, step=step, scheme="jacobi", extrapolated=True)
            missed = error(simulate(sheet, jacobi, progress=progress))
        except SimulationError as failure:
            verdict = f"it fails. {failure}"
            continue
        if missed <= TOLERANCE:
            return step, []
        # The error falls with the square of the step, at best.
        hopeless_above = step * math.sqrt(2 * TOLERANCE / missed)
        verdict = f"it is off by {100 * missed:.2g} %."
    return step, [
        f"Under another master, even at a step of {describe(step)}, {verdict} Export one .fmu instead."
    ]
