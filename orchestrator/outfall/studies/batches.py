"""Quick cases travel several to a job, so that passing them on costs little beside running them."""

import time
from collections import deque
from collections.abc import Callable, Iterator
from itertools import islice
from typing import Any, Generic, TypeVar

from outfall.studies.parcels import Failure, attempt

Item = TypeVar("Item")
# Items by their position in the study.
Batch = dict[int, Item]
# About as much as an interruption loses for each worker, and as the last worker runs alone.
SECONDS_PER_BATCH = 0.2
# A batch holds at most this share of what each worker has done, so that a short study is spread evenly.
LARGEST_SHARE = 0.25
MOST_ITEMS = 50


def attempt_each(function: Callable[[Item], Any], items: list[Item]) -> tuple[list[Any], float]:
    """Runs on a worker: the answers, and the seconds that they took."""
    began = time.perf_counter()
    return [attempt(function, item) for item in items], time.perf_counter() - began


class Batches(Generic[Item]):
    def __init__(self, waiting: Iterator[tuple[int, Item]]) -> None:
        self._waiting = waiting
        self._suspects: deque[tuple[int, Item]] = deque()
        self._done, self._per_second = 0, 0.0

    def take(self, workers: int) -> Batch[Item]:
        """Empty if nothing waits."""
        if self._suspects:
            return dict([self._suspects.popleft()])
        count = min(SECONDS_PER_BATCH * self._per_second, LARGEST_SHARE * self._done / workers, MOST_ITEMS)
        return dict(islice(self._waiting, max(1, int(count))))

    def answers(self, batch: Batch[Item], given: tuple[list[Any], float] | Failure) -> list[tuple[int, Any]]:
        """If a batch took its process down, its items go again one by one, and only the culprit fails."""
        if isinstance(given, Failure):
            if len(batch) == 1:
                return [(position, given) for position in batch]
            self._suspects.extend(batch.items())
            return []
        answers, seconds = given
        self._done, self._per_second = self._done + len(batch), len(batch) / max(seconds, 1e-6)
        return list(zip(batch, answers, strict=True))
