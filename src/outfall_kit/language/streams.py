"""Streams: a flow `Q` and the concentrations that it carries."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass

from outfall_kit.language.functions import Expr


@dataclass(frozen=True)
class Component:
    name: str
    unit: str
    description: str
    particulate: bool = False
    # The size below which the solver stops asking for relative accuracy.
    nominal: float = 1.0


FLOW = Component("Q", "m3/d", "Flow")


@dataclass(frozen=True)
class Stream:
    components: tuple[Component, ...]

    @property
    def members(self) -> tuple[Component, ...]:
        return (FLOW, *self.components)

    @property
    def names(self) -> list[str]:
        return [component.name for component in self.components]


class Group(dict[str, Expr]):
    """Expressions by name, readable as `C.S_NH` or `C["S_NH"]`."""

    def __getattr__(self, name: str) -> Expr:
        try:
            return self[name]
        except KeyError:
            raise AttributeError(name) from None

    def replacing(self, changes: Mapping[str, Expr]) -> Group:
        return Group({**self, **changes})
