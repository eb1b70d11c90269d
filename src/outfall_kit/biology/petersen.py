"""A biological model: components, a Petersen table, and what each component is made of."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass

from outfall_kit.interface import Variable
from outfall_kit.language import Expr, Group, Stream

# What the plant-wide balances follow.
BALANCED = ("COD", "N")


@dataclass(frozen=True)
class Process:
    """One row of the Petersen table: a rate, and the nonzero changes per unit of it."""

    name: str
    rate: Expr
    changes: Mapping[str, Expr]


@dataclass(frozen=True)
class Biology:
    stream: Stream
    # The dissolved oxygen, and the products that leave the water as they form.
    oxygen: str
    gases: tuple[str, ...]
    # What the rates go on consuming when there is none left.
    unlimited: tuple[str, ...]
    # Every unit that weighs a stream needs the first set; only reactors need the second.
    composition_parameters: tuple[Variable, ...]
    kinetic_parameters: tuple[Variable, ...]
    # (concentrations, parameters, temperature) -> the table's rows
    processes: Callable[[Group, Group, Expr], list[Process]]
    # parameters -> conserved quantity -> its amount in one unit of each component or gas
    composition: Callable[[Group], dict[str, dict[str, Expr]]]
    # concentrations -> total suspended solids
    solids: Callable[[Group], Expr]
    # (concentrations, parameters, BOD5 per biodegradable COD) -> TSS, COD, BOD5, TKN and TN
    analyses: Callable[[Group, Group, Expr], Group]
    # A plausible stream, with its flow: what units start from and run on alone.
    mixed_liquor: Mapping[str, float]

    def content(self, quantity: str, amounts: Mapping[str, Expr], parameters: Group) -> Expr:
        """How much of a conserved quantity is in the given amounts of components and gases."""
        weights = self.composition(parameters)[quantity]
        return sum(weight * amounts[name] for name, weight in weights.items() if name in amounts)
