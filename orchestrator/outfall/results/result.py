"""A result in memory and on disk."""

from __future__ import annotations

import io
import json
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from outfall.files import PathLike, make_folder, write_whole
from outfall.master.simulation import Outcome

if TYPE_CHECKING:
    import pandas as pd


def write_summary(folder: Path, summary: dict[str, Any]) -> None:
    write_whole(folder / "summary.json", (json.dumps(summary, indent=2) + "\n").encode())


class Result:
    """What `Plant.run` and `Plant.steady` return. `summary` is what `summary.json` holds."""

    def __init__(self, summary: dict[str, Any], outcome: Outcome) -> None:
        self.summary = summary
        self._outcome = outcome

    @cached_property
    def timeseries(self) -> pd.DataFrame:
        """A column for each `unit.variable`, indexed by `time` in days. A steady state has one row."""
        import pandas as pd

        outcome = self._outcome
        return pd.DataFrame(outcome.series, index=pd.Index(outcome.days, name="time"), columns=outcome.names)

    def save(self, folder: PathLike) -> None:
        """Write `summary.json` and `timeseries.csv` into the folder, and touch nothing else there."""
        outcome, table = self._outcome, io.BytesIO()
        header = ",".join(["time", *outcome.names])
        np.savetxt(
            table, np.column_stack([outcome.days, outcome.series]), "%.10g", ",", header=header, comments=""
        )
        place = make_folder(folder)
        write_whole(place / "timeseries.csv", table.getvalue())
        write_summary(place, self.summary)

    def __repr__(self) -> str:
        cost = self.summary["cost"]
        return f"<Result of {self.summary['plant']}: NPV {cost['npv']:.0f} {cost['currency']}>"
