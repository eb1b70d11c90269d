"""A study's numbers as arrays over its samples. One that is certain has a single entry."""

import keyword
import math
import re
from collections.abc import Collection, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import NDArray

from outfall.documents import Document
from outfall.synthesis.study_file import LARGEST
from outfall_kit.economics.formula import Quantity, evaluate
from outfall_kit.errors import InputError, suggest
from outfall_kit.measures import Measure

Array = NDArray[np.float64]
Known = Mapping[str, Array]
# A linear formula: the factor on each flow, and under CONSTANT what it is with no flow.
Terms = dict[str, Array]
CONSTANT = ""
_NAME = re.compile(r"(?<![\w.])(?!max\s*\()[A-Za-z_][\w.]*")


class PlacedError(InputError):
    """It names its file and key already."""


@dataclass
class Numbers:
    """Reads entries by their dotted key, with the samples' `values` and `factors` applied."""

    document: Document
    values: Known = field(default_factory=dict)
    factors: Known = field(default_factory=dict)
    # The keys that were read, which are those that can be uncertain.
    read: dict[str, None] = field(default_factory=dict)

    def fault(self, key: str, message: str) -> PlacedError:
        return PlacedError(f"{self.document.place(key)}: {key}: {message}")

    @contextmanager
    def at(self, key: str) -> Iterator[None]:
        try:
            yield
        except PlacedError:
            raise
        except InputError as error:
            raise self.fault(key, str(error)) from None

    def choose(self, key: str, name: str, known: Collection[str], kind: str) -> None:
        if name not in known:
            raise self.fault(key, f"there is no {kind} '{name}'. {suggest(name, known)}")

    def number(
        self, key: str, entry: float | str, known: Known | None = None, low: float = -LARGEST
    ) -> Array:
        return self._within(key, entry, known or {}, low, LARGEST)

    def fraction(self, key: str, entry: float | str, known: Known) -> Array:
        return self._within(key, entry, known, 0, 1)

    def terms(self, key: str, entry: float | str, known: Known, flows: Collection[str]) -> Terms:
        """A cost. An uncertain factor on its key multiplies all of it."""
        self.read[key] = None
        if key in self.values:
            raise self.fault(key, "a cost is a formula, so it takes an uncertain factor, but no value.")
        with self.at(key):
            terms = linear(str(entry), known, flows)
        return {flow: factor * self.factors.get(key, 1.0) for flow, factor in terms.items()}

    def _within(self, key: str, entry: float | str, known: Known, low: float, high: float) -> Array:
        self.read[key] = None
        with self.at(key):
            value = self.values.get(key, computed(entry, known)) * self.factors.get(key, 1.0)
        for sample in np.flatnonzero(~((value >= low) & (value <= high)))[:1]:
            wanted = "a fraction from 0 to 1" if high == 1 else f"from {low:g} to {high:g}"
            if len(value) == 1:
                raise self.fault(key, f"it is {value[sample]:g}, but must be {wanted}.")
            raise self.fault(
                key,
                f"in sample {sample + 1} it is {value[sample]:g}, but must be {wanted}. "
                "Narrow its uncertainty with low and high.",
            )
        return value


def computed(entry: float | str, known: Known) -> Array:
    if not isinstance(entry, str):
        return np.array([float(entry)])
    if re.fullmatch(r"[-+\d. ]*(,[\d ]*|%)", entry):
        raise InputError(f"it is '{entry}'. Write a plain number with a decimal point, such as 0.95.")
    names = _names(entry, known)

    # Python's keywords, `yield` above all, are good names for parameters.
    def free(name: str) -> str:
        return f"{name}_" if keyword.iskeyword(name.rpartition(".")[2]) else name

    formula = _NAME.sub(lambda name: free(name[0]), entry)
    results = [
        evaluate(
            formula,
            {free(n): Quantity(float(v), Measure()) for n, v in zip(names, row[1:], strict=True)},
            "1",
        )
        for row in zip(*np.broadcast_arrays(np.zeros(1), *(known[name] for name in names)), strict=True)
    ]
    if not all(map(math.isfinite, results)):
        raise InputError(f"'{entry}' is no finite number. Check its figures.")
    return np.array(results)


def linear(formula: str, known: Known, flows: Collection[str]) -> Terms:
    named = [name for name in _names(formula, [*known, *flows]) if name in flows]

    def at(amounts: Mapping[str, float]) -> Array:
        return computed(formula, {**known, **{flow: np.array([amounts.get(flow, 0.0)]) for flow in named}})

    advice = f"'{formula}' is not linear in its flows. Write a sum of flows, each times a price."
    probe = {flow: 1234.5 * (2 + place) for place, flow in enumerate(named)}
    at(probe)
    try:
        constant = at({})
        terms = {flow: (at({flow: 1024}) - constant) / 1024 for flow in named}
        for sign in (1e6, -1):
            parts = [constant, *(terms[flow] * sign * probe[flow] for flow in named)]
            error = at({flow: sign * amount for flow, amount in probe.items()}) - sum(parts)
            if np.any(np.abs(error) > 1e-9 * sum(np.abs(part) for part in parts)):
                raise InputError(advice)
    except InputError:
        raise InputError(advice) from None
    return terms | ({CONSTANT: constant} if constant.any() else {})


def _names(formula: str, known: Collection[str]) -> list[str]:
    names = list(dict.fromkeys(_NAME.findall(re.sub("#.*", "", formula))))
    for name in names:
        if name not in known:
            raise InputError(
                f"'{formula.strip():.80}' names '{name}', which is unknown. {suggest(name, known)}"
            )
    return names
