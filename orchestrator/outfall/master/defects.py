"""The master's running estimate of its coupling error: by how much it fails to foresee what it exchanges."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from outfall.master.calls import Array

# In g/m3. Smaller concentrations count as this large, so that the oxygen of an anoxic tank raises no doubt.
TRACE = 0.1
# By the degree of the interpolation. No built-in plant errs by 0.5 % with a smaller defect.
SUSPECT = (0.0005, 0.002, 0.015)


@dataclass(frozen=True)
class Watched:
    """A connection, and the column of its source."""

    source: str
    target: str
    column: int
    is_signal: bool
    is_torn: bool

    def __str__(self) -> str:
        return f"{self.source} -> {self.target}"


@dataclass(frozen=True)
class Defect:
    """The mean miss of a one-step prediction over the worst block of steps, as a share of the value."""

    size: float
    connection: str
    is_suspect: bool


class DefectMeter:
    """A polynomial of some degree misses the next point by the next higher difference."""

    def __init__(self, watched: Sequence[Watched], degree: int) -> None:
        self._watched, self._order = watched, degree + 1
        self._columns = np.array([w.column for w in watched], dtype=np.intp)
        self._floor = np.array([1e-9 if w.is_signal else TRACE for w in watched])
        self._worst = np.zeros(len(watched))
        self._earlier = np.empty((0, len(watched)))
        self._has_seen_enough = False

    def add(self, block: Array) -> None:
        if not self._watched:
            return
        rows = np.concatenate([self._earlier, block.take(self._columns, 1)])
        self._earlier = rows[-self._order :]
        if len(rows) > self._order:
            self._has_seen_enough = True
            missed = np.abs(np.diff(rows, self._order, axis=0)).mean(axis=0)
            np.fmax(self._worst, missed / (np.abs(rows).mean(axis=0) + self._floor), out=self._worst)

    def defect(self) -> Defect | None:
        """None if nothing that is exchanged depends on a state."""
        if not self._watched:
            return None
        # An oscillation spreads, but begins where a loop is torn, most often a controller's.
        blame = self._worst * [(40 if w.is_signal else 10) if w.is_torn else 1 for w in self._watched]
        size = float(self._worst.max()) if self._has_seen_enough else math.inf
        return Defect(size, str(self._watched[int(blame.argmax())]), size > SUSPECT[self._order - 1])
