"""A linear program with some binary variables, built row by row for `scipy.optimize.milp`."""

from __future__ import annotations

import ctypes
import math
import os
import sys
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from functools import partial

import numpy as np
from numpy.typing import NDArray

from outfall.synthesis.numbers import Array
from outfall_kit.errors import SimulationError

Columns = NDArray[np.intp]
OPTIMAL, STOPPED, INFEASIBLE = 0, 1, 2
# The objective is scaled to these, so that the solver's absolute gap of 1e-6 is lost in rounding.
TYPICAL_COST, LARGEST_COST = 1e3, 1e12
# HiGHS's own heuristics take most of its time here, and find nothing that branching does not.
LEAN = {
    "mip_heuristic_effort": 0.0,
    "mip_pscost_minreliable": 0,
    "mip_pool_soft_limit": 1,
    **{
        f"mip_heuristic_run_{name}": False
        for name in ("rins", "rens", "root_reduced_cost", "feasibility_jump")
    },
}


def typical(cost: Array) -> float:
    return float(np.median(np.abs(cost[cost != 0]))) if cost.any() else 1.0


@dataclass
class Program:
    """All variables lie from 0 to 1."""

    binary: list[bool] = field(default_factory=list)
    rows: list[tuple[Columns, Array, float, float]] = field(default_factory=list)

    @property
    def width(self) -> int:
        return len(self.binary)

    def copy(self) -> Program:
        return Program(self.binary.copy(), self.rows.copy())

    def columns(self, count: int, *, binary: bool = False) -> Columns:
        self.binary += [binary] * count
        return np.arange(self.width - count, self.width)

    def add(self, columns: Columns, factors: Array, low: float = -math.inf, high: float = math.inf) -> None:
        self.rows.append((columns[factors != 0], factors[factors != 0], low, high))

    def solve(self, cost: Array, seconds: float) -> tuple[Array | None, float]:
        """The best values found, and what none costs less than: infinite if there are none at all."""
        from scipy.optimize import Bounds, LinearConstraint, milp
        from scipy.sparse import csc_array

        if seconds <= 0:
            return None, -math.inf
        columns, factors, lows, highs = zip(*self.rows, strict=True)
        rows = np.repeat(np.arange(len(columns)), [len(row) for row in columns])
        places = rows.astype(np.int32), np.concatenate(columns).astype(np.int32)
        matrix = csc_array((np.concatenate(factors), places), shape=(len(columns), self.width), dtype=float)
        scale = min(TYPICAL_COST / typical(cost), LARGEST_COST / (np.abs(cost).max() or 1))
        constraints = LinearConstraint(matrix, lows, highs)
        solve = partial(
            milp, cost * scale, integrality=self.binary, bounds=Bounds(0, 1), constraints=constraints
        )
        options = {"mip_rel_gap": 0, "time_limit": seconds}
        with _silenced(), warnings.catch_warnings():
            # SciPy passes on the options that it does not know with a warning, and some versions not at all.
            warnings.simplefilter("ignore")
            try:
                result = solve(options=options | LEAN)
            except AttributeError:
                result = solve(options=options)
        bounds = {STOPPED: -math.inf, INFEASIBLE: math.inf}
        if result.status != OPTIMAL and result.status not in bounds:
            raise SimulationError(f'The MILP solver failed: {result.message} Try method = "enumeration".')
        return result.x, result.fun / scale if result.status == OPTIMAL else bounds[result.status]


@contextmanager
def _silenced() -> Iterator[None]:
    """HiGHS now and then prints a line of its own, whatever its options say, which would spoil `--json`."""
    try:
        kept = os.dup(1)
    except OSError:
        yield
        return
    flush = (ctypes.CDLL("ucrtbase") if sys.platform == "win32" else ctypes.CDLL(None)).fflush
    nowhere = os.open(os.devnull, os.O_WRONLY)
    flush(None)
    os.dup2(nowhere, 1)
    try:
        yield
    finally:
        flush(None)
        os.dup2(kept, 1)
        os.close(kept)
        os.close(nowhere)
