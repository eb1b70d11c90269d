"""A table that reads the same on the terminal and in a report."""

from dataclasses import dataclass

from outfall.report.numbers import Number

Cell = str | float | Number | None


@dataclass(frozen=True)
class TextTable:
    title: str
    header: list[str]
    rows: list[list[Cell]]
    note: str = ""


def percent(share: float | None, key: str = "") -> Number | None:
    return None if share is None else Number(share, key, scale=100, unit="%")
