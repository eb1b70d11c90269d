"""Runs the cases of a sweep that have not run yet."""

import sys
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path

from outfall.files import PathLike
from outfall.fmus.cache import cache_folder
from outfall.plant import Changes, Feed
from outfall.progress import task
from outfall.studies.executor import Executor
from outfall.studies.parcels import Failure
from outfall.studies.study_file import without_flags
from outfall.sweeping.journal import NAME, digest, fingerprint, journal
from outfall.sweeping.plan import Plan, read_plan
from outfall.sweeping.result import Sweep
from outfall.sweeping.rows import Row, Rows, measure
from outfall_kit.errors import InputError, OutfallError, SimulationError


def sweep(
    study: PathLike,
    influent: Feed | None = None,
    *,
    warmup: Feed | None = None,
    set: Changes | None = None,
    workers: int | None = None,
    scheduler: str | None = None,
    out: PathLike | None = None,
    progress: bool = False,
) -> Sweep:
    """Run a built-in sweep or a study file, or go on with one that was interrupted.

    Cases run in a process for each core, in `workers` processes, or on the Dask cluster at `scheduler`.
    Each is written down as it ends: in the folder `out`, which also gets the results, or else in the cache.
    """
    plan = read_plan(study, influent, warmup, set or {})
    marks, rows = fingerprint(plan), Rows(plan.count, plan.results)
    path = cache_folder() / "sweeps" / f"{digest(marks)}.jsonl" if out is None else Path(out, NAME)

    def say(text: str) -> None:
        if progress and rows.done.any():
            print(f"{rows.done.sum()} of {rows.count} cases {text}", file=sys.stderr, flush=True)

    with Executor(workers, scheduler, progress=progress) as executor, journal(path, marks, rows) as note:
        say(f"were found in {path}.")
        try:
            _run_missing(plan, rows, executor, note, progress)
        except (KeyboardInterrupt, OutfallError):
            say("are kept. The same command goes on from there.")
            raise
    result = Sweep(plan, rows)
    if out is None:
        with suppress(OSError):
            path.unlink()
    else:
        result.save(out)
    if not rows.done.any():
        raise SimulationError(f"Every case failed. The first: {rows.errors[0]}")
    return result


def _run_missing(
    plan: Plan, rows: Rows, executor: Executor, note: Callable[[int, Row], None], progress: bool
) -> None:
    missing = (~rows.done).nonzero()[0]
    if not len(missing):
        return
    # One case at each point has all the shapes of the plant, and they are built before the bar shows.
    for start in range(0, plan.count, plan.samples):
        executor.prepare(plan.case(start))
    orders = ((plan.case(int(index)), plan.results, plan.required) for index in missing)
    checked = bool(rows.done.any())
    with task(
        f"Running {len(missing)} case{'s' * (len(missing) > 1)}", len(missing), shown=progress
    ) as advance:
        for count, (position, answer) in enumerate(executor.stream_calls(measure, orders), start=1):
            index = int(missing[position])
            if isinstance(answer, Failure):
                rows.errors[index] = sys.intern(" ".join(without_flags(answer.error).split("\n")))
            elif answer.unknown and not checked:
                raise InputError(
                    "\n".join(f"{_place(plan, k)}: {fault}" for k, fault in answer.unknown.items())
                )
            else:
                checked = True
                note(index, answer)
                rows.add(index, answer)
            advance(count)


def _place(plan: Plan, key: str) -> str:
    if key in (plan.file.results or ()):
        return plan.document.place("results")
    return plan.document.place("limits", key if key in plan.file.limits else key.rpartition(".")[2])
