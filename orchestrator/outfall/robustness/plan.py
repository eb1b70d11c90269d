"""The runs of a robustness study, checked before any of them starts."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any

from outfall.builtin import DEFAULT_PRICES
from outfall.documents import Document
from outfall.files import PathLike
from outfall.plant import Feed
from outfall.robustness.perturbations import Perturbation, Weather, read_perturbations
from outfall.robustness.values import FLOW, Lacking, changed_values
from outfall.robustness.weather import file_beside, made_up
from outfall.studies.cases import Case
from outfall_kit.errors import InputError

TCI = "criteria_2002.TCI"


@dataclass
class Plan:
    document: Document
    # The key of the summary by which plants are judged.
    figure: str
    # By plant.
    nominal: dict[str, Case]
    # By plant and perturbation. One that leaves a plant as it is needs no run.
    perturbed: dict[tuple[str, str], Case] = field(default_factory=dict)
    # What the summary says of each perturbation.
    described: dict[str, dict[str, Any]] = field(default_factory=dict)
    warnings: list[str] = field(default_factory=list)


def plan_robustness(
    cases: dict[str, Case],
    perturbations: PathLike | None,
    influent: PathLike | None,
    weather: Mapping[Weather, PathLike | None],
) -> Plan:
    """`influent` and `weather` are the files that the user named, if any."""
    file, document = read_perturbations(perturbations)
    # Another weather must start from the same state as the run that it is set against.
    nominal = {name: replace(case, warmup=case.warmup or case.influent) for name, case in cases.items()}
    plan = Plan(document, file.figure or _usual_figure(cases), nominal)
    for kind, given in weather.items():
        if given is not None and all(entry.weather != kind for entry in file.perturbations.values()):
            raise InputError(f'--{kind} has no use: nothing in {document.label} has weather = "{kind}".')

    for key, perturbation in file.perturbations.items():
        changed: dict[str, tuple[Case, list[str]]] = {}
        lacking: dict[str, Lacking] = {}
        place = f"{document.place('perturbations', key)}: perturbations.{key}"
        for name, case in nominal.items():
            try:
                changed[name] = _perturbed(case, perturbation, influent, weather)
            except Lacking as fault:
                lacking[name] = fault
            except InputError as error:
                raise InputError(f"{place}, in {name}: {error}") from None
        if lacking and perturbation.optional:
            name, why = next(iter(lacking.items()))
            plan.warnings.append(f"'{key}' is left out of every index, because of {name}: {why}")
        elif not changed:
            raise InputError("\n".join(f"{place}, in {name}: {why}" for name, why in lacking.items()))
        else:
            plan.warnings += [f"{name}: '{key}' counts as no change: {why}" for name, why in lacking.items()]
            _add(plan, key, perturbation, changed)
    if not plan.described:
        raise InputError(
            f"No perturbation of {document.label} fits all these plants. Write your own, starting from "
            "`outfall init robustness-2001`, and give it with --perturbations."
        )
    return plan


def _usual_figure(cases: dict[str, Case]) -> str:
    """The paper's index, unless a price book was chosen or the plants have no such index."""
    plants = [case.plant for case in cases.values()]
    chosen = all(plant._book or plant._flowsheet.book_name != DEFAULT_PRICES for plant in plants)
    return "cost.operating" if chosen or any(TCI not in p._flowsheet.variables for p in plants) else TCI


def _add(
    plan: Plan, key: str, perturbation: Perturbation, changed: dict[str, tuple[Case, list[str]]]
) -> None:
    feeds, kind = {}, perturbation.weather
    for name, (case, driven) in changed.items():
        nominal = plan.nominal[name]
        if driven:
            plan.warnings.append(
                f"{name}: '{key}' leaves {', '.join(driven)} to the unit that drives it during the run."
            )
        if case.influent and (kind or perturbation.influent):
            feeds[case.influent.name] = case.influent.synthetic
            if case.influent.synthetic and nominal.influent and not nominal.influent.synthetic:
                plan.warnings.append(
                    f"The {kind} is synthetic, because no {kind}influent.ascii lies beside the influent. "
                    f"Give a file with --{kind}."
                )
        if feeds or case.values or case.scale:
            plan.perturbed[name, key] = case
    plan.described[key] = {
        "description": perturbation.description or key,
        "influent": "; ".join(feeds) or None,
        "synthetic": any(feeds.values()),
    }


def _perturbed(
    case: Case,
    perturbation: Perturbation,
    influent: PathLike | None,
    weather: Mapping[Weather, PathLike | None],
) -> tuple[Case, list[str]]:
    """And the names that it cannot change."""
    plant, dry, kind = case.plant, case.influent, perturbation.weather
    has_flow = dry and plant._intake.needs.units[dry.columns[0]] == FLOW
    inflow = float(dry.mean()[0, 1]) if dry and has_flow else None
    values, driven = changed_values(plant._flowsheet, perturbation, inflow)
    if kind or perturbation.influent:
        if not dry:
            raise Lacking("it has no influent.")
        wet: Feed | None = (
            (weather[kind] or file_beside(kind, plant, influent)) if kind else perturbation.influent
        )
        if kind and not wet:
            wet = made_up(kind, dry, plant._window(case.evaluate_last, dry)[0])
        read = Case.of(plant, wet, case.warmup, step=case.step, evaluate_last=case.evaluate_last)
        case = replace(case, influent=read.influent, warmup=read.warmup)
    case = replace(case.changed(values, perturbation.scale), whole=False)
    try:
        case.feeds()
    except InputError as error:
        raise Lacking(str(error)) from None
    case.changed_plant()
    return case, driven
