"""What `outfall.synthesize` returns."""

from __future__ import annotations

import csv
import io
import math
from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path
from typing import TYPE_CHECKING, Any

from outfall.files import PathLike
from outfall.results.folder import (
    REPORT,
    SAMPLES,
    SUMMARY,
    as_text,
    check_folder,
    refuse_unless_headed,
    summary_text,
    write_results,
)
from outfall.synthesis.route_plant import HEADING, PLANT, PRICES, route_files
from outfall.synthesis.superstructure import Superstructure

if TYPE_CHECKING:
    import pandas as pd

    from outfall.report.page import Page


def check_destination(folder: PathLike) -> None:
    check_folder(folder, (SUMMARY, REPORT, SAMPLES))
    refuse_unless_headed([Path(folder, PLANT), Path(folder, PRICES)], HEADING)


class Synthesis:
    """A chosen route, or the reason that there is none. `summary` is what `summary.json` holds."""

    def __init__(
        self, summary: dict[str, Any], structure: Superstructure, columns: Mapping[str, Any]
    ) -> None:
        self.summary, self._structure, self._columns = summary, structure, columns

    @property
    def feasible(self) -> bool:
        return bool(self.summary["feasible"])

    @property
    def route(self) -> list[str]:
        """The water line's technologies in order, then the others. Empty if no route is feasible."""
        return list(self.summary["route"])

    @property
    def objective(self) -> float | None:
        """Money per day, and under uncertainty its mean over the samples."""
        cost: float | None = self.summary["objective"]
        return cost

    @property
    def samples(self) -> pd.DataFrame:
        """A row for each sample, indexed by `sample` from 1. Empty for a study with no uncertainty."""
        import pandas as pd

        frame = pd.DataFrame(dict(self._columns))
        return frame.set_axis(pd.RangeIndex(1, len(frame) + 1, name="sample"))

    def save(self, folder: PathLike) -> None:
        """Write `summary.json`, `report.html`, `plant.toml`, `prices.toml` and any `samples.csv`."""
        check_destination(folder)
        plant = route_files(self._structure, self.route) if self.feasible else {}
        files = {**plant, REPORT: self._page(plant).html(), SUMMARY: summary_text(self.summary)}
        if self._columns:
            files[SAMPLES] = self._csv()
        write_results(folder, files)
        # An earlier study's would be taken for this one's.
        for stale in {PLANT, PRICES, SAMPLES} - files.keys():
            with suppress(OSError):
                Path(folder, stale).unlink()

    def _csv(self) -> str:
        writer = csv.writer(text := io.StringIO(), lineterminator="\n")
        writer.writerow(map(as_text, ["sample", *self._columns]))
        for number, row in enumerate(zip(*self._columns.values(), strict=True), start=1):
            writer.writerow(
                [number, *("" if isinstance(x, float) and math.isnan(x) else as_text(x) for x in row)]
            )
        return text.getvalue()

    def _page(self, plant: Mapping[str, str]) -> Page:
        from outfall.synthesis.report import page_of

        return page_of(self.summary, self._structure, self._columns, plant)

    def _repr_html_(self) -> str:
        return self._page({}).fragment()

    def __repr__(self) -> str:
        outcome = f"{', '.join(self.route)} at {self.objective:.7g}" if self.feasible else "infeasible"
        return f"<Synthesis of {self.summary['study']}: {outcome}>"
