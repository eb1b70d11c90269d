"""Checks a study against its plant, before anything is simulated."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass, replace
from pathlib import Path
from typing import get_args

from outfall.files import PathLike
from outfall.optimization import study_file
from outfall.optimization.evaluation import asking, readings
from outfall.optimization.problem import Constraint, Figure, Load, Problem, Variable
from outfall.optimization.results import terms_in, unit_for, variable_for
from outfall.optimization.study_file import MOST_POINTS, Bounds, LoadCase, OptimizeStudy
from outfall.optimization.task import Side
from outfall.optimization.weather import with_weather
from outfall.plant import Changes, Plant
from outfall.plants.flowsheet import Flowsheet
from outfall.plants.settings import Faults
from outfall.quantities import quantity
from outfall.studies.cases import Case
from outfall.studies.study_file import Conditions, read_study, without_flags
from outfall_kit.errors import InputError, SimulationError
from outfall_units import LIBRARY

ONLY_CASE = "main"
# With `--set`, these tables are the study's. Any other dotted name is the plant's.
STUDY_TABLES = ("variables", "constraints", "run", "cases")
Fronts = Mapping[str, Sequence[float | str]]


@dataclass(frozen=True)
class Feeds:
    """The files that the caller gives."""

    influent: PathLike | None = None
    warmup: PathLike | None = None
    rain: PathLike | None = None
    storm: PathLike | None = None


def read_problem(name: PathLike, feeds: Feeds, changes: Changes, fronts: Fronts) -> Problem:
    own = {
        key: value for key, value in changes.items() if "." not in key or key.split(".")[0] in STUDY_TABLES
    }
    held = {key: value for key, value in changes.items() if key not in own}
    return _Reader(name, feeds, own, held).problem(fronts)


def check_study(name: PathLike, changes: Changes) -> tuple[str, list[str]]:
    """For `outfall check`. A key that only a summary can have is looked up in one run of its load case."""
    problem = read_problem(name, Feeds(), changes, {})
    for k, load in enumerate(problem.loads):
        if not all(variable_for(load.sheet, key) for key in problem.keys_of(k)):
            with suppress(SimulationError):
                readings(problem, k, asking(problem, k, problem.start).simulate())
    counts = {
        "variable": len(problem.variables),
        "constraint": len(problem.constraints),
        "load case": len(problem.loads),
    }
    parts = [f"{count} {word}{'s' * (count != 1)}" for word, count in counts.items()]
    goal = f"{'minimise' if problem.sign > 0 else 'maximise'} {problem.figures[problem.objective[0]].text}"
    return f"It would {goal}, with {parts[0]}, {parts[1]} and {parts[2]}.", problem.warnings


class _Reader:
    def __init__(self, name: PathLike, feeds: Feeds, own: Changes, held: Changes) -> None:
        self.study, self.document = read_study(name, "optimize", OptimizeStudy, own)
        self.feeds, self.held, self.faults = feeds, held, Faults()
        self.cases = self.study.cases or {ONLY_CASE: LoadCase()}
        self.variables: list[Variable] = []
        self.loads: list[Load] = []
        self.figures: list[Figure] = []
        self.warnings: list[str] = []

    def problem(self, fronts: Fronts) -> Problem:
        study = self.study
        self._read_loads()
        goal = "minimize" if study.maximize is None else "maximize"
        objective = []
        with self._at(goal) as place:
            objective = [self._figure(k, getattr(study, goal), place) for k in self._weighted()]
        constraints = self._constraints()
        reported: dict[str, int] = {}
        with self._at("report") as place:
            for text in study.report:
                reported |= {
                    self._name(k, text): self._figure(k, text, place) for k in range(len(self.loads))
                }
        limits = self._fronts(fronts, constraints)
        self.faults.raise_any()
        return Problem(
            study, self.document, self.variables, self.loads, self.figures, objective, constraints, reported,
            limits, self.warnings,
        )  # fmt: skip

    @contextmanager
    def _at(self, *keys: str) -> Iterator[str]:
        """A fault in the block becomes one of the study's, at that key."""
        place = keys[0] if keys[0].startswith("--") else f"{self.document.place(*keys)}: {'.'.join(keys)}"
        try:
            yield place
        except InputError as error:
            for line in without_flags(str(error)).split("\n"):
                self.faults.add(place, line)

    def _name(self, load: int, text: str) -> str:
        return f"{self.loads[load].name}:{text}" if len(self.loads) > 1 else text

    def _weighted(self) -> list[int]:
        return [k for k, load in enumerate(self.loads) if load.weight]

    def _read_loads(self) -> None:
        study = self.study
        with self._at("set" if study.set else "plant"):
            plant = study.load_plant()
        self.faults.raise_any()
        plant = plant.with_values(self.held) if self.held else plant
        shared = self._variables(plant, study.variables, "", ("variables",))
        weights = [case.weight or 0.0 for case in self.cases.values()]
        weights[0] = weights[0] if any(weights) else 1.0
        for (name, case), weight in zip(self.cases.items(), weights, strict=True):
            with self._at("cases", name, "set"):
                fixed = {key: value for key, value in case.set.items() if key not in self.held}
                changed = plant.with_values(fixed) if fixed else plant
            self.faults.raise_any()
            targets = {
                i: names
                for i, names in shared.items()
                if self.variables[i].key not in {*fixed, *case.variables}
            }
            targets |= self._variables(changed, case.variables, f"{name}:", ("cases", name, "variables"))
            self.faults.raise_any()
            changed = changed.with_values({self.variables[i].key: self.variables[i].start for i in targets})
            simulated, files, altered = self._case(changed, case)
            sheet, _ = changed._prepared(*simulated.feeds(), lasting=not simulated.steady)
            self.loads.append(Load(name, simulated, sheet, weight / sum(weights), targets, files, altered))
        self._refuse_unused()
        self.faults.raise_any()

    def _refuse_unused(self) -> None:
        for weather in ("rain", "storm"):
            if getattr(self.feeds, weather) and all(case.weather != weather for case in self.cases.values()):
                self.faults.add(
                    f"--{weather}", f'no case of the study has weather = "{weather}". Leave it out.'
                )
        if self.feeds.influent and len(self.cases) > 1 and all(c.influent for c in self.cases.values()):
            message = "each case names its own influent. Change one with --set cases.NAME.influent=FILE."
            self.faults.add("--influent", message)
        if self.feeds.warmup and all(load.case.steady for load in self.loads):
            self.warnings.append("A steady state needs no warm-up, so the one given was not used.")
        for i, variable in enumerate(self.variables):
            if not any(i in load.targets for load in self.loads):
                with self._at("variables", variable.key):
                    raise InputError("every case sets it or varies it on its own. Remove it here.")
        if not self.variables:
            self.faults.add("--set", "it holds every variable of the study, so nothing is left to vary.")

    def _case(self, plant: Plant, case: LoadCase) -> tuple[Case, dict[str, str], bool]:
        """With the files that it was given, and whether its influent differs from theirs."""
        own = {key: getattr(case, key) for key in case.model_fields_set & Conditions.model_fields.keys()}
        given = {
            key: str(Path(file).absolute()) for key, file in vars(self.feeds).items() if file is not None
        }
        flags = {key: given[key] for key in ("influent", "warmup") if key in given}
        conditions = self.study.run.model_copy(update=own | flags if len(self.cases) == 1 else flags | own)
        dry = conditions.case(plant)
        files = {key: file for key in ("influent", "warmup") if (file := getattr(conditions, key))}
        if not case.weather:
            return dry, files, bool(conditions.scale)
        if not dry.influent:
            raise InputError(f"{plant._document.label} has no influent unit, so it has no weather.")
        # Wet weather comes upon a plant that is used to the dry.
        before = None if conditions.steady else dry.warmup or dry.influent
        wet = given.get(case.weather)
        if "influent" in files:
            files.setdefault("warmup", files["influent"])
        simulated = conditions.case(plant, wet or with_weather(dry.influent, case.weather), before)
        if not wet:
            self.warnings.append(f"The {case.weather} is made up. Give your own with --{case.weather} FILE.")
        return simulated, files | ({"influent": wet} if wet else {}), not wet or bool(conditions.scale)

    def _variables(
        self, plant: Plant, table: Mapping[str, Bounds], prefix: str, path: tuple[str, ...]
    ) -> dict[int, list[str]]:
        targets = {}
        for key, bounds in table.items():
            if key in self.held:
                self.warnings.append(f"{key} was held at {self.held[key]}, as set, and did not vary.")
                continue
            with self._at(*path, key):
                variable, names = _variable(plant, key, bounds)
                targets[len(self.variables)] = names
                self.variables.append(replace(variable, name=prefix + key))
        return targets

    def _figure(self, load: int, text: str, place: str) -> int:
        for index, figure in enumerate(self.figures):
            if (figure.load, figure.text) == (load, text):
                return index
        terms = terms_in(text)
        units = [unit_for(self.loads[load].sheet, key) for key in terms]
        # Factors convert the others' units, so a sum is in that of a term without one.
        plain = [unit for unit, factor in zip(units, terms.values(), strict=True) if abs(factor) == 1]
        self.figures.append(Figure(load, text, terms, plain[0] if len(set(plain)) == 1 else "", place))
        if len(terms) > 1:
            # Their sizes say what a small breach of the sum is.
            index = len(self.figures) - 1
            for key in terms:
                self._figure(load, key, place)
            return index
        return len(self.figures) - 1

    def _constraints(self) -> list[Constraint]:
        constraints = []
        for k, (name, case) in enumerate(self.cases.items()):
            for text, entry in (self.study.constraints | case.constraints).items():
                with self._at(
                    *(("cases", name) if text in case.constraints else ()), "constraints", text
                ) as place:
                    figure = self._figure(k, text, place)
                    constraints.append(
                        Constraint(self._name(k, text), figure, _sides(entry, self.figures[figure].unit))
                    )
        return constraints

    def _fronts(self, asked: Fronts, constraints: list[Constraint]) -> dict[str, list[float]]:
        fronts = {}
        for text, values in {**self.study.fronts, **asked}.items():
            with self._at(*([f"--front {text}"] if text in asked else ["fronts", text])) as place:
                if len(values) > MOST_POINTS:
                    raise InputError(f"it has {len(values)} values. Give at most {MOST_POINTS}.")
                limited = [c.figure for c in constraints if self.figures[c.figure].text == text]
                figures = limited or [self._figure(k, text, place) for k in range(len(self.loads))]
                fronts[text] = sorted({_number(v, self.figures[figures[0]].unit, "a value") for v in values})
        return fronts


def _number(value: float | str, unit: str, name: str) -> float:
    number = quantity(value, unit, name)
    if not abs(number) < 1e100:
        raise InputError(f"{name} is {value!r:.60}, but must be a finite number.")
    return number


def _ordered(low: float, high: float) -> None:
    if low > high:
        raise InputError(f"its min of {low:g} is above its max of {high:g}. Swap them.")


def _sides(entry: study_file.Constraint, unit: str) -> dict[Side, float]:
    given = {side: value for side in get_args(Side) if (value := getattr(entry, side)) is not None}
    sides = {side: _number(value, unit, f"its {side}") for side, value in given.items()}
    if len(sides) == 2:
        _ordered(sides["min"], sides["max"])
    return {"equals": sides["min"]} if len(sides) == 2 and sides["min"] == sides["max"] else sides


def _variable(plant: Plant, key: str, bounds: Bounds) -> tuple[Variable, list[str]]:
    """With the values of the flowsheet that it sets. The plant itself judges the key and the bounds."""
    sheet = plant._flowsheet
    owner, _, name = key.partition(".")
    if owner in sheet.units and (kind := LIBRARY.get(sheet.units[owner].name)) and name in kind.structure:
        raise InputError(
            f"it changes the equations of {owner}, so it cannot vary smoothly. Run a study for each value."
        )
    names = _targets(sheet, key)
    if not names:
        plant.with_values({key: bounds.min})
        raise InputError("it is no parameter or input of a unit, so it cannot vary.")
    unit = sheet.variables[names[0]].unit
    low, high = _number(bounds.min, unit, "its min"), _number(bounds.max, unit, "its max")
    _ordered(low, high)
    for edge in (low, high):
        plant.with_values({key: edge})
    own = sheet.with_links(sheet.values).get(names[0], (low + high) / 2)
    start = min(max(own, low), high) if bounds.start is None else _number(bounds.start, unit, "its start")
    if not low <= start <= high:
        raise InputError(f"its start of {start:g} is not between its bounds, {low:g} and {high:g}.")
    return Variable(key, key, unit, low, high, start), names


def _targets(sheet: Flowsheet, key: str) -> list[str]:
    owner, _, name = key.partition(".")
    if owner == "biology":
        return [target for target, v in sheet.variables.items() if v.biological and v.name == name]
    return [key] if key in sheet.variables else []
