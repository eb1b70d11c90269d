"""Plans the LU factorisation of a sparse matrix whose pattern is known when the unit is built."""

from collections.abc import Iterable
from dataclasses import dataclass


@dataclass(frozen=True)
class Factorisation:
    """Compressed columns, in pivot order, with room for fill-in. A column's rows are in pivot order too."""

    ranks: list[int]
    starts: list[int]
    diagonals: list[int]
    rows: list[int]
    positions: dict[tuple[int, int], int]


def plan_factorisation(size: int, entries: Iterable[tuple[int, int]]) -> Factorisation:
    """Pivots stay on the diagonal, chosen by Markowitz's rule to keep the fill-in small."""
    pattern = [{k} for k in range(size)]
    for row, column in entries:
        pattern[column].add(row)
    columns = [rows - {k} for k, rows in enumerate(pattern)]
    rows = [{column for column in range(size) if k in columns[column]} for k in range(size)]

    rank: dict[int, int] = {}
    while len(rank) < size:
        pivot = min((k for k in range(size) if k not in rank), key=lambda k: len(rows[k]) * len(columns[k]))
        rank[pivot] = len(rank)
        for column in rows[pivot]:
            pattern[column] |= columns[pivot]
            columns[column] = (columns[column] | columns[pivot]) - {column, pivot}
        for row in columns[pivot]:
            rows[row] = (rows[row] | rows[pivot]) - {row, pivot}

    positions: dict[tuple[int, int], int] = {}
    starts = [0]
    for column in rank:
        for row in sorted(pattern[column], key=rank.__getitem__):
            positions[row, column] = len(positions)
        starts.append(len(positions))
    ranks = [rank[k] for k in range(size)]
    return Factorisation(ranks, starts, [positions[k, k] for k in rank], [r for r, _ in positions], positions)
