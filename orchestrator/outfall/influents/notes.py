"""What the reader has to say about a file: faults, assumptions and warnings."""

from collections.abc import Iterable
from dataclasses import dataclass, field

MOST_LISTED = 12


class Fault(Exception):
    """Its text follows the name of the file."""

    def __init__(self, message: str, line: int = 0, column: str = "") -> None:
        super().__init__(f"{f', line {line}' if line else ''}{column and f', column {column}'}: {message}")


@dataclass
class Notes:
    name: str
    assumptions: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)

    def assume(self, text: str) -> None:
        self.assumptions.append(f"{self.name}: {text}")

    def warn(self, text: str) -> None:
        self.warnings.append(f"{self.name}: {text}")


def setting(key: str, value: object) -> str:
    """How to give a key of the [influent] table, in both ways."""
    written = f'"{value}"' if isinstance(value, str) else str(value).lower()
    typed = written if isinstance(value, str) and " " in value else written.strip('"')
    return f"{key} = {written} under [influent] in the plant file, or --set influent.{key}={typed}"


def listed(items: Iterable[object]) -> str:
    texts = [f"{item!s:.60}" for item in items]
    more = f" and {len(texts) - MOST_LISTED} more" if len(texts) > MOST_LISTED else ""
    return ", ".join(texts[:MOST_LISTED]) + more


def counted(count: int, thing: str) -> str:
    return f"{count} {thing}{'' if count == 1 else 's'}"
