"""Times `outfall run bsm1` as a whole process, first and warm, against its budgets. For Linux and macOS.

    python benchmarks/whole_process.py [further arguments of `outfall run`]

Each warm run is paired with a Python that only imports numpy, so that the ratio holds on any machine.
"""

import os
import statistics
import subprocess
import sys
import tempfile
import time

PAIRS = 7
BUDGETS = {"first run, s": 60, "warm run, s": 3, "warm run, MB": 200}


def measure(arguments: list[str], cache: str) -> tuple[float, float]:
    """Seconds on the clock, and the peak memory in MB."""
    began = time.perf_counter()
    environment = os.environ | {"OUTFALL_CACHE": cache}
    quiet = subprocess.DEVNULL
    process = subprocess.Popen([sys.executable, *arguments], env=environment, stdout=quiet, stderr=quiet)
    _, status, usage = os.wait4(process.pid, 0)
    if status:
        sys.exit(f"python {' '.join(arguments)} failed.")
    return time.perf_counter() - began, usage.ru_maxrss * (1 if sys.platform == "darwin" else 1024) / 1e6


def main() -> int:
    run = ["-m", "outfall", "run", "bsm1", *sys.argv[1:]]
    with tempfile.TemporaryDirectory() as cache:
        first, _ = measure(run, cache)
        pairs = [(measure(run, cache), measure(["-c", "import numpy"], cache)) for _ in range(PAIRS)]
    figures = {
        "first run, s": first,
        "warm run, s": statistics.median(warm[0] for warm, _ in pairs),
        "warm run, MB": max(warm[1] for warm, _ in pairs),
        "warm run over importing numpy": statistics.median(warm[0] / bare[0] for warm, bare in pairs),
    }
    for name, figure in figures.items():
        print(f"{name:32}{figure:8.2f}" + (f"   budget {BUDGETS[name]}" if name in BUDGETS else ""))
    return int(any(figures[name] > budget for name, budget in BUDGETS.items()))


if __name__ == "__main__":
    sys.exit(main())
