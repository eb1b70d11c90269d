"""Plans the LU factorisation of a sparse matrix whose pattern is known when the unit is built."""

from collections.abc import Iterable
from dataclasses import dataclass


@dataclass(frozen=True)
class Factorisation:
    """Compressed rows, in pivot order, with room for fill-in. A row's columns are in pivot order too."""

    ranks: list[int]
    row_starts: list[int]
    diagonals: list[int]
    columns: list[int]
    positions: dict[tuple[int, int], int]


def plan_factorisation(size: int, entries: Iterable[tuple[int, int]]) -> Factorisation:
    """Pivots stay on the diagonal, chosen by Markowitz's rule to keep the fill-in small."""
    pattern = [{k} for k in range(size)]
    for row, column in entries:
        pattern[row].add(column)
    rows = [columns - {k} for k, columns in enumerate(pattern)]
    columns = [{row for row in range(size) if k in rows[row]} for k in range(size)]

    rank: dict[int, int] = {}
    while len(rank) < size:
        pivot = min((k for k in range(size) if k not in rank), key=lambda k: len(rows[k]) * len(columns[k]))
        rank[pivot] = len(rank)
        for row in columns[pivot]:
            pattern[row] |= rows[pivot]
            rows[row] = (rows[row] | rows[pivot]) - {row, pivot}
        for column in rows[pivot]:
            columns[column] = (columns[column] | columns[pivot]) - {column, pivot}

    positions: dict[tuple[int, int], int] = {}
    row_starts = [0]
    for row in rank:
        for column in sorted(pattern[row], key=rank.__getitem__):
            positions[row, column] = len(positions)
        row_starts.append(len(positions))
    ranks = [rank[k] for k in range(size)]
    return Factorisation(
        ranks, row_starts, [positions[k, k] for k in rank], [c for _, c in positions], positions
    )
