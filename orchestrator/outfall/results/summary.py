"""The summary of a run or a steady state. docs/commands.md lists its keys."""

import math
from collections.abc import Iterable, Iterator, Mapping
from typing import Any

import numpy as np

from outfall.influents.series import Influent
from outfall.master.protocol import Protocol
from outfall.master.simulation import Outcome
from outfall.plants.flowsheet import METERS, Flowsheet, structural, unit_of
from outfall.plants.plant_file import ReportedFigure
from outfall.results.costs import cost_summary
from outfall.results.loops import control_warnings, loop_criteria
from outfall.results.process_warnings import process_warnings
from outfall.results.samples import Samples
from outfall_kit.errors import SimulationError
from outfall_kit.measures import SECONDS_PER_DAY

FORMAT = 1
BALANCE_TOLERANCE = 1e-3
PERCENTILES_OF = ("S_NH", "TN", "TSS")

Summary = dict[str, Any]


def steady_summary(plant: str, sheet: Flowsheet, influent: Influent, outcome: Outcome) -> Summary:
    return _common(plant, sheet, [influent], outcome, 0) | {
        "units": _filled(_unit_tree(sheet), outcome.final)
    }


def run_summary(plant: str, sheet: Flowsheet, protocol: Protocol, outcome: Outcome) -> Summary:
    influents = [protocol.influent, *filter(None, [protocol.warmup])]
    summary = _common(plant, sheet, influents, outcome, protocol.evaluated / SECONDS_PER_DAY)
    samples = Samples(outcome, protocol.evaluated)
    if sheet.only("effluent"):
        summary["effluent"] |= _compliance(sheet, samples)
    summary["loops"] = loop_criteria(sheet, samples)
    summary["warnings"] += control_warnings(sheet, outcome)
    summary["run"] = {
        "warmup": protocol.warmup.name if protocol.warmup else None,
        "start_from": protocol.resumes.name if protocol.resumes else None,
        "days": protocol.influent.seconds / SECONDS_PER_DAY,
        "evaluated_days": protocol.evaluated / SECONDS_PER_DAY,
        "step_seconds": protocol.step,
        "interpolation": "hold" if protocol.scheme == "jacobi" else protocol.scheme,
        "jacobi": protocol.scheme == "jacobi",
        "fused": protocol.fused,
        "tolerance": protocol.tolerance,
        "runtime": protocol.runtime,
    }
    return summary


def _common(
    plant: str, sheet: Flowsheet, influents: list[Influent], outcome: Outcome, days: float
) -> Summary:
    if not all(map(math.isfinite, outcome.final.values())):
        name = next(name for name, value in outcome.final.items() if not math.isfinite(value))
        raise SimulationError(
            f"At the end of the run: {name} is no finite number. Check the unit's parameters."
        )

    def outputs(unit: str) -> Summary:
        return _filled(_output_tree(sheet).get(unit, {}), outcome.final)

    water, balance = {}, outputs("balance")
    if effluent := sheet.only("effluent"):
        water = {
            "effluent": outputs(effluent),
            **{name: outputs(name) for name in ("criteria", "criteria_2002")},
        }
    elif (sink := sheet.units.get("effluent")) and sink.name == "route_sink":
        water = {"effluent": outputs("effluent")}
    doubts = list(_balance_warnings(balance)) if balance and sheet.balanced else []
    if lost := [outcome.final[name] for name in sheet.totals.get("solids_lost", ())]:
        balance["solids"] = max(lost, key=abs)
    warnings = [*sheet.warnings, *(text for i in influents for text in i.warnings), *outcome.warnings]
    warnings[:0] = process_warnings(sheet, outcome)
    return {
        "format": FORMAT,
        "plant": plant,
        "influent": {"name": influents[0].name, "synthetic": influents[0].synthetic},
        **water,
        "figures": {name: _figure(sheet, outcome, figure, days) for name, figure in sheet.figures.items()},
        "cost": cost_summary(sheet, outcome, outputs("cost"), days),
        "balance": balance,
        "assumptions": [*sheet.assumptions, *(text for i in influents for text in i.assumptions)],
        "warnings": list(dict.fromkeys([*warnings, *doubts])),
    }


def _figure(sheet: Flowsheet, outcome: Outcome, figure: ReportedFigure, days: float) -> Summary:
    unit, (_, values) = sheet.variables[figure.of].unit, outcome.last(figure.of, days)
    mean = outcome.mean(figure.of, days)
    if figure.take == "total":
        return {
            "value": mean * days,
            "unit": unit.removesuffix("/d") if unit.endswith("/d") else f"({unit}).d",
        }
    taken = {"mean": mean, "max": values.max(), "min": values.min(), "travel": np.abs(np.diff(values)).sum()}
    return {"value": float(taken[figure.take]), "unit": unit}


def _balance_warnings(balance: Mapping[str, float]) -> Iterator[str]:
    unexplained = {"COD": balance["COD"], "nitrogen": balance["N"] - balance["N_settler"]}
    for name, share in unexplained.items():
        if abs(share) > BALANCE_TOLERANCE:
            yield (
                f"The {name} balance is off by {100 * share:.2g} % of the inflow. Use a shorter step, "
                "and give all units the same i_XB and i_XP."
            )
    if abs(balance["N"]) > BALANCE_TOLERANCE >= abs(unexplained["nitrogen"]):
        yield (
            f"The nitrogen balance is off by {100 * balance['N']:.2g} % of the inflow, because the "
            "settler model conserves solids but not the nitrogen in them."
        )


def _compliance(sheet: Flowsheet, samples: Samples) -> Summary:
    effluent = sheet.only("effluent")
    violations = {}
    for name, limit in sheet.limits.items():
        above = samples[f"{effluent}.{name}"] > limit
        violations[name] = {
            "limit": limit,
            "days": float(above.mean() * samples.days),
            "percent": float(above.mean() * 100),
            "count": int(np.sum(np.diff(above.astype(int), prepend=0) == 1)),
        }
    p95 = {
        name: float(np.percentile(samples[f"{effluent}.{name}"], 95, method="hazen"))
        for name in PERCENTILES_OF
    }
    return {"p95": p95, "violations": violations}


@structural
def _unit_tree(sheet: Flowsheet) -> Summary:
    kinds = ("state", "input", "parameter", "output")
    return _tree(
        name for name, v in sheet.variables.items() if v.kind in kinds and unit_of(name) not in METERS
    )


@structural
def _output_tree(sheet: Flowsheet) -> Summary:
    """Of the effluent and the meters, but for what they add to the plant's totals."""
    shown = {sheet.only("effluent"), *METERS}
    outputs = (name for name, v in sheet.variables.items() if v.kind == "output" and not v.total)
    return _tree(name for name in outputs if unit_of(name) in shown)


def _tree(names: Iterable[str]) -> Summary:
    """Nested at the dots, with the whole name at each leaf."""
    tree: Summary = {}
    for name in names:
        *groups, leaf = name.split(".")
        branch = tree
        for group in groups:
            branch = branch.setdefault(group, {})
        branch[leaf] = name
    return tree


def _filled(tree: Summary, values: Mapping[str, float]) -> Summary:
    return {
        key: _filled(entry, values) if type(entry) is dict else values[entry]
        for key, entry in tree.items()
        if type(entry) is dict or entry in values
    }
