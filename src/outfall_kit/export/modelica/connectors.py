"""A pair of connectors for each kind of stream. They are causal, like the FMUs' ports."""

from collections.abc import Iterable
from dataclasses import dataclass

from outfall_kit.export.modelica.declarations import declaration
from outfall_kit.export.modelica.graphics import BLUE, WHITE, layer, shape
from outfall_kit.export.modelica.syntax import definition, identifiers
from outfall_kit.interface import Interface, Variable

# The name and unit of each member: what makes two streams the same kind.
Signature = tuple[tuple[str, str], ...]


@dataclass(frozen=True)
class StreamKind:
    """`suffix` tells its classes from those of the package's other streams."""

    suffix: str
    members: dict[str, Variable]

    @property
    def names(self) -> dict[str, str]:
        return identifiers(self.members)

    def connector(self, *, inlet: bool) -> str:
        return f"{'Inlet' if inlet else 'Outlet'}{self.suffix}"


class Connectors:
    def __init__(self, interfaces: Iterable[Interface]) -> None:
        self._kinds: dict[Signature, StreamKind] = {}
        for interface in interfaces:
            for port in (*interface.inlets, *interface.outlets):
                members = _members(interface, port)
                suffix = str(len(self._kinds) + 1) if self._kinds else ""
                self._kinds.setdefault(_signature(members), StreamKind(suffix, members))

    @property
    def kinds(self) -> list[StreamKind]:
        return list(self._kinds.values())

    def kind_of(self, interface: Interface, port: str) -> StreamKind:
        return self._kinds[_signature(_members(interface, port))]

    def package(self) -> list[str]:
        lines = [line for kind in self.kinds for inlet in (True, False) for line in _connector(kind, inlet)]
        return definition("package", "Interfaces", "Connectors for streams", lines)


def _members(interface: Interface, port: str) -> dict[str, Variable]:
    return {name: interface[f"{port}.{name}"] for name in (interface.inlets | interface.outlets)[port]}


def _signature(members: dict[str, Variable]) -> Signature:
    return tuple((name, variable.unit) for name, variable in members.items())


def _connector(kind: StreamKind, inlet: bool) -> list[str]:
    prefix, names = "input" if inlet else "output", kind.names
    triangle = shape("Polygon", BLUE if inlet else WHITE, (-100, 100), (100, 0), (-100, -100), (-100, 100))
    return definition(
        "connector",
        kind.connector(inlet=inlet),
        f"A stream that {'enters' if inlet else 'leaves'} a unit. Q is positive along the stream",
        [declaration(prefix, names[name], variable) for name, variable in kind.members.items()],
        annotations=[layer("Icon", [triangle]), layer("Diagram", [triangle])],
    )
