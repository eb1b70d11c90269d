"""A sweep's cases, from its checked file."""

from __future__ import annotations

import math
from dataclasses import dataclass

from pydantic import ValidationError

from outfall.documents import Document
from outfall.files import PathLike
from outfall.plant import Changes, Feed, Plant
from outfall.plants.settings import Faults
from outfall.studies.cases import Case, has_mean
from outfall.studies.sampling import Array, Distribution, latin_hypercube
from outfall.studies.study_file import read_study, without_flags
from outfall.sweeping.feeds import FILES, Feeds, folder_of_files
from outfall.sweeping.measures import measure_of
from outfall.sweeping.sweep_file import Limit, SweepFile
from outfall_kit.errors import InputError

SCALE = "scale."
EFFLUENT_MEAN = "effluent.mean."
# Those of them that a plant has.
USUAL_RESULTS = [
    *(EFFLUENT_MEAN + name for name in ("S_NH", "S_NO", "TN", "TSS", "COD", "BOD5")),
    "effluent.violations.*.percent",
    *(f"criteria.{name}" for name in ("EQ", "AE", "PE", "sludge", "OCI")),
    "criteria_2002.TCI",
    "figures.*.value",
    *(f"cost.{name}" for name in ("investment", "operating", "npv", "annual_worth")),
]


@dataclass(frozen=True)
class Plan:
    """Every point of the grid gets the same samples. Cases count through the samples, then the last list."""

    file: SweepFile
    document: Document
    # By the influent file that the grid names, or else by "": the case with nothing varied, and its files.
    bases: dict[str, tuple[Case, Feeds]]
    grid: dict[str, list[float | str]]
    uncertain: dict[str, Distribution]
    drawn: dict[str, Array]
    # Result keys, in which * stands for any text. Each of the `required` must be found.
    results: list[str]
    required: list[str]
    limits: dict[str, Limit]
    # For a limit of the plant's that is itself varied: the name of that input.
    moving_limits: dict[str, str]
    # What the file's [set] and the command line hold still.
    held: Changes
    # The varied values under which the influent's file reads differently.
    reading: list[str]

    @property
    def base(self) -> Case:
        return next(iter(self.bases.values()))[0]

    @property
    def samples(self) -> int:
        return self.file.samples if self.uncertain else 1

    @property
    def count(self) -> int:
        return math.prod(map(len, self.grid.values())) * self.samples

    @property
    def inputs(self) -> list[str]:
        return [*self.grid, *self.uncertain]

    def point(self, index: int) -> dict[str, float | str]:
        """The grid's values in a case, counted from 0."""
        rest, values = index // self.samples, {}
        for name, levels in reversed(self.grid.items()):
            rest, level = divmod(rest, len(levels))
            values[name] = levels[level]
        return dict(reversed(values.items()))

    def values(self, index: int) -> dict[str, float | str]:
        return self.point(index) | {name: float(x[index % self.samples]) for name, x in self.drawn.items()}

    def case(self, index: int, *, read: bool = True) -> Case:
        """With `read`, its influent is read under its own values, which may raise an InputError."""
        values = self.values(index)
        base, feeds = self.bases[str(values.pop(FILES, ""))]
        case = _changed(base, values)
        return feeds.read_for(case, {n: values[n] for n in self.reading}) if read and self.reading else case

    def __str__(self) -> str:
        points = self.count // self.samples
        parts = [f"{points} grid point{'s' * (points > 1)}"] * bool(self.grid)
        parts += [f"{self.samples} sample{'s' * (self.samples > 1)} (seed {self.file.seed})"] * bool(
            self.uncertain
        )
        how = "steady state" if self.base.steady else "fused run" if self.base.fused else "coupled run"
        cases = f"{self.count} {how}{'s' * (self.count > 1)} of {self.base.plant._document.label}"
        return f"{cases}: {' times '.join(parts) or 'nothing varies'}."


def check_study(study: PathLike, changes: Changes) -> tuple[str, list[str]]:
    plan = read_plan(study, None, None, changes)
    feeds = filter(None, (feed for base, _ in plan.bases.values() for feed in (base.influent, base.warmup)))
    return str(plan), [
        *plan.base.plant._flowsheet.warnings,
        *(text for feed in feeds for text in feed.warnings),
    ]


def read_plan(study: PathLike, influent: Feed | None, warmup: Feed | None, changes: Changes) -> Plan:
    """A change such as `samples` or `run.steady` is the study's. One of a varied value holds that still."""
    own = {name: value for name, value in changes.items() if "." not in name or name.startswith("run.")}
    held = {name: value for name, value in changes.items() if name not in own}
    file, document = read_study(study, "sweep", SweepFile, own)
    factors = {name: value for name, value in (file.set | held).items() if name.startswith(SCALE)}
    of_plant = file.model_copy(update={"set": {n: v for n, v in file.set.items() if n not in factors}})
    plant = of_plant.load_plant({n: v for n, v in held.items() if n not in factors}, document)
    sheet, faults = plant._flowsheet, Faults()

    grid = {name: levels for name, levels in file.grid.items() if name not in held}
    if influent is not None or FILES in own:
        grid.pop(FILES, None)
    limits = {EFFLUENT_MEAN + name: Limit(max=most) for name, most in sheet.limits.items()}
    moving = {
        EFFLUENT_MEAN + name.removeprefix("limits."): name
        for name in (*file.grid, *file.uncertain)
        if name.startswith("limits.") and name not in held
    }
    stated = {key if "." in key else EFFLUENT_MEAN + key: limit for key, limit in file.limits.items()}
    limits |= dict.fromkeys(moving, Limit(max=0)) | stated
    for key in [key for key in stated if "*" in key]:
        faults.add(document.place("limits", key), f"limits.{key}: a limit is on one result. Name it in full.")
    required = list(dict.fromkeys([*(file.results or ()), *limits]))
    variables = [key for key in required if has_mean(sheet, key, steady=file.run.steady)]
    factors = {n: v for n, v in factors.items() if n in held or n not in (*file.grid, *file.uncertain)}
    files: dict[str, Feed | None] = {
        str(name): folder_of_files(document) / str(name) for name in grid.get(FILES, ())
    }
    bases = {}
    for name, source in (files or {"": influent}).items():
        base = _changed(file.run.case(plant, source, warmup, mean=variables), factors)
        base.feeds()
        bases[name] = base, Feeds(file.run, source, warmup)

    uncertain = {}
    for name, spread in file.uncertain.items():
        try:
            if name not in held:
                uncertain[name] = (
                    spread.converted(name, measure_of(sheet, name)) if spread else _price_range(plant, name)
                )
        except InputError as error:
            faults.add(document.place("uncertain", name), str(error))
        except ValidationError as error:
            faults.add(document.place("uncertain", name), f"{name}: {error.errors()[0]['msg']}")
    drawn = latin_hypercube(uncertain, file.samples, file.seed)
    extremes: dict[str, list[float | str]] = {}
    for name, levels in grid.items():
        if name == FILES:
            continue
        numbers = sorted(level for level in levels if not isinstance(level, str))
        extremes[name] = [*numbers[:1], *numbers[-1:], *(level for level in levels if isinstance(level, str))]
        if fault := _fault_in(base, name, extremes[name]):
            faults.add(document.place("grid", name), fault)
    for name, sample in drawn.items():
        extremes[name] = [float(sample.min()), float(sample.max())]
        if fault := _fault_in(base, name, [float(sample[sample.argsort()[len(sample) // 2]])]):
            faults.add(document.place("uncertain", name), fault)
        elif fault := _fault_in(base, name, extremes[name]):
            remedy = "Narrow its distribution, or cut that off with low and high."
            faults.add(document.place("uncertain", name), f"in a sample, {fault} {remedy}")
    faults.raise_any()
    return Plan(
        file=file,
        document=document,
        bases=bases,
        grid=grid,
        uncertain=uncertain,
        drawn=drawn,
        results=list(dict.fromkeys([*(file.results or USUAL_RESULTS), *limits])),
        required=required,
        limits=limits,
        moving_limits={key: name for key, name in moving.items() if key not in stated},
        held={name: value for name, value in (file.set | held).items() if name not in extremes},
        reading=[
            name
            for name, values in extremes.items()
            if any(f.depend_on(b, name, values) for b, f in bases.values())
        ],
    )


def _changed(base: Case, values: Changes) -> Case:
    factors = {}
    for name in [name for name in values if name.startswith(SCALE)]:
        try:
            factors[name.removeprefix(SCALE)] = float(values[name])
        except (ValueError, TypeError):
            raise InputError(f"{name} is {values[name]!r}. Give a plain factor, such as 1.1.") from None
    return base.changed(
        {name: value for name, value in values.items() if not name.startswith(SCALE)}, factors
    )


def _fault_in(base: Case, name: str, values: list[float | str]) -> str:
    """What is wrong with one of these values by itself."""
    try:
        for value in values:
            case = _changed(base, {name: value})
            case.changed_plant()
            case.feeds()
    except InputError as error:
        return without_flags(str(error)).partition("\n")[0]
    return ""


def _price_range(plant: Plant, name: str) -> Distribution:
    sheet = plant._flowsheet
    ranges = {f"cost.{key}": price.range for key, price in sheet.book.prices.items() if price.range}
    if name not in ranges:
        others = f" It has one for {', '.join(ranges)}." if ranges else ""
        raise InputError(f"{sheet.book_name} has no range for {name}. Give low and high.{others}")
    return Distribution(low=ranges[name][0], high=ranges[name][1])
