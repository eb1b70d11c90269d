"""A plant as users hold it: load it, change values, run it."""

from __future__ import annotations

from copy import copy
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Literal

from outfall import durations
from outfall.documents import Document
from outfall.files import PathLike
from outfall.fmus.fmu import Runtime
from outfall.fmus.store import check_runtime
from outfall.influents.choice import Changes, Feed, Intake, changed_mapping, split_changes
from outfall.influents.series import Influent
from outfall.master.protocol import SAMPLE_SECONDS, Protocol
from outfall.master.saved_state import SavedState
from outfall.master.simulation import solve_steady
from outfall.master.step_guard import guarded
from outfall.plants.assembly import assemble
from outfall.plants.extension import extend_plant
from outfall.plants.flowsheet import Flowsheet
from outfall.plants.plant_file import PlantFile, checked_tolerance
from outfall.plants.prices import load_prices
from outfall.plants.revaluing import Flowsheets
from outfall.results.origin import Origin
from outfall.results.result import Result
from outfall.results.summary import run_summary, steady_summary
from outfall_kit.economics.price_book import PriceBook
from outfall_kit.errors import InputError
from outfall_kit.measures import SECONDS_PER_DAY

__all__ = ["Changes", "Feed", "Plant", "load"]


def load(plant: PathLike, *, set: Changes | None = None, prices: PathLike | None = None) -> Plant:
    """Read and check a built-in plant or a plant file.

    `set` changes values, as in {"tank3.kla": 200}. `prices` replaces the plant's price book.
    """
    return Plant(Document.read("plants", plant), set or {}, None if prices is None else load_prices(prices))


def _state_of(start: PathLike | Result) -> SavedState:
    from outfall.results.state_file import read_state

    return start._state() if isinstance(start, Result) else read_state(start)


class Plant:
    """A checked plant, from `outfall.load`. It never changes; `with_values` makes another."""

    def __init__(self, document: Document, changes: Changes, book: tuple[PriceBook, str] | None) -> None:
        self._document, self._book = document, book
        self._file = document.parse(PlantFile, extend_plant)
        own = load_prices(self._file.run.prices, document.path.parent)
        used, name = book or own
        self._flowsheets = Flowsheets(
            partial(assemble, document, self._file, book=used, book_name=name, replaced=book and own[0])
        )
        self._take(changes)

    def _take(self, changes: Changes) -> None:
        """Sets all that depends on the changes."""
        values, reading = split_changes(changes)
        self._changes, self._flowsheet = dict(changes), self._flowsheets.under(values)
        mapping = changed_mapping(self._file.influent, reading) if reading else self._file.influent
        self._intake = Intake(self._document, self._file, self._flowsheet, mapping, values)

    def __repr__(self) -> str:
        return f"<Plant {self._document.label}>"

    def with_values(self, values: Changes) -> Plant:
        """The same plant with other values, by `unit.parameter`."""
        plant = copy(self)
        plant._take({**self._changes, **values})
        return plant

    def steady(
        self, influent: Feed | None = None, *, prices: PathLike | None = None, progress: bool = False
    ) -> Result:
        """The stable steady state under the flow-weighted mean of the influent."""
        sheet, protocol = self._prepared(influent, prices=prices, lasting=False)
        if sheet.restless:
            raise InputError(
                f"{self._document.label} has no steady state, because {sheet.restless[0]} changes with "
                "time. Run it instead."
            )
        outcome = solve_steady(sheet, protocol, progress=progress)
        return Result(
            steady_summary(self._document.label, sheet, protocol.influent, outcome),
            outcome,
            self._origin(sheet, protocol),
        )

    def run(
        self,
        influent: Feed | None = None,
        *,
        warmup: Feed | None = None,
        start_from: PathLike | Result | None = None,
        step: str | None = None,
        evaluate_last: str | None = None,
        fused: bool = False,
        jacobi: bool = False,
        tolerance: float | None = None,
        runtime: Runtime = "native",
        prices: PathLike | None = None,
        progress: bool = False,
    ) -> Result:
        """Run from the steady state through the warm-up and the influent. None means as the file says.

        `start_from` is a result or a saved state. It replaces the steady state and the file's own warm-up.
        """
        check_runtime(runtime)
        if fused and jacobi:
            raise InputError("A fused plant has no master to choose. Ask for fused or for jacobi.")
        state = None if start_from is None else _state_of(start_from)
        sheet, protocol = self._prepared(influent, warmup, step, evaluate_last, prices=prices, resumes=state)
        protocol = replace(
            protocol, fused=fused, runtime=runtime, scheme="jacobi" if jacobi else protocol.scheme
        )
        if tolerance is not None:
            protocol = replace(protocol, asked_tolerance=checked_tolerance(tolerance))
        if fused and sheet.only("effluent"):
            # The step then only spaces the recorded rows, and percentiles need them this close.
            protocol = replace(protocol, step=min(protocol.step, SAMPLE_SECONDS))
        outcome = guarded(sheet, protocol, progress=progress)
        return Result(
            run_summary(self._document.label, sheet, protocol, outcome),
            outcome,
            self._origin(sheet, protocol),
        )

    def export(
        self,
        out: PathLike,
        influent: Feed | None = None,
        *,
        warmup: Feed | None = None,
        fmi: int = 2,
        platforms: Literal["this", "all"] = "this",
        progress: bool = False,
    ) -> list[str]:
        """Write the plant as NAME.ssp, NAME.fmu or NAME.mo, and return warnings."""
        from outfall.export.exporting import export
        from outfall.fmus.making import Build

        sheet, protocol = self._prepared(influent, warmup)
        build, given = Build("native", fmi, platforms), influent is not None or warmup is not None
        doubts = export(sheet, protocol, Path(out), build, influent_given=given, progress=progress)
        return [*sheet.warnings, *protocol.influent.assumptions, *protocol.influent.warnings, *doubts]

    def _origin(self, sheet: Flowsheet, protocol: Protocol) -> Origin:
        return Origin(self._document, self._file, self._changes, sheet, protocol)

    def _prepared(
        self,
        influent: Feed | None = None,
        warmup: Feed | None = None,
        step: str | None = None,
        evaluate_last: str | None = None,
        *,
        prices: PathLike | None = None,
        lasting: bool = True,
        resumes: SavedState | None = None,
    ) -> tuple[Flowsheet, Protocol]:
        """The two belong together, because an influent with a temperature changes the flowsheet."""
        plant = self if prices is None else Plant(self._document, self._changes, load_prices(prices))
        protocol = self._protocol(influent, warmup, step, evaluate_last, lasting=lasting, resumes=resumes)
        changes = self._intake.changes_for(protocol.influent)
        plant = plant.with_values(changes) if changes else plant
        return resumes.applied_to(plant._flowsheet) if resumes else plant._flowsheet, protocol

    def _protocol(
        self,
        influent: Feed | None,
        warmup: Feed | None,
        step: str | None,
        evaluate_last: str | None,
        *,
        lasting: bool = True,
        resumes: SavedState | None = None,
    ) -> Protocol:
        """A steady state does not last, so it needs no warm-up, and one row is enough for it."""
        defaults, intake = self._file.run, self._intake
        warms_up = lasting and (warmup is not None or not resumes)
        feed, before = intake.alike(intake.influent(influent), intake.warmup(warmup) if warms_up else None)
        for series in (feed, before):
            if lasting and series and len(series.rows) < 2:
                raise InputError(
                    f"{series.name} has one row, so it lasts no time. Add rows, or use `steady`."
                )
        evaluated, remarks = self._window(evaluate_last, feed)
        return Protocol(
            influent=intake.noted(feed),
            warmup=before,
            step=durations.seconds(defaults.step if step is None else step),
            evaluated=evaluated,
            scheme=defaults.interpolation,
            from_steady_state=defaults.start == "steady" and not resumes,
            settling_step=durations.seconds(defaults.step),
            asked_tolerance=defaults.tolerance,
            remarks=remarks,
            resumes=resumes,
        )

    def _window(self, asked: str | None, influent: Influent) -> tuple[float, list[str]]:
        text = self._file.run.evaluate_last if asked is None else asked
        length = influent.seconds if text is None else durations.seconds(text)
        if length <= influent.seconds:
            return length, []
        days = influent.seconds / SECONDS_PER_DAY
        fact = f"{influent.name} lasts {days:g} days, less than the {text} to evaluate"
        if asked is not None:
            raise InputError(f"{fact}. Evaluate less, or give a longer influent.")
        return influent.seconds, [f"{fact}, so all of it was evaluated."]
