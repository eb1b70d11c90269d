"""From a technology's table to the parameters of its process interval."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np

from outfall.synthesis.numbers import Array, Known, Numbers, Terms, computed
from outfall.synthesis.study_file import Reaction, SynthesisStudy, Technology
from outfall_kit.errors import InputError
from outfall_units.selection import MOST_REACTIONS
from outfall_units.selection.chain import OUTLETS, WATER, Layout

# Of a reaction's largest term.
BALANCE_TOLERANCE = 1e-9
PHASES = {"water": "dissolved", "solids": "solid", "gases": "gas"}
# The flows of an interval that its costs may name.
PLACES = ("inlet", *OUTLETS, "gas")


@dataclass(frozen=True)
class Definition:
    """A technology's table and the reactions that it may run. A derived one has reactions of its own."""

    table: Technology
    reactions: dict[str, Reaction]
    # What was measured on its plant, if it has one.
    derivation: dict[str, Any] = field(default_factory=dict)


@dataclass(frozen=True)
class Interval:
    """`p` holds the unit's parameters, by their own names. Money is per day."""

    layout: Layout
    p: dict[str, Array]
    costs: dict[str, Terms]
    capital: Array

    @property
    def supplies(self) -> list[str]:
        return [*self.layout.utilities, *self.layout.on_demand]


def contents_of(study: SynthesisStudy, numbers: Numbers) -> dict[str, dict[str, float]]:
    """For each conserved quantity, how much of it each component holds."""
    contents: dict[str, dict[str, float]] = {}
    for name, component in study.components.items():
        for quantity, entry in component.contains.items():
            with numbers.at(f"components.{name}.contains.{quantity}"):
                contents.setdefault(quantity, {})[name] = float(computed(entry, {})[0])
    return contents


def check_reactions(study: SynthesisStudy, numbers: Numbers) -> None:
    """Also those that no technology runs yet, as far as they need none's parameters."""
    for name, reaction in study.reactions.items():
        for key in reaction.key:
            numbers.choose(f"reactions.{name}.key", key, study.carried, "component in the streams called")
            if key in reaction.changes or reaction.key.count(key) > 1:
                raise numbers.fault(
                    f"reactions.{name}", f"it names its key reactant {key} twice. Remove one."
                )
        for changed in reaction.changes:
            numbers.choose(f"reactions.{name}.changes.{changed}", changed, study.components, "component")
        try:
            changes = {i: computed(entry, {}) for i, entry in reaction.changes.items()}
        except InputError:
            continue
        for key in reaction.key:
            _check_balance(study, numbers, name, {key: -np.ones(1), **changes}, "")


def interval_of(
    study: SynthesisStudy, numbers: Numbers, name: str, definition: Definition, prices: Known
) -> Interval:
    table, key = definition.table, f"technologies.{name}"
    known = dict(prices)
    for parameter, entry in table.parameters.items():
        known[parameter] = numbers.number(f"{key}.parameters.{parameter}", entry, known)
    rows, reacting = _reactions(study, numbers, name, definition, known)
    p = _doses(study, numbers, key, table, known) | reacting | _separations(study, numbers, key, table, known)
    with numbers.at(key):
        layout = Layout(
            tuple(study.carried),
            rows,
            {utility: tuple(bases) for utility, bases in table.doses.items()},
            tuple(i for i in study.in_phase("on demand") if any(i in row for row in rows.values())),
        )
    flows = [f"{place}.{i}" for place in PLACES for i in (*study.members, *study.analyses)]
    flows += [f"supplied.{i}" for i in (*layout.utilities, *layout.on_demand)]
    costs = {
        line: numbers.terms(f"{key}.costs.{line}", rate, known, flows) for line, rate in table.costs.items()
    }
    return Interval(layout, p, costs, numbers.number(f"{key}.capital", table.capital or 0, known, low=0))


def _doses(
    study: SynthesisStudy, numbers: Numbers, key: str, table: Technology, known: Known
) -> dict[str, Array]:
    p = {}
    for utility in table.enters:
        dosed = [name for name in table.doses if name in study.members]
        numbers.choose(f"{key}.enters.{utility}", utility, dosed, "dosed component")
    for utility, bases in table.doses.items():
        if not bases or utility in study.in_phase("on demand"):
            cause = "it is supplied on demand. Remove it" if bases else "give a dose, as in { Q = 0.01 }"
            raise numbers.fault(f"{key}.doses.{utility}", f"{cause}.")
        for basis, entry in bases.items():
            place = f"{key}.doses.{utility}.{basis}"
            numbers.choose(place, basis, study.members, "flow")
            p[f"mu.{utility}.{basis}"] = numbers.number(place, entry, known, low=0)
        if utility in study.members:
            share = table.enters.get(utility, 1)
            p[f"alpha.{utility}"] = numbers.fraction(f"{key}.enters.{utility}", share, known)
    return p


def _reactions(
    study: SynthesisStudy, numbers: Numbers, name: str, definition: Definition, known: Known
) -> tuple[dict[str, tuple[str, ...]], dict[str, Array]]:
    conversions, key = definition.table.conversions, f"technologies.{name}.conversions"
    for label in conversions:
        numbers.choose(f"{key}.{label}", label, definition.reactions, "reaction")
    rows: dict[str, tuple[str, ...]] = {}
    p: dict[str, Array] = {}
    for label, reaction in definition.reactions.items():
        if label not in conversions:
            continue
        conversion = numbers.fraction(f"{key}.{label}", conversions[label], known)
        try:
            changes = {i: computed(entry, known) for i, entry in reaction.changes.items()}
        except InputError as error:
            remedy = f"{name} runs this reaction, so it must give the reaction's parameters."
            raise numbers.fault(f"reactions.{label}.changes", f"{error} {remedy}") from None
        for reactant in reaction.key:
            _check_balance(study, numbers, label, {reactant: -np.ones(1), **changes}, f" in {name}")
            row = label if len(reaction.key) == 1 else f"{label}_{reactant}"
            if row in rows:
                raise numbers.fault(
                    f"reactions.{label}", f"two reactions come to the name {row}. Rename one."
                )
            rows[row] = (reactant, *changes)
            p |= {f"conversion.{row}": conversion, **{f"gamma.{row}.{i}": g for i, g in changes.items()}}
    if len(rows) > MOST_REACTIONS:
        raise numbers.fault(key, f"a technology runs at most {MOST_REACTIONS} reactions, each key counted.")
    return rows, p


def _check_balance(study: SynthesisStudy, numbers: Numbers, name: str, changes: Known, where: str) -> None:
    for quantity, content in contents_of(study, numbers).items():
        parts = np.array(np.broadcast_arrays(*(content.get(i, 0) * change for i, change in changes.items())))
        gained = parts.sum(axis=0)
        for gain in gained[np.abs(gained) > BALANCE_TOLERANCE * np.abs(parts).max(axis=0)][:1]:
            raise numbers.fault(
                f"reactions.{name}",
                f"this reaction is unbalanced{where}: it {'makes' if gain > 0 else 'loses'} {abs(gain):.6g} "
                f"kg of {quantity} for each kg of {next(iter(changes))}. Correct its changes, or what its "
                'components contain. A fraction such as "32/7" is exact.',
            )


def _separations(
    study: SynthesisStudy, numbers: Numbers, key: str, table: Technology, known: Known
) -> dict[str, Array]:
    def shares(kind: str, defaults: Known) -> dict[str, Array]:
        given = {}
        for name, entry in getattr(table, kind).items():
            numbers.choose(f"{key}.{kind}.{name}", name, [*PHASES, *study.members], "flow")
            given[name] = numbers.fraction(f"{key}.{kind}.{name}", entry, known)
        groups = {i: group for group, phase in PHASES.items() for i in study.in_phase(phase)}
        groups[WATER] = "water"
        return {i: given.get(i, given.get(groups[i], defaults[i])) for i in study.members}

    none, whole = (dict.fromkeys(study.members, np.full(1, share)) for share in (0.0, 1.0))
    wasted = shares("wasted", none)
    removed = shares("removed", wasted | {i: whole[i] for i in study.in_phase("gas")})
    for i in study.members:
        if np.any(wasted[i] > removed[i]):
            message = f"more {i} is wasted than removed, but what is wasted is part of that. Lower it."
            raise numbers.fault(f"{key}.wasted", message)
    found = {"removed": removed, "wasted": wasted, "split": shares("split", whole)}
    found["recycle"] = shares("recycle", none)
    return {f"{kind}.{i}": share for kind, by_flow in found.items() for i, share in by_flow.items()}
