"""Worker processes on this machine.

The standard pools will not do: one crash breaks all their jobs, and they run the user's script again.
"""

import os
import pickle
import queue
import shutil
import subprocess
import sys
import tempfile
import threading
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import suppress

from outfall.files import plain_folder
from outfall.studies.parcels import Failure, Parcels
from outfall_kit.errors import OutfallError

# Ctrl-C reaches every process of a terminal. The parent alone acts on it.
PROGRAM = (
    "import signal, sys; signal.signal(signal.SIGINT, signal.SIG_IGN); "
    "from outfall.studies.serving import serve; serve(sys.argv[1])"
)
ONE_THREAD = dict.fromkeys(("OPENBLAS_NUM_THREADS", "OMP_NUM_THREADS", "MKL_NUM_THREADS"), "1")
MOST_PARCELS = 64
BROKEN_PIPE = (OSError, EOFError, ValueError, pickle.UnpicklingError)


def cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


class Worker:
    """One process, started when it is needed, and again after it has ended."""

    def __init__(self) -> None:
        self._process: subprocess.Popen[bytes] | None = None
        self._scratch = ""
        self._held: set[str] = set()
        self._closed = False
        self._lock = threading.Lock()

    def run(self, job: bytes, parcels: Parcels) -> bytes:
        """The pickled answer. A job gets a second try, since its worker may have been killed from outside."""
        for _ in range(2):
            process = self._process or self._start()
            assert process.stdin and process.stdout
            forgotten = self._held - parcels.keys() if len(self._held) > MOST_PARCELS else set()
            new = {key: content for key, content in parcels.items() if key not in self._held}
            self._held = (self._held - forgotten) | new.keys()
            try:
                pickle.dump((job, new, forgotten), process.stdin)
                process.stdin.flush()
                return bytes(pickle.load(process.stdout))
            except BROKEN_PIPE:
                self._stop()
        reason = f"Its process ended twice without an answer, with status {process.returncode}."
        return pickle.dumps(Failure(f"{reason} A unit may have crashed, or memory may have run out."))

    def close(self) -> None:
        """From any thread, also during a job."""
        self._closed = True
        self._stop()

    def _start(self) -> subprocess.Popen[bytes]:
        for _ in range(2):
            with self._lock:
                if self._closed:
                    break
                self._scratch = tempfile.mkdtemp(prefix="outfall-", dir=plain_folder())
                own = {"PYTHONPATH": os.pathsep.join(filter(None, sys.path)), "TMPDIR": self._scratch}
                process = self._process = subprocess.Popen(
                    [sys.executable, "-P", "-c", PROGRAM, self._scratch],
                    stdin=subprocess.PIPE,
                    stdout=subprocess.PIPE,
                    stderr=None if sys.__stderr__ else subprocess.DEVNULL,
                    env=os.environ | ONE_THREAD | own,
                )
            assert process.stdout
            with suppress(*BROKEN_PIPE):
                pickle.load(process.stdout)
                return process
            self._stop()
        raise OutfallError("A worker process could not be started. With --workers 1, none is needed.")

    def _stop(self) -> None:
        with self._lock:
            process, self._process, self._held = self._process, None, set()
            if process:
                process.kill()
                process.wait()
                for pipe in filter(None, (process.stdin, process.stdout)):
                    with suppress(OSError):
                        pipe.close()
                shutil.rmtree(self._scratch, ignore_errors=True)


class LocalPool:
    def __init__(self, size: int) -> None:
        self.size = size
        self._workers = [Worker() for _ in range(size)]
        # The one that finished last goes first, so that no more start than there is work for.
        self._idle: queue.LifoQueue[Worker] = queue.LifoQueue()
        for worker in self._workers:
            self._idle.put(worker)
        self._threads = ThreadPoolExecutor(size)

    def submit(self, job: bytes, parcels: Parcels) -> Future[bytes]:
        return self._threads.submit(self._run, job, parcels)

    def close(self) -> None:
        self._threads.shutdown(wait=False, cancel_futures=True)
        for worker in self._workers:
            worker.close()
        self._threads.shutdown()

    def _run(self, job: bytes, parcels: Parcels) -> bytes:
        worker = self._idle.get()
        try:
            return worker.run(job, parcels)
        finally:
            self._idle.put(worker)
