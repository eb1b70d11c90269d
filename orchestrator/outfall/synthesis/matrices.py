"""An interval as matrices, read off the unit's own equations by feeding them one flow at a time."""

from collections.abc import Iterable
from typing import Any

import numpy as np

from outfall.synthesis.numbers import Array
from outfall.synthesis.technology import Interval
from outfall_kit.errors import InputError
from outfall_units.selection.chain import treat

# A recycle that comes closer than this to returning all that it gets has no steady state.
LEAST_ESCAPE = 1e-9


def matrices_of(interval: Interval) -> dict[str, Array]:
    """For each place, what flows there for each unit of feed, as [sample, flow there, flow fed]."""
    members = interval.layout.members
    identity = np.eye(len(members))
    p = {name: value[:, None] for name, value in interval.p.items()}

    def stacked(rows: Iterable[Any]) -> Array:
        return np.stack(np.broadcast_arrays(np.zeros((1, len(members))), *rows), axis=1)[:, 1:]

    flows = treat(interval.layout, dict(zip(members, identity, strict=True)), p)
    once = {place: stacked(rows.values()) for place, rows in flows.items()}
    recycled = once.pop("recycle")
    if not recycled.any():
        return once | {"inlet": identity[None]}
    if np.abs(np.linalg.eigvals(recycled)).max() > 1 - LEAST_ESCAPE:
        raise InputError("its recycle keeps a flow from ever leaving, so it has no steady state. Lower it.")
    mixed: Any = np.linalg.inv(identity - recycled)
    return {place: matrix @ mixed for place, matrix in once.items()} | {"inlet": mixed}
