"""An entry of the library's index."""

from dataclasses import dataclass, field


@dataclass(frozen=True)
class Lines:
    """Structure that is a list of texts, such as the names of components."""

    most: int


@dataclass(frozen=True)
class Choice:
    """Structure that is one of a few names."""

    names: tuple[str, ...]


@dataclass(frozen=True)
class UnitType:
    """A function of this package that defines a unit, and the whole numbers and lists that shape it."""

    module: str
    summary: str
    structure: dict[str, range | Lines | Choice] = field(default_factory=dict)
    # Whether its table is the influent that a run is given.
    feeds: bool = False
    # Whether it changes with time by itself, so that its plant has no steady state.
    restless: bool = False
