"""The equations of a process interval (Bozkurt et al. 2014), as plain arithmetic.

The FMU evaluates them on SymPy symbols and the optimiser on NumPy arrays, so both have the same model.
The water `Q` is in m3/d and every other flow in kg/d.
"""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field
from typing import Any

from outfall_kit.errors import InputError, suggest
from outfall_kit.interface import check_name

WATER = "Q"
GRAMS_PER_KG = 1000
OUTLETS = ("main", "side", "waste")
# The shares of an interval that changes nothing.
BY_PASS = {"removed": 0, "wasted": 0, "split": 1, "recycle": 0}
Flows = dict[str, Any]


@dataclass(frozen=True)
class Layout:
    """What shapes an interval. All its coefficients are numbers, by the names in `treat`."""

    components: tuple[str, ...]
    # In the order in which they run: the key reactant, then whatever else changes.
    reactions: dict[str, tuple[str, ...]] = field(default_factory=dict)
    # The flows that each utility is dosed in proportion to.
    utilities: dict[str, tuple[str, ...]] = field(default_factory=dict)
    # Supplied as the reactions need it, so that none is left.
    on_demand: tuple[str, ...] = ()

    def __post_init__(self) -> None:
        names = [*self.members, *self.on_demand]
        for name in (*names, *self.reactions, *self.utilities):
            check_name(name)
        if twice := [name for name in names if names.count(name) > 1]:
            raise InputError(f"'{twice[0]}' names two flows. Rename one; {WATER} is the water.")
        for name, (key, *changed) in self.reactions.items():
            require(f"the key reactant of {name}", [key], self.components)
            require(f"the reaction {name}", changed, [i for i in names[1:] if i != key])
        for name, bases in self.utilities.items():
            require(f"the utility {name}", bases, self.members)
            if name in self.on_demand:
                raise InputError(f"{name} is supplied on demand, so it cannot be dosed as well.")

    @property
    def members(self) -> tuple[str, ...]:
        return (WATER, *self.components)


def treat(
    layout: Layout, F_in: Flows, p: Mapping[str, Any], let: Callable[[str, Any], Any] = lambda _, value: value
) -> dict[str, Flows]:
    """Where the mixed inflow goes, recycle included. `let` may give an intermediate result a name."""
    R = {
        i: let(f"dosed.{i}", sum(p[f"mu.{i}.{j}"] * F_in[j] for j in bases))
        for i, bases in layout.utilities.items()
    }
    F = {i: F_in[i] + p[f"alpha.{i}"] * R[i] if i in R else F_in[i] for i in layout.members}
    F |= dict.fromkeys(layout.on_demand, 0)

    for r, (key, *changed) in layout.reactions.items():
        converted = let(f"converted.{r}", p[f"conversion.{r}"] * F[key])
        F[key] = F[key] - converted
        for i in changed:
            F[i] = F[i] + p[f"gamma.{r}.{i}"] * converted
    R |= {i: -F[i] for i in layout.on_demand}
    F = {i: let(f"reacted.{i}", F[i]) for i in layout.members}

    F_w = {i: (1 - p[f"removed.{i}"]) * F[i] for i in F}
    rest = {i: (1 - p[f"split.{i}"]) * F_w[i] for i in F}
    return {
        "supplied": R,
        "reacted": F,
        "waste": {i: p[f"wasted.{i}"] * F[i] for i in F},
        "gas": {i: (p[f"removed.{i}"] - p[f"wasted.{i}"]) * F[i] for i in F},
        "main": {i: p[f"split.{i}"] * F_w[i] for i in F},
        "recycle": {i: p[f"recycle.{i}"] * rest[i] for i in F},
        "side": {i: (1 - p[f"recycle.{i}"]) * rest[i] for i in F},
    }


def require(user: str, names: Iterable[str], known: Iterable[str]) -> None:
    choices = list(known)
    for name in names:
        if name not in choices:
            raise InputError(f"{user} cannot use '{name}'. {suggest(name, choices)}")


def read_rows(lines: Iterable[str]) -> dict[str, tuple[str, ...]]:
    """A plant file writes a reaction, a utility or an analysis as 'name: flow, flow, ...'."""
    rows = {}
    for line in lines:
        name, _, rest = (part.strip() for part in line.partition(":"))
        flows = tuple(rest.replace(",", " ").split())
        if not flows or name in rows or len(set(flows)) < len(flows):
            raise InputError(f"write '{line}' as 'name: flow, flow', with no name twice.")
        rows[name] = flows
    return rows


def written_rows(rows: Mapping[str, Iterable[str]]) -> list[str]:
    return [f"{name}: {', '.join(flows)}" for name, flows in rows.items()]
