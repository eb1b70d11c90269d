"""Plants side by side: what each costs, and when one overtakes the first."""

from __future__ import annotations

import math
import os
from collections.abc import Iterable, Iterator
from typing import TYPE_CHECKING, Any

from outfall.files import PathLike
from outfall.fmus.fmu import Runtime
from outfall.plant import Changes, Plant, load
from outfall.plants.plant_file import checked_tolerance
from outfall.results.folder import REPORT, SUMMARY, summary_text, write_results
from outfall.results.result import Result
from outfall.results.summary import FORMAT
from outfall.studies.cases import Case, CaseResult
from outfall_kit.errors import InputError, SimulationError
from outfall_kit.interface import identifier_from

if TYPE_CHECKING:
    from plotly.graph_objects import Figure


class Comparison:
    """What `outfall.compare` returns. `results` has each plant's `Result`, by name."""

    def __init__(self, summary: dict[str, Any], results: dict[str, Result]) -> None:
        self.summary, self.results = summary, results

    def plot(self, *variables: str) -> Figure:
        """A plotly figure of variables such as "effluent.S_NH" in all plants. With none, of their NPVs."""
        from outfall.report.charts import plotly_figure
        from outfall.report.comparison import comparison_chart

        return plotly_figure(comparison_chart(self, variables))

    def save(self, folder: PathLike) -> None:
        """Write `summary.json` and `report.html`, and each plant's own files into a numbered folder."""
        from outfall.report.comparison import comparison_page

        files = {
            f"{number}-{identifier_from(name)[-60:]}/{file}": content
            for number, (name, result) in enumerate(self.results.items(), start=1)
            for file, content in result._files().items()
        }
        write_results(
            folder, {**files, REPORT: comparison_page(self).html(), SUMMARY: summary_text(self.summary)}
        )

    def _repr_html_(self) -> str:
        from outfall.report.comparison import comparison_tables

        return comparison_tables(self).fragment()


def compare(
    plants: Iterable[PathLike],
    influent: PathLike | None = None,
    *,
    warmup: PathLike | None = None,
    step: str | None = None,
    evaluate_last: str | None = None,
    fused: bool = False,
    jacobi: bool = False,
    tolerance: float | None = None,
    runtime: Runtime = "native",
    set: Changes | None = None,
    prices: PathLike | None = None,
    robustness: bool = False,
    perturbations: PathLike | None = None,
    rain: PathLike | None = None,
    storm: PathLike | None = None,
    workers: int | None = None,
    scheduler: str | None = None,
    progress: bool = False,
) -> Comparison:
    """Run each plant alike, and set the others against the first.

    `robustness` adds the paper's eight perturbed runs of each, and `perturbations` those of a file instead.
    """
    robustness = robustness or perturbations is not None
    if not robustness and (rain or storm):
        raise InputError("Rain and storms are part of the Robustness Index. Ask for it with --robustness.")
    loaded = _load_alike(plants, set, prices)
    # Where no plant can be fused, asking for it is an error.
    coupled = [name for name, plant in loaded.items() if fused and not plant._flowsheet.fusable]
    coupled = coupled if len(coupled) < len(loaded) else []
    common: dict[str, Any] = {
        "step": step,
        "evaluate_last": evaluate_last,
        "jacobi": jacobi,
        "runtime": runtime,
    }
    common["tolerance"] = None if tolerance is None else checked_tolerance(tolerance)
    cases = {
        name: Case.of(plant, influent, warmup, fused=fused and name not in coupled, whole=True, **common)
        for name, plant in loaded.items()
    }
    remarks = [f"{name} holds a foreign unit, so it ran coupled, not fused." for name in coupled]
    if not robustness:
        return _compared(loaded, _run(cases, workers, scheduler, progress=progress), remarks)

    from outfall.robustness.index import Assessment
    from outfall.robustness.plan import plan_robustness
    from outfall.studies.executor import Executor

    plan = plan_robustness(cases, perturbations, influent, {"rain": rain, "storm": storm})
    with Executor(workers, scheduler, progress=progress) as executor:
        assessment = Assessment.run(plan, executor, progress=progress)
    comparison = _compared(loaded, assessment.nominal, [*remarks, *assessment.warnings()])
    comparison.summary["robustness"] = assessment.overview()
    comparison.summary["plants"] = {
        name: summary | {"robustness": assessment.of_plant(name)}
        for name, summary in comparison.summary["plants"].items()
    }
    return comparison


def _load_alike(
    plants: Iterable[PathLike], changes: Changes | None, prices: PathLike | None
) -> dict[str, Plant]:
    names = [plants] if isinstance(plants, str | os.PathLike) else list(plants)
    loaded = {str(name): load(name, set=changes, prices=prices) for name in names}
    if len(loaded) != len(names) or not loaded:
        raise InputError("Name one plant or more to compare, and each only once.")
    money = {name: f"{p._flowsheet.book.currency} of {p._flowsheet.book.year}" for name, p in loaded.items()}
    if len({*money.values()}) > 1:
        listed = ", ".join(f"{name} in {kind}" for name, kind in money.items())
        raise InputError(
            f"The plants are priced in different money: {listed}. Give them one book with --prices."
        )
    return loaded


def _run(
    cases: dict[str, Case], workers: int | None, scheduler: str | None, *, progress: bool
) -> dict[str, CaseResult]:
    """A few runs are not worth starting workers for, unless those are asked for."""
    runs = {}
    if workers is None and scheduler is None:
        for name, case in cases.items():
            try:
                runs[name] = case.simulate(progress=progress)
            except SimulationError as error:
                raise SimulationError(f"{name}: {error}") from None
        return runs

    from outfall.studies.executor import Executor

    with Executor(workers, scheduler, progress=progress) as executor:
        runs = dict(zip(cases, executor.run(list(cases.values()), "Running the plants"), strict=True))
    if failures := [f"{name}: {run.error}" for name, run in runs.items() if run.error]:
        raise SimulationError("\n".join(failures))
    return runs


def _compared(plants: dict[str, Plant], runs: dict[str, CaseResult], remarks: list[str]) -> Comparison:
    results = {name: run.result for name, run in runs.items() if run.result}
    reference, *others = results
    pairs = {name: (plants[name], results[name]) for name in results}
    summary: dict[str, Any] = {
        "format": FORMAT,
        "reference": reference,
        "plants": {name: result.summary for name, result in results.items()},
        "ranking": sorted(results, key=lambda name: results[name].summary["cost"]["npv"]),
        "differences": {name: _difference(pairs[reference], pairs[name]) for name in others},
        "warnings": [*_warnings(results), *remarks],
    }
    return Comparison(summary, results)


def _warnings(results: dict[str, Result]) -> Iterator[str]:
    for name, result in results.items():
        yield from (f"{name}: {text}" for text in result.summary["warnings"])
    terms = {(r.summary["cost"]["interest_rate"], r.summary["cost"]["lifetime"]) for r in results.values()}
    if len(terms) > 1:
        yield "The plants differ in interest or lifetime, so their NPVs do not compare."
    if any(
        value and name.startswith("cost.items.") and name.endswith((".life", ".escalation"))
        for result in results.values()
        for name, value in result._outcome.final.items()
    ):
        yield "Payback leaves out replacements and escalation, which are in use. Go by the NPV."


def _difference(first: tuple[Plant, Result], other: tuple[Plant, Result]) -> dict[str, Any]:
    old, new = (result.summary["cost"] for _, result in (first, other))
    change = {key: new[key] - old[key] for key in ("investment", "operating", "npv", "annual_worth")}
    extra, saving, interest = change["investment"], -change["operating"], new["interest_rate"]
    payback = extra / saving if extra > 0 and saving > 0 else None
    discounted = payback
    if payback and interest:
        discounted = (
            -math.log1p(-interest * payback) / math.log1p(interest) if interest * payback < 1 else None
        )

    before, after = _riding_on_prices(*first), _riding_on_prices(*other)
    break_even = {}
    for name in [name for name in after if name in before and before[name][0] == after[name][0]]:
        # The difference in NPV is a straight line in this price.
        value, swing = after[name][0], after[name][1] - before[name][1]
        if (
            value
            and abs(swing) > 1e-9 * abs(new["npv"])
            and (level := value * (1 - change["npv"] / swing)) > 0
        ):
            unit = other[0]._flowsheet.book.prices[name].unit
            break_even[name] = {"value": level, "unit": unit, "cheaper": "above" if swing < 0 else "below"}
    return change | {
        "payback_years": payback,
        "discounted_payback_years": discounted,
        "break_even": break_even,
    }


def _riding_on_prices(plant: Plant, result: Result) -> dict[str, tuple[float, float]]:
    """For each price that its items are proportional to: its value, and their NPV."""
    book, items = plant._flowsheet.book, result.summary["cost"]["items"]
    return {
        name: (result._outcome.final[f"cost.{name}"], sum(items[item]["npv"] for item in riding))
        for name, price in book.prices.items()
        if price.is_money and (riding := book.items_proportional_to(name))
    }
