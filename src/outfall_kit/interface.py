"""What a unit looks like from outside. Plain data, so a cached run needs no SymPy."""

from __future__ import annotations

import json
import math
import re
import sys
from dataclasses import asdict, dataclass, field
from functools import cached_property
from typing import Literal

from outfall_kit.errors import InputError

Kind = Literal["state", "integral", "input", "parameter", "sampled", "output"]
# The order of an FMU's value references. Integrals follow the states because the solver treats both alike.
KINDS: tuple[Kind, ...] = ("state", "integral", "input", "parameter", "sampled", "output")

LARGEST = sys.float_info.max
_WORD = "[A-Za-z][A-Za-z0-9_]*"


# Importers that wrap an FMU in Modelica make an identifier of each variable's name.
MODELICA_KEYWORDS = {
    "algorithm", "and", "annotation", "block", "break", "class", "connect", "connector", "constant",
    "constrainedby", "der", "discrete", "each", "else", "elseif", "elsewhen", "encapsulated", "end",
    "enumeration", "equation", "expandable", "extends", "external", "false", "final", "flow", "for",
    "function", "if", "import", "impure", "in", "initial", "inner", "input", "loop", "model", "not",
    "operator", "or", "outer", "output", "package", "parameter", "partial", "protected", "public", "pure",
    "record", "redeclare", "replaceable", "return", "stream", "then", "true", "type", "when", "while",
    "within",
}  # fmt: skip
WRAPPER_NAMES = frozenset({"time", "logLevel", "debugLogging", "nextEventTime", "fmi_x"})


def fmi_name(name: str) -> str:
    """A variable's name in a model description: `flow` is `flow_`."""
    return f"{name}_" if name in MODELICA_KEYWORDS or name in WRAPPER_NAMES else name


def identifier_from(text: str) -> str:
    """The nearest name that `check_name` accepts."""
    name = re.sub(r"\W", "_", text, flags=re.ASCII)
    return name if name[:1].isalpha() else f"plant_{name}"


def check_name(name: str, *, dots: bool = False) -> str:
    """Names go into C, XML and file names, so they are plain identifiers."""
    if not re.fullmatch(rf"{_WORD}(\.{_WORD})*" if dots else _WORD, name):
        raise InputError(f"'{name}' cannot be a name. Use a letter (A-Z), then letters, digits and '_'.")
    return name


@dataclass(frozen=True)
class Variable:
    """One named number of a unit."""

    name: str
    kind: Kind
    unit: str
    description: str
    start: float | None = None
    above: float | None = None
    at_least: float | None = None
    at_most: float | None = None
    nominal: float = 1.0
    source: str = ""
    # The plant-wide total that this variable adds to.
    total: str = ""
    # Whether a plant feeds this variable with the total of the same name, and minds if there is none.
    reads_total: Literal["", "required", "optional"] = ""
    biological: bool = False
    recorded: bool = True

    def limits(self) -> tuple[float, float]:
        """The lowest and the highest value allowed, both finite."""
        low = self.at_least if self.above is None else math.nextafter(self.above, math.inf)
        return -LARGEST if low is None else low, LARGEST if self.at_most is None else self.at_most

    def admits(self, value: float) -> bool:
        low, high = self.limits()
        return low <= value <= high

    def derivative_name(self, order: int) -> str:
        """The input that takes this one's derivative where FMI's own way is refused."""
        return f"derivative{order}.{self.name}"

    def term_names(self, count: int) -> list[str]:
        """The inputs that stand in for this one when it has `count` sources."""
        return [f"{self.name}_{number}" for number in range(1, count + 1)]

    @property
    def unit_suffix(self) -> str:
        """What follows a value in a sentence. A foreign variable may have no unit at all."""
        return "" if self.unit in ("", "1") else f" {self.unit}"

    def describe_bounds(self) -> str:
        bounds = {"above": self.above, "at least": self.at_least, "at most": self.at_most}
        text = " and ".join(f"{word} {bound:g}" for word, bound in bounds.items() if bound is not None)
        return f"{text}{self.unit_suffix}" if text else "a finite number"


# A parameter of every FMU, beside those that its unit declares.
EXTRAPOLATE = Variable(
    "extrapolate_inputs",
    "parameter",
    "1",
    "1 extrapolates inputs from their history, for masters that hold them through a step",
    0.0,
    at_least=0,
    at_most=1,
)

# A parameter of the units that read `Unit.steady`.
STEADY_SEARCH = Variable(
    "steady_search",
    "parameter",
    "1",
    "1 leaves out noise, sampling and switching, so that there is a steady state",
    0.0,
    at_least=0,
    at_most=1,
)

# A parameter of the units that go on from a saved state, if they read the time.
ELAPSED = Variable("resumed_after", "parameter", "d", "How long it ran before this run", 0.0, at_least=0)
# How the names begin of the variables that add up one run's totals and means.
WINDOW = "window."


@dataclass(frozen=True)
class Interface:
    """A unit's variables in value-reference order, its ports, and which inputs reach each output."""

    name: str
    description: str
    variables: tuple[Variable, ...]
    inlets: dict[str, list[str]]
    outlets: dict[str, list[str]]
    feedthrough: dict[str, list[str]]
    tables: dict[str, list[str]]
    # The outputs that change only at a tick, or when an input does.
    stepwise: list[str] = field(default_factory=list)
    # The parameters that are a clock's period, each with its factor to days.
    periods: dict[str, float] = field(default_factory=dict)
    # The outlets' flows that are a sum of inputs, with each input's factor.
    flow_sums: dict[str, dict[str, float]] = field(default_factory=dict)
    # Whether the time itself matters to it, through a clock, a table or an equation.
    timed: bool = False

    @cached_property
    def references(self) -> dict[str, int]:
        return {variable.name: index for index, variable in enumerate(self.variables)}

    def __getitem__(self, name: str) -> Variable:
        return self.variables[self.references[name]]

    def __contains__(self, name: str) -> bool:
        return name in self.references

    def of_kind(self, *kinds: Kind) -> list[Variable]:
        return [variable for variable in self.variables if variable.kind in kinds]

    def in_port(self, name: str) -> bool:
        port = name.rpartition(".")[0]
        return port in self.inlets or port in self.outlets

    @property
    def never_negative(self) -> list[bool]:
        """For each input, whether it is part of a stream or has a lower bound of at least 0."""
        return [self.in_port(v.name) or v.limits()[0] >= 0 for v in self.of_kind("input")]

    def to_json(self) -> str:
        return json.dumps(asdict(self))

    @classmethod
    def from_json(cls, text: str) -> Interface:
        fields = json.loads(text)
        return cls(**{**fields, "variables": tuple(Variable(**v) for v in fields["variables"])})
