"""How a sweep scales, as whole processes. For Linux and macOS, on two or more idle cores.

    python benchmarks/sweep.py [cores|memory] [--cases N] [--pairs N]

`cores` times a sweep of fused fortnights with one worker and with two, in turns. Beside it stands what the
machine allows: two such one-worker sweeps of half the cases, side by side.
`memory` compares the largest process of a sweep of steady states with that of a tenth as many.
"""

import argparse
import json
import os
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path

LEAST_SPEED_UP = 1.8
# The table itself grows, by about a kilobyte a case while it is written.
MOST_GROWTH = 1.25
# The built-in study has three grid points.
POINTS = 3


def sweeps(cases: int, workers: int, *, steady: bool, copies: int = 1) -> tuple[float, float]:
    """Seconds on the clock, and the peak memory in MB of the largest process."""
    command = [sys.executable, "-m", "outfall", "sweep", "bsm1-uncertainty", "--workers", str(workers)]
    command += ["--set", f"samples={-(-cases // POINTS)}", "--set", f"run.steady={str(steady).lower()}"]
    quiet, peak = subprocess.DEVNULL, 0
    # Else the sweep with one worker would lend its linear algebra the other core.
    environment = os.environ | {"OPENBLAS_NUM_THREADS": "1"}
    with tempfile.TemporaryDirectory() as scratch:
        folders, began = [Path(scratch, str(copy)) for copy in range(copies)], time.perf_counter()
        started = [
            subprocess.Popen([*command, "--out", out], env=environment, stdout=quiet, stderr=quiet)
            for out in folders
        ]
        for process, out in zip(started, folders, strict=True):
            _, status, usage = os.wait4(process.pid, 0)
            if status or json.loads((out / "summary.json").read_text())["failed"]:
                sys.exit(f"{' '.join(command)} failed.")
            peak = max(peak, usage.ru_maxrss)
        return time.perf_counter() - began, peak * (1 if sys.platform == "darwin" else 1024) / 1e6


def cores(cases: int, pairs: int) -> bool:
    ratios = []
    for _ in range(pairs):
        one, two = (sweeps(cases, workers, steady=False)[0] for workers in (1, 2))
        halves = sweeps(cases // 2, 1, steady=False, copies=2)[0]
        ratios.append((one / two, one / halves))
        print(
            f"{cases} runs: one worker {one:.1f} s, two {two:.1f} s, two halves side by side {halves:.1f} s"
        )
    speed_up, ceiling = map(statistics.median, zip(*ratios, strict=True))
    print(f"Two workers are {speed_up:.2f} times as fast (target {LEAST_SPEED_UP}); two halves {ceiling:.2f}")
    return speed_up >= LEAST_SPEED_UP


def memory(cases: int) -> bool:
    peaks = []
    for count in (cases // 10, cases):
        seconds, peak = sweeps(count, 2, steady=True)
        peaks.append(peak)
        print(f"{count} steady states on two workers: {seconds:.1f} s, largest process {peak:.0f} MB")
    print(f"Ten times the cases take {peaks[1] / peaks[0]:.2f} times the memory (at most {MOST_GROWTH})")
    return peaks[1] <= MOST_GROWTH * peaks[0]


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("part", nargs="?", choices=["cores", "memory"])
    parser.add_argument("--cases", type=int, help="Default: 600 for cores, 10000 for memory.")
    parser.add_argument("--pairs", type=int, default=3)
    options = parser.parse_args()
    # Builds the FMU.
    sweeps(POINTS, 1, steady=True)
    met = []
    if options.part != "memory":
        met.append(cores(options.cases or 600, options.pairs))
    if options.part != "cores":
        met.append(memory(options.cases or 10_000))
    return int(not all(met))


if __name__ == "__main__":
    sys.exit(main())
