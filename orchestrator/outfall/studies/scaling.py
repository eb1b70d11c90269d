"""An influent with its flow or its concentrations multiplied."""

import math
from collections.abc import Mapping
from dataclasses import replace

from outfall.influents.series import Influent
from outfall_kit.errors import InputError, suggest

GROUPS = {
    "flow": ("Q",),
    "COD": ("S_I", "S_S", "X_I", "X_S", "X_BH", "X_BA", "X_P"),
    "nitrogen": ("S_NO", "S_NH", "S_ND", "X_ND"),
}


def scaled(influent: Influent, factors: Mapping[str, float]) -> Influent:
    """`factors` are by column or by group. A column that is named in both ways gets both."""
    if not factors:
        return influent
    columns, rows = influent.columns, influent.rows.copy()
    known = {group: members for group, members in GROUPS.items() if set(members) & set(columns)}
    known |= {column: (column,) for column in columns}
    for name, factor in factors.items():
        if name not in known:
            raise InputError(f"The influent has no '{name}' to scale. {suggest(name, known)}")
        if not 0 <= factor < math.inf:
            raise InputError(f"The influent's {name} is scaled by {factor:g}. Give a factor of at least 0.")
        rows[:, [1 + columns.index(column) for column in known[name] if column in columns]] *= factor
    return replace(influent, rows=rows)
