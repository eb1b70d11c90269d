"""Runs a study's cases in this process, in local processes, or on a Dask cluster."""

from __future__ import annotations

import pickle
from collections.abc import Callable, Hashable, Iterable, Iterator, Sequence
from concurrent.futures import FIRST_COMPLETED, Future, wait
from contextlib import suppress
from typing import TYPE_CHECKING, Any, Self, TypeVar

from outfall.progress import task
from outfall.studies.batches import Batch, Batches, attempt_each
from outfall.studies.cases import Case, CaseResult
from outfall.studies.parcels import Failure, Packer, attempt
from outfall.studies.workers import LocalPool, cores
from outfall_kit.errors import InputError

if TYPE_CHECKING:
    from outfall.studies.cluster import ClusterPool

Item = TypeVar("Item")
Answer = TypeVar("Answer")
MOST_WORKERS = 1024
# Enough that no worker waits for this process, and few enough that memory does not grow with a study.
JOBS_PER_WORKER = 2
# On Windows, Ctrl-C does not interrupt a wait.
LONGEST_WAIT = 0.25


class Executor:
    """Use it in a `with` block. Its workers start when first needed, and last until the block ends.

    By default there is a process for each core. With `workers=1` the cases run in this one.
    """

    def __init__(
        self, workers: int | None = None, scheduler: str | None = None, *, progress: bool = False
    ) -> None:
        if workers is not None and scheduler is not None:
            raise InputError("A cluster has its own workers. Give either a number of workers or a scheduler.")
        if workers is not None and (not isinstance(workers, int) or not 1 <= workers <= MOST_WORKERS):
            raise InputError(f"The number of workers is {workers!r}. Give one from 1 to {MOST_WORKERS}.")
        self._progress, self._packer = progress, Packer()
        self._built: set[Hashable] = set()
        self._pool: LocalPool | ClusterPool | None = None
        if scheduler is not None:
            from outfall.studies import cluster

            self._pool = cluster.ClusterPool(scheduler, progress=progress)
        elif workers != 1:
            self._pool = LocalPool(workers or cores())

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        if self._pool:
            self._pool.close()

    @property
    def size(self) -> int:
        """How many cases run at a time."""
        return self._pool.size if self._pool else 1

    def run(self, cases: Sequence[Case], label: str = "") -> list[CaseResult]:
        """A result for each case, in order. With a `label`, progress is shown."""
        for case in cases:
            self.prepare(case)
        return self._in_order(self.stream(cases), len(cases), label)

    def stream(self, cases: Iterable[Case]) -> Iterator[tuple[int, CaseResult]]:
        """Each case's position and result, as it ends. Cases are drawn only as workers need them."""
        for index, answer in self.stream_calls(Case.simulate, map(self.prepare, cases)):
            yield index, CaseResult(error=answer.error) if isinstance(answer, Failure) else answer

    def map(
        self, function: Callable[[Item], Answer], items: Sequence[Item], label: str = ""
    ) -> list[Answer | Failure]:
        """Like `run`, for any function that a worker can import. Items may hold cases and plants."""
        return self._in_order(self.stream_calls(function, items), len(items), label)

    def stream_calls(
        self, function: Callable[[Item], Answer], items: Iterable[Item]
    ) -> Iterator[tuple[int, Answer | Failure]]:
        waiting = enumerate(items)
        if not self._pool:
            yield from ((index, attempt(function, item)) for index, item in waiting)
            return
        batches = Batches(waiting)
        running: dict[Future[bytes], Batch[Item]] = {}
        try:
            while True:
                size = self.size
                while len(running) < JOBS_PER_WORKER * size and (batch := batches.take(size)):
                    job = self._packer.pack((attempt_each, (function, list(batch.values()))))
                    running[self._pool.submit(*job)] = batch
                if not running:
                    return
                for ended in wait(running, LONGEST_WAIT, FIRST_COMPLETED).done:
                    yield from batches.answers(running.pop(ended), pickle.loads(ended.result()))
        finally:
            for unfinished in running:
                unfinished.cancel()

    def prepare(self, case: Case) -> Case:
        """Build its FMUs once here, rather than in each local worker. A cluster's workers build their own."""
        if isinstance(self._pool, LocalPool | None) and (shape := case.shape) not in self._built:
            # A case with a value out of bounds fails in its turn, and the next of its shape is built.
            with suppress(InputError):
                case.build(progress=self._progress)
                self._built.add(shape)
        return case

    def _in_order(self, answers: Iterator[tuple[int, Any]], count: int, label: str) -> list[Any]:
        ordered = [None] * count
        with task(label, count, shown=self._progress and bool(label)) as advance:
            for done, (index, answer) in enumerate(answers, start=1):
                ordered[index] = answer
                advance(done)
        return ordered
