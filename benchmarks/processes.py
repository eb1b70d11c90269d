"""Whole processes, timed from outside. For Linux and macOS."""

import os
import subprocess
import sys
import time
from collections.abc import Mapping
from typing import NamedTuple


class Cost(NamedTuple):
    seconds: float
    megabytes: float


def measure(*arguments: object, environment: Mapping[str, str] | None = None, status: int = 0) -> Cost:
    """Of Python with those arguments."""
    command, quiet = [sys.executable, *map(str, arguments)], subprocess.DEVNULL
    # As in an installed package, compiled modules are kept.
    environment = {"PYTHONDONTWRITEBYTECODE": "", **(environment or {})}
    began = time.perf_counter()
    process = subprocess.Popen(command, env=os.environ | environment, stdout=quiet, stderr=quiet)
    _, ended, usage = os.wait4(process.pid, 0)
    if os.waitstatus_to_exitcode(ended) != status:
        sys.exit(f"{' '.join(command)} failed.")
    return Cost(
        time.perf_counter() - began, usage.ru_maxrss * (1 if sys.platform == "darwin" else 1024) / 1e6
    )
