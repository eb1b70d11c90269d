"""Runs the cases of a sweep that have not run yet."""

import sys
from contextlib import closing
from pathlib import Path

from outfall.files import PathLike
from outfall.fmus.cache import cache_folder
from outfall.plant import Changes, Feed
from outfall.progress import task
from outfall.results.folder import check_folder
from outfall.studies.executor import Executor
from outfall.studies.parcels import Failure
from outfall.studies.study_file import without_flags
from outfall.sweeping.journal import NAME, Journal, digest, fingerprint
from outfall.sweeping.plan import Plan, read_plan
from outfall.sweeping.result import FILES, Sweep
from outfall.sweeping.rows import Order, Rows, measure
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
    if out is not None:
        check_folder(out, FILES)
    marks, rows = fingerprint(plan), Rows(plan.count, plan.results)
    path = cache_folder() / "sweeps" / f"{digest(marks)}.jsonl" if out is None else Path(out, NAME)

    def say(text: str) -> None:
        if progress and rows.done.any():
            print(f"{rows.done.sum()} of {rows.count} cases {text}", file=sys.stderr, flush=True)

    with Executor(workers, scheduler, progress=progress) as executor, closing(Journal(path, marks)) as record:
        record.recall(rows)
        say(f"were found in {path}.")
        try:
            _run_missing(plan, rows, executor, record, progress)
        except (KeyboardInterrupt, OutfallError):
            say("are kept. The same command goes on from there.")
            raise
        if not rows.done.any():
            raise SimulationError(f"Every case failed. The first: {rows.errors[0]}")
        result = Sweep(plan, rows)
        if out is not None:
            result.save(out)
        record.finish(keep=out is not None)
    return result


def _run_missing(plan: Plan, rows: Rows, executor: Executor, record: Journal, progress: bool) -> None:
    missing = (~rows.done).nonzero()[0]
    if not len(missing):
        return
    # One case at each point has all the shapes of the plant, and they are built before the bar shows.
    for start in range(0, plan.count, plan.samples):
        executor.prepare(plan.case(start, read=False))
    checked = bool(rows.done.any())
    label = f"Running {len(missing)} case{'s' * (len(missing) > 1)}"
    with task(label, len(missing), shown=progress) as advance:
        answers = executor.stream_calls(measure, (_order(plan, int(index)) for index in missing))
        for count, (position, answer) in enumerate(answers, start=1):
            index = int(missing[position])
            if isinstance(answer, Failure):
                rows.errors[index] = sys.intern(" ".join(without_flags(answer.error).split("\n")))
            elif answer.unknown and not checked:
                raise InputError("\n".join(f"{_place(plan, k)}: {why}" for k, why in answer.unknown.items()))
            else:
                checked = True
                record.note(index, answer)
                rows.add(index, answer)
            advance(count)


def _order(plan: Plan, index: int) -> Order:
    try:
        return plan.case(index), plan.results, plan.required
    except InputError as error:
        return Failure(str(error)), plan.results, plan.required


def _place(plan: Plan, key: str) -> str:
    if key in (plan.file.results or ()):
        return plan.document.place("results")
    return plan.document.place("limits", key if key in plan.file.limits else key.rpartition(".")[2])
