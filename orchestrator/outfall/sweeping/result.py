"""A finished sweep in memory and on disk."""

from __future__ import annotations

import csv
import io
import math
from collections.abc import Iterator
from functools import cached_property
from typing import TYPE_CHECKING, Any

from outfall.files import PathLike
from outfall.results.folder import CASES, REPORT, SUMMARY, as_text, summary_text, write_results
from outfall.sweeping.plan import Plan
from outfall.sweeping.rows import Rows
from outfall.sweeping.summary import breaches, summarise

if TYPE_CHECKING:
    import pandas as pd

    from outfall.report.page import Page

FILES = (CASES, SUMMARY, REPORT)


class Sweep:
    """What `outfall.sweep` returns. `summary` and `table` are what `summary.json` and `table.csv` hold."""

    def __init__(self, plan: Plan, rows: Rows) -> None:
        self._plan, self._rows = plan, rows
        self.summary = summarise(plan, rows)

    @cached_property
    def table(self) -> pd.DataFrame:
        """A row for each case, indexed by `case` from 1."""
        import pandas as pd

        return pd.DataFrame(self._records()).set_index("case")

    def save(self, folder: PathLike) -> None:
        """Write `table.csv`, `summary.json` and `report.html` into the folder."""
        contents: list[str | bytes] = [self._csv(), summary_text(self.summary), self._page().html()]
        write_results(folder, dict(zip(FILES, contents, strict=True)))

    def _repr_html_(self) -> str:
        return self._page().fragment()

    def _page(self) -> Page:
        from outfall.sweeping.report import sweep_page

        return sweep_page(self._plan, self._rows, self.summary, self._records())

    def __repr__(self) -> str:
        return "<Sweep {study}: {cases} cases, {failed} failed>".format_map(self.summary)

    def _records(self) -> Iterator[dict[str, Any]]:
        plan, rows = self._plan, self._rows
        columns = {key: values for key, values in rows.columns.items() if key not in plan.inputs}
        broken, shared = breaches(plan, rows), rows.shared_warnings()
        for index in range(rows.count):
            record: dict[str, Any] = {"case": index + 1}
            if plan.grid and plan.uncertain:
                record["sample"] = index % plan.samples + 1
            record |= plan.values(index)
            record |= {key: None if math.isnan(x[index]) else float(x[index]) for key, x in columns.items()}
            if broken:
                record["limits_broken"] = " ".join(key for key, flags in broken.items() if flags[index])
            record["error"] = rows.errors.get(index, "")
            record["warnings"] = " ".join(w for w in rows.warnings[index].split("\n") if w not in shared)
            yield record

    def _csv(self) -> bytes:
        text = io.TextIOWrapper(content := io.BytesIO(), "utf-8", errors="replace", newline="")
        writer = csv.writer(text, lineterminator="\n")
        for record in self._records():
            if record["case"] == 1:
                writer.writerow(map(as_text, record))
            writer.writerow(map(as_text, record.values()))
        text.flush()
        return content.getvalue()
