"""Whether a coupled run's step was short enough.

The master's running estimate is nearly free, but only says that the step is suspect: noise and switches
raise it too. So a suspect run is set against one with no coupling error, and the advice is tried first.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace

from outfall.durations import describe
from outfall.master.defects import TRACE
from outfall.master.protocol import SAMPLE_SECONDS, Protocol
from outfall.master.sampling import sampling_warnings
from outfall.master.simulation import Outcome, simulate
from outfall.plants.flowsheet import Flowsheet
from outfall.progress import task
from outfall_kit.errors import SimulationError

WARNED_ERROR = 0.008
ADVISED_ERROR = 0.004
# As a share of the inflow.
SUSPECT_LEAK = 1e-3
# In seconds. Those below 15 minutes divide it, as they must to meet the rows of most influents.
ROUND_STEPS = (86400, 21600, 3600, 900, 300, 180, 150, 60, 30, 15, 10, 5, 2, 1)
# All trials together take no more steps than this.
MOST_TRIAL_STEPS = 200_000

CONCENTRATIONS = ("S_NH", "S_NO", "TSS", "COD", "BOD5", "TN")
TOTALS = (
    *(f"criteria.{name}" for name in ("EQ", "AE", "PE", "ME", "sludge", "OCI")),
    *(f"criteria_2002.{name}" for name in ("EQ", "AE", "PE", "sludge", "TCI")),
    "cost.operating",
)


@dataclass(frozen=True)
class Miss:
    """The result that differs most between two runs."""

    share: float
    name: str


def guarded(sheet: Flowsheet, protocol: Protocol, *, progress: bool) -> Outcome:
    """The run, with a warning if its step made it wrong."""
    try:
        outcome = simulate(sheet, protocol, progress=progress)
    except SimulationError as error:
        if sheet.fusable and not protocol.fused and _runs_fused(sheet, protocol):
            raise SimulationError(
                f"{error}\nFused, the plant runs to the end, so a step of {describe(protocol.step)} may be "
                "too long for it. Use a shorter step, or a fused run."
            ) from None
        raise
    if not outcome.defect or not (outcome.defect.is_suspect or _leaks(outcome)):
        return outcome
    with task("Checking the step", 1, shown=progress):
        finding = _finding(sheet, replace(protocol, runtime="native"), outcome)
    if not finding:
        return outcome
    warning = (
        f"A step of {describe(protocol.step)} is too long for the connection {outcome.defect.connection}"
        f"{finding}"
    )
    return replace(outcome, warnings=[warning, *outcome.warnings])


def _leaks(outcome: Outcome) -> bool:
    """A fused plant loses nothing, but for the nitrogen of its settler."""
    COD, N, settler = (outcome.final.get(f"balance.{name}", 0) for name in ("COD", "N", "N_settler"))
    return max(abs(COD), abs(N - settler)) > SUSPECT_LEAK


def _finding(sheet: Flowsheet, protocol: Protocol, outcome: Outcome) -> str:
    trials = _trials(sheet, protocol)
    if sheet.fusable:
        try:
            exact = _fused(sheet, protocol)
        except SimulationError as error:
            return f", and the run fails when it is fused, so do not trust it. {error}"
        miss = _worst(sheet, outcome, exact)
        if miss.share < WARNED_ERROR:
            return ""
        good = next((s for s, trial in trials if _worst(sheet, trial, exact).share < ADVISED_ERROR), None)
        return f": {_wording(miss)} the fused plant's. {_advice(good)}, or a fused run."

    longer, before = protocol.step, outcome
    for step, trial in trials:
        if _worst(sheet, before, trial).share < ADVISED_ERROR:
            if (miss := _worst(sheet, outcome, trial)).share < WARNED_ERROR:
                return ""
            return f": {_wording(miss)} that at {describe(step)}. {_advice(longer)}."
        longer, before = step, trial
    return ", perhaps: no two steps that could be tried gave one result. Compare with a shorter step."


def _fused(sheet: Flowsheet, protocol: Protocol) -> Outcome:
    step = min(protocol.step, SAMPLE_SECONDS)
    return simulate(sheet, replace(protocol, fused=True, step=step, runtime="native"), progress=False)


def _runs_fused(sheet: Flowsheet, protocol: Protocol) -> bool:
    try:
        _fused(sheet, protocol)
    except SimulationError:
        return False
    return True


def _trials(sheet: Flowsheet, protocol: Protocol) -> Iterator[tuple[float, Outcome]]:
    """Runs at ever shorter steps, each at most half the last, that divide every sampling period."""
    longest, left = protocol.step / 2, float(MOST_TRIAL_STEPS)
    for step in ROUND_STEPS:
        trial = replace(protocol, step=step)
        if step > longest or any(sampling_warnings(sheet, trial)):
            continue
        longest, left = step / 2, left - protocol.end / step
        if left < 0:
            return
        try:
            yield step, simulate(sheet, trial, progress=False)
        except SimulationError:
            continue


def _worst(sheet: Flowsheet, outcome: Outcome, reference: Outcome) -> Miss:
    effluent, ours, theirs = sheet.only("effluent"), outcome.final, reference.final
    floors = {f"{effluent}.mean.{name}": TRACE for name in ("Q", *CONCENTRATIONS)} | dict.fromkeys(
        TOTALS, 1.0
    )
    misses = (
        Miss(abs(ours[name] - theirs[name]) / max(abs(theirs[name]), floor), name)
        for name, floor in floors.items()
        if name in ours and name in theirs
    )
    return max(misses, key=lambda miss: miss.share, default=Miss(0, ""))


def _wording(miss: Miss) -> str:
    return f"{miss.name} is {100 * miss.share:.{1 if miss.share < 0.1 else 0}f} % off"


def _advice(step: float | None) -> str:
    return f"Use a step of {describe(step)}" if step else "Use a much shorter step"
