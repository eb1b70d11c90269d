"""A result in memory, in a notebook and on disk."""

from __future__ import annotations

from collections.abc import Iterator
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np

from outfall.files import PathLike
from outfall.master.saved_state import SavedState, carried, refuse_unsavable
from outfall.master.simulation import Outcome
from outfall.results.folder import REPORT, SUMMARY, TIME_SERIES, Content, summary_text, write_results
from outfall.results.origin import Origin
from outfall_kit.measures import SECONDS_PER_DAY

if TYPE_CHECKING:
    import pandas as pd
    from plotly.graph_objects import Figure

ROWS_AT_ONCE = 1000


class Result:
    """What `Plant.run` and `Plant.steady` return. `summary` is what `summary.json` holds."""

    def __init__(self, summary: dict[str, Any], outcome: Outcome, origin: Origin) -> None:
        self.summary = summary
        self._outcome, self._origin = outcome, origin

    @cached_property
    def timeseries(self) -> pd.DataFrame:
        """A column for each `unit.variable`, indexed by `time` in days. A steady state has one row."""
        import pandas as pd

        outcome = self._outcome
        return pd.DataFrame(outcome.series, index=pd.Index(outcome.days, name="time"), columns=outcome.names)

    def plot(self, *variables: str) -> Figure:
        """A plotly figure of columns of `timeseries`, such as "tank5.S_NH".

        With none named, a run shows its effluent against the limits, and a steady state its costs.
        """
        from outfall.report.charts import plotly_figure
        from outfall.report.plant import plant_chart

        return plotly_figure(plant_chart(self, variables))

    def save(self, folder: PathLike) -> None:
        """Write `summary.json`, `timeseries.csv` and `report.html`, and touch nothing else in the folder."""
        write_results(folder, self._files())

    def save_state(self, file: PathLike) -> None:
        """Write the plant's final state, from which `Plant.run(start_from=file)` goes on."""
        from outfall.results.state_file import write_state

        write_state(file, self.summary["plant"], self._state())

    def _state(self) -> SavedState:
        sheet, protocol, final = self._origin.sheet, self._origin.protocol, self._outcome.final
        refuse_unsavable(sheet)
        name, names = f"the result of {self.summary['plant']}", carried(sheet)
        if "run" not in self.summary:
            return SavedState(name, 0, {n: final[n] for n in names if sheet.variables[n].kind == "state"})
        days = protocol.end / SECONDS_PER_DAY + (protocol.resumes.days if protocol.resumes else 0)
        return SavedState(name, days, {n: final[n] for n in names}, protocol.step, self._outcome.past)

    def _files(self) -> dict[str, Content]:
        from outfall.report.plant import plant_page

        return {
            TIME_SERIES: _csv(self._outcome),
            REPORT: plant_page(self).html(),
            SUMMARY: summary_text(self.summary),
        }

    def _repr_html_(self) -> str:
        from outfall.report.plant import plant_tables

        return plant_tables(self).fragment()

    def __repr__(self) -> str:
        cost = self.summary["cost"]
        return f"<Result of {self.summary['plant']}: NPV {cost['npv']:.0f} {cost['currency']}>"


def _csv(outcome: Outcome) -> Iterator[bytes]:
    """In pieces, because the text of a long run is larger than its numbers. Names are plain identifiers."""
    yield (",".join(["time", *outcome.names]) + "\n").encode()
    line = ",".join(["%.10g"] * (1 + len(outcome.names))) + "\n"
    for start in range(0, len(outcome.days), ROWS_AT_ONCE):
        rows = slice(start, start + ROWS_AT_ONCE)
        table = np.column_stack([outcome.days[rows], outcome.series[rows]])
        yield (line * len(table) % tuple(table.ravel().tolist())).encode()
