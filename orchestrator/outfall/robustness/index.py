"""Runs a robustness study, and gives the figures of Amerlinck, Gillot and Vanrolleghem (2001)."""

import math
import re
from collections import defaultdict
from collections.abc import Collection, Iterator
from dataclasses import dataclass
from typing import Any

from outfall.progress import task
from outfall.robustness.plan import TCI, Plan
from outfall.studies.cases import CaseResult
from outfall.studies.executor import Executor
from outfall_kit.errors import InputError, SimulationError

YEARLY_COSTS = {
    TCI: "Total Cost Index",
    "cost.operating": "Operating cost",
    "cost.annual_worth": "Annual worth",
}


def robustness_index(sensitivities: Collection[float]) -> float | None:
    """None if nothing changes, where it would be infinite."""
    spread = math.hypot(*sensitivities) / math.sqrt(len(sensitivities))
    return 1 / spread if spread else None


@dataclass(frozen=True)
class Assessment:
    plan: Plan
    nominal: dict[str, CaseResult]
    perturbed: dict[tuple[str, str], CaseResult]

    @classmethod
    def run(cls, plan: Plan, executor: Executor, *, progress: bool) -> "Assessment":
        """A perturbed run may fail, and the rest go on."""
        names, cases = list(plan.nominal), [*plan.nominal.values(), *plan.perturbed.values()]
        for case in cases:
            executor.prepare(case)
        answers: dict[int, CaseResult] = {}
        with task(f"Running {len(cases)} cases", len(cases), shown=progress) as advance:
            for place, answer in executor.stream(cases):
                answers[place] = answer
                advance(len(answers))
                if place < len(names):
                    _check_nominal(plan, names[place], answer)
        return cls(
            plan,
            {name: answers[place] for place, name in enumerate(names)},
            {key: answers[place] for place, key in enumerate(plan.perturbed, start=len(names))},
        )

    def overview(self) -> dict[str, Any]:
        figure, cost = self.plan.figure, next(iter(self.nominal.values())).summary["cost"]
        money = "EUR" if figure == TCI else cost["currency"]
        books = dict.fromkeys(run.summary["cost"]["price_book"] for run in self.nominal.values())
        return {
            "study": self.plan.document.label,
            "figure": figure,
            "label": YEARLY_COSTS.get(figure, figure)
            + f" by {', '.join(books)}" * figure.startswith("cost."),
            "unit": f"{money}/y" if figure in YEARLY_COSTS else "",
            "perturbations": self.plan.described,
        }

    def of_plant(self, name: str) -> dict[str, Any]:
        """What rests on a failed run is None."""
        nominal = {plant: run.figure(self.plan.figure) for plant, run in self.nominal.items()}
        reference = next(iter(nominal))
        values, theirs = self._values(name), self._values(reference)
        sensitivities = {key: (value - nominal[name]) / abs(nominal[name]) for key, value in values.items()}
        savings = {key: theirs[key] - value for key, value in values.items() if key in theirs}
        saving, blank = nominal[reference] - nominal[name], dict.fromkeys(self.plan.described)
        return {
            "index": robustness_index(sensitivities.values()) if len(values) == len(blank) else None,
            "sensitivities": blank | sensitivities,
            "nominal": nominal[name],
            "rank": 1 + sum(other < nominal[name] for other in nominal.values()),
            "perturbed": blank | values,
            "saving": saving,
            "savings": blank | savings,
            "least_saving": min(saving, *savings.values()) if len(savings) == len(blank) else None,
            "failed": {
                key: run.error for (plant, key), run in self.perturbed.items() if plant == name and run.error
            },
        }

    def warnings(self) -> Iterator[str]:
        """Of the perturbed runs, what their nominal run does not say already; each kind once."""
        yield from dict.fromkeys(self.plan.warnings)
        said: dict[tuple[str, str], dict[str, str]] = defaultdict(dict)
        for (name, key), run in self.perturbed.items():
            if run.error:
                yield f"{name} has no index, because it failed under '{key}': {run.error}"
            known = {_gist(text) for text in self.nominal[name].summary["warnings"]}
            for text in run.summary.get("warnings", ()):
                if _gist(text) not in known:
                    said[name, _gist(text)][key] = text
        for (name, _), texts in said.items():
            (key, text), *others = texts.items()
            yield f"{name}, under '{key}': {text}" + f" Likewise under {', '.join(dict(others))}." * bool(
                others
            )

    def _values(self, name: str) -> dict[str, float]:
        runs = {key: self.perturbed.get((name, key), self.nominal[name]) for key in self.plan.described}
        return {key: run.figure(self.plan.figure) for key, run in runs.items() if not run.error}


def _check_nominal(plan: Plan, name: str, run: CaseResult) -> None:
    if run.error:
        raise SimulationError(f"{name}: {run.error}")
    try:
        value = run.figure(plan.figure)
    except InputError as error:
        raise InputError(f"{plan.document.place('figure')}: figure, in {name}: {error}") from None
    if not value:
        raise InputError(
            f"{name}: {plan.figure} is 0, so it has no relative sensitivities. Name another figure in a "
            "file of perturbations."
        )


def _gist(warning: str) -> str:
    """Without its numbers, which differ from run to run."""
    return re.sub(r"(?<![\w.])[-+]?\d[\d.e+-]*", "", warning)
