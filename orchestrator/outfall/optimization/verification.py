"""The answer, simulated afresh from nothing that the search has left behind."""

from dataclasses import dataclass, replace

import numpy as np

from outfall.influents.series import Influent
from outfall.master.calls import Array
from outfall.master.simulation import simulate
from outfall.optimization.evaluation import UNSETTLED, asking, readings
from outfall.optimization.problem import Problem
from outfall.results.summary import steady_summary
from outfall.studies.cases import Case, CaseResult
from outfall.studies.executor import Executor
from outfall.studies.parcels import Failure, attempt
from outfall_kit.measures import SECONDS_PER_DAY

# How long coupled FMUs must stay at a steady state. The last day is evaluated.
DAYS_HELD = 3
NITRIFIERS = "X_BA"
# In g/m3.
WASHED_OUT = 1e-3


@dataclass(frozen=True)
class Verdict:
    """`figures` and `results` are those to report: as `outfall steady` or `outfall run` would give them."""

    figures: Array | None
    results: list[CaseResult]
    # As coupled FMUs. For a dynamic case they are `figures` too.
    coupled: Array | None
    # None if a case neither is a steady state nor starts from one.
    stable: bool | None
    # The load cases in which no tank has nitrifiers.
    washed_out: list[str]
    errors: list[str]


def verify(problem: Problem, design: Array, executor: Executor) -> Verdict:
    cases = [asking(problem, k, design) for k in range(len(problem.loads))]
    cases = [case if case.steady else replace(case, fused=False) for case in cases]
    shown = problem.figures[problem.objective[0]].load
    cases[shown] = replace(cases[shown], whole=True)
    for case in cases:
        executor.prepare(replace(case, steady=False, fused=False))
    answers = executor.map(_afresh, cases)
    errors = [
        f"In case {load.name}: {answer.error}" if len(cases) > 1 else answer.error
        for load, answer in zip(problem.loads, answers, strict=True)
        if isinstance(answer, Failure)
    ]
    found = [answer for answer in answers if not isinstance(answer, Failure)]
    if errors:
        return Verdict(None, [], None, None, [], errors)

    def figures(results: list[CaseResult]) -> Array:
        found: Array = problem.factors @ np.concatenate(
            [readings(problem, k, r) for k, r in enumerate(results)]
        )
        return found

    results = [one.result for one in found]
    stable = [one.stable for one in found]
    return Verdict(
        figures(results),
        results,
        figures([one.coupled for one in found]) if all(not one.coupled.error for one in found) else None,
        False if False in stable else None if None in stable else True,
        [load.name for load, one in zip(problem.loads, found, strict=True) if one.washed_out],
        [one.coupled.error for one in found if one.coupled.error],
    )


@dataclass(frozen=True)
class _Fresh:
    result: CaseResult
    coupled: CaseResult
    stable: bool | None
    washed_out: bool


def _afresh(case: Case) -> _Fresh:
    plant = case.changed_plant()
    sheet = plant._flowsheet
    tanks = [name for name, v in sheet.variables.items() if v.kind == "state" and v.name == NITRIFIERS]
    result = replace(case, final=tanks).simulate()
    washed_out = bool(tanks) and max(result.final.values()) < WASHED_OUT
    if case.steady:
        # Only a stable state is accepted as the steady one, and a plant that is not fused was run to it.
        held = attempt(_held, case) if sheet.fusable else result
        return _Fresh(
            result, CaseResult(error=held.error) if isinstance(held, Failure) else held, True, washed_out
        )
    settled = not any(text.startswith(UNSETTLED) for text in result.summary["warnings"])
    return _Fresh(result, result, settled if plant._file.run.start == "steady" else None, washed_out)


def _held(case: Case) -> CaseResult:
    """Where coupled FMUs get to from the steady state, under its constant influent."""
    plant = case.changed_plant()
    sheet, protocol = plant._prepared(case.feeds()[0], step=case.step, lasting=False)
    sheet, rows = (
        replace(sheet, values=sheet.made_steady(sheet.values)),
        np.repeat(protocol.mean_row, 2, axis=0),
    )
    rows[1, 0] = DAYS_HELD
    constant: Influent = replace(protocol.influent, rows=rows, lasts=DAYS_HELD * SECONDS_PER_DAY)
    protocol = replace(protocol, influent=constant, evaluated=SECONDS_PER_DAY, from_steady_state=True)
    outcome = simulate(sheet, protocol, progress=False)
    summary = steady_summary(plant._document.label, sheet, constant, outcome)
    return CaseResult(summary, mean={name: outcome.final[name] for name in case.mean})
