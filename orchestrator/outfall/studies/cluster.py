"""Jobs on a Dask cluster.

Each thread of a Dask worker passes its jobs to a process of its own. So threads share no FMU and no
interpreter lock, and a unit that crashes does not take the Dask worker along.
"""

import asyncio
import logging
import sys
import threading
import time
import warnings
from concurrent.futures import Future
from typing import Any

from outfall.studies.parcels import Parcels
from outfall.studies.portable import code_version
from outfall.studies.workers import MOST_PARCELS, Worker
from outfall_kit.errors import InputError, OutfallError

SECONDS_TO_CONNECT = 10
SECONDS_BETWEEN_COUNTS = 2
_of_thread = threading.local()


def _run(version: str, job: bytes, parcels: Parcels) -> bytes:
    if version != code_version():
        raise OutfallError("A worker of the cluster has another version of Outfall. Install this one on all.")
    if not hasattr(_of_thread, "worker"):
        _of_thread.worker = Worker()
    answer: bytes = _of_thread.worker.run(job, parcels)
    return answer


class ClusterPool:
    def __init__(self, address: str, *, progress: bool) -> None:
        try:
            from distributed import Client
        except ImportError:
            raise InputError(
                "A cluster needs Dask. Install it with: pip install 'outfall[cluster]'"
            ) from None
        self._address, self._progress = address, progress
        # What goes wrong is reported in our own words, without Dask's tracebacks.
        logging.getLogger("distributed").setLevel(logging.CRITICAL)
        try:
            self._client = Client(address, timeout=SECONDS_TO_CONNECT, set_as_default=False)
        except (OSError, ValueError, TypeError, AssertionError) as error:
            raise InputError(
                f"No Dask scheduler answers at {address} ({error}). Give the address that `dask scheduler` "
                "printed, such as tcp://127.0.0.1:8786."
            ) from None
        self._parcels: dict[str, Any] = {}
        self._threads, self._counted = -1, -float("inf")

    @property
    def size(self) -> int:
        """Workers may join and leave at any time."""
        if time.monotonic() - self._counted > SECONDS_BETWEEN_COUNTS:
            before, self._threads = self._threads, sum(self._ask(self._client.nthreads).values())
            self._counted = time.monotonic()
            if before and not self._threads and self._progress:
                print(f"Waiting for a worker to join {self._address} ...", file=sys.stderr, flush=True)
        return max(1, self._threads)

    def submit(self, job: bytes, parcels: Parcels) -> Future[bytes]:
        if len(self._parcels) > MOST_PARCELS:
            self._parcels.clear()
        for key in parcels.keys() - self._parcels.keys():
            with warnings.catch_warnings(action="ignore"):
                # A task rather than scattered data, so that the scheduler can replace a lost worker's copy.
                self._parcels[key] = self._ask(self._client.submit, bytes, parcels[key], key=f"parcel-{key}")
        held = {key: self._parcels[key] for key in parcels}
        task = self._ask(self._client.submit, _run, code_version(), job, held, pure=False)
        answer: Future[bytes] = Future()

        async def fetch() -> None:
            try:
                answer.set_result(await task)
            except OutfallError as error:
                answer.set_exception(error)
            except (Exception, asyncio.CancelledError) as error:
                answer.set_exception(self._fault(error))

        answer.set_running_or_notify_cancel()
        self._client.loop.add_callback(fetch)
        return answer

    def close(self) -> None:
        self._client.close()

    def _ask(self, method: Any, *arguments: Any, **options: Any) -> Any:
        try:
            return method(*arguments, **options)
        except Exception as error:
            raise self._fault(error) from None

    def _fault(self, error: BaseException) -> OutfallError:
        cause = f"{type(error).__name__}: {error}".strip().partition("\n")[0]
        return OutfallError(
            f"The cluster at {self._address} failed ({cause}). Check that it runs, and that its scheduler "
            "and workers have this version of Outfall."
        )
