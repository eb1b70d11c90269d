"""A real Dask scheduler and its workers, each a process that listens on loopback only."""

import json
import os
import subprocess
import sys
import time
from contextlib import ExitStack, contextmanager

LOOPBACK = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
# Python runs this at its start, so it also holds in the processes that a worker starts.
BLINDFOLD = """
import sys

def refuse(event, arguments):
    if event == "open" and str(arguments[0]).startswith({hidden!r}):
        raise FileNotFoundError(2, "Not on this machine", arguments[0])

sys.addaudithook(refuse)
"""


def wait_for(condition, seconds=120):
    deadline = time.monotonic() + seconds
    while not (found := condition()):
        assert time.monotonic() < deadline
        time.sleep(0.02)
    return found


@contextmanager
def dask_cluster(folder, hidden):
    """The address, the scheduler, and two workers that have their own cache and cannot read `hidden`."""
    from distributed import Client

    (folder / "sitecustomize.py").write_text(BLINDFOLD.format(hidden=tuple(map(str, hidden))))
    paths = os.pathsep.join([str(folder), os.environ.get("PYTHONPATH", "")])
    own = {"PYTHONPATH": paths, "OUTFALL_CACHE": folder / "cache", "DASK_TEMPORARY_DIRECTORY": folder}
    environment = os.environ | {name: str(value) for name, value in own.items()}
    with ExitStack() as stack:

        def start(program, *arguments):
            command = [sys.executable, "-m", f"distributed.cli.dask_{program}", *LOOPBACK, *arguments]
            process = stack.enter_context(subprocess.Popen(command, env=environment, cwd=folder))
            stack.callback(process.kill)
            return process

        card = folder / "scheduler.json"
        scheduler = start("scheduler", "--port", "0", "--scheduler-file", card)
        wait_for(lambda: card.exists() and card.read_text().rstrip().endswith("}"))
        address = json.loads(card.read_text())["address"]
        workers = [start("worker", address, "--no-nanny", "--nthreads", "1") for _ in range(2)]
        with Client(address, set_as_default=False) as client:
            client.wait_for_workers(2, timeout=120)
        yield address, scheduler, workers
