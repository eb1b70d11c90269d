"""Gives every input and parameter its source: a number, other variables, or a plant-wide total."""

from collections import defaultdict

from outfall.plants.flowsheet import Terms, unit_of
from outfall.plants.settings import Faults, Setting
from outfall.quantities import quantity
from outfall_kit.errors import InputError, suggest
from outfall_kit.interface import Variable
from outfall_kit.measures import parse_measure


class Signals:
    """After `apply`, `values`, `links` and `connections` are those of the `Flowsheet`."""

    def __init__(self, variables: dict[str, Variable], streams: dict[str, str], faults: Faults) -> None:
        self._variables, self._faults = variables, faults
        self._follows = {name: [source] for name, source in streams.items()}
        self._places: dict[str, str] = {}
        self.values = {
            name: variable.start or 0.0
            for name, variable in variables.items()
            if variable.kind in ("input", "parameter", "state")
        }
        self.links: dict[str, Terms] = {}
        self.sources: dict[str, Terms] = {}
        self.connections: dict[str, str] = {}
        # By unit: the inputs that several outputs drive, and how many.
        self.terms: dict[str, dict[str, int]] = {}
        self.warnings: list[str] = []

    def apply(self, settings: dict[str, Setting]) -> None:
        self._follow_totals(settings)
        for name, setting in settings.items():
            self._places[name] = setting.place
            try:
                self._read(name, setting)
            except InputError as error:
                self._faults.add(setting.place, str(error))
        for name in self._follows:
            self.values.pop(name)
        for name in self._follows:
            try:
                self.sources[name] = self._sources(name, ())
                self._wire(name, self.sources[name])
            except InputError as error:
                self._faults.add(self._places.get(name, name), str(error))

    def _follow_totals(self, settings: dict[str, Setting]) -> None:
        totals = defaultdict(list)
        for name, variable in self._variables.items():
            totals[variable.total].append(name)
        for name, variable in self._variables.items():
            if not variable.reads_total or name in settings:
                continue
            if variable.name in totals:
                self._follows[name] = totals[variable.name]
                continue
            self.values[name] = 0.0
            if variable.reads_total == "required":
                self.warnings.append(
                    f"Nothing gives {name} ({variable.unit}), so it is priced as 0. "
                    f"Give it under [{unit_of(name)}] in the plant file."
                )

    def _read(self, name: str, setting: Setting) -> None:
        variable = self._variables[name]
        if setting.is_number or variable.kind == "state":
            self.values[name] = _within_bounds(name, variable, quantity(setting.value, variable.unit, name))
            return
        sources = [term.strip() for term in setting.value.split("+")]
        known = [n for n, v in self._variables.items() if v.kind in ("input", "parameter", "output")]
        for source in sources:
            if source not in known:
                raise InputError(
                    f"{name} must be a number, or follow outputs, inputs or parameters, "
                    f"but '{source}' is none of these. {suggest(source, known)}"
                )
        self._follows[name] = sources

    def _sources(self, name: str, path: tuple[str, ...]) -> Terms:
        """The outputs and held values that a variable comes down to."""
        if name in path:
            raise InputError(f"{' follows '.join((*path, name))}. Give one of them a number.")
        if name not in self._follows:
            return [(name, 1.0)]
        terms: dict[str, float] = defaultdict(float)
        for source in self._follows[name]:
            units = self._variables[source].unit, self._variables[name].unit
            # A foreign variable with no unit is taken on trust.
            factor = parse_measure(units[0]).factor_to(parse_measure(units[1])) if all(units) else 1.0
            if factor is None:
                raise InputError(
                    f"{name} is in {units[1]}, so it cannot follow {source}, which is in {units[0]}."
                )
            for root, root_factor in self._sources(source, (*path, name)):
                terms[root] += factor * root_factor
        return list(terms.items())

    def _wire(self, name: str, terms: Terms) -> None:
        variable = self._variables[name]
        driven = [(source, factor) for source, factor in terms if source not in self.values]
        if not driven:
            _within_bounds(name, variable, sum(factor * self.values[source] for source, factor in terms))
            self.links[name] = terms
            return
        for source, factor in driven:
            if variable.kind == "parameter":
                raise InputError(
                    f"{name} is fixed in a run, so it cannot follow the output {source}. Give it a number"
                    f"{f' in {variable.unit}' if variable.unit else ''}, in your plant file or with --set."
                )
            if factor != 1:
                raise InputError(
                    f"{name} ({variable.unit}) would be {factor:g} times {source}. "
                    "An output can be followed only once, and in its own unit."
                )
        inputs = [name]
        if len(terms) > 1:
            self.terms.setdefault(unit_of(name), {})[variable.name] = len(terms)
            inputs = [f"{unit_of(name)}.{term}" for term in variable.term_names(len(terms))]
        for target, term in zip(inputs, terms, strict=True):
            if term in driven:
                self.connections[target] = term[0]
            else:
                self.links[target] = [term]


def _within_bounds(name: str, variable: Variable, value: float) -> float:
    if not variable.admits(value):
        raise InputError(f"{name} is {value:g}, but must be {variable.describe_bounds()}.")
    return value
