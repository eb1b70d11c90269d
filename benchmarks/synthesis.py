"""Times `outfall synthesize` as a whole process, on large networks and on many samples.

    python benchmarks/synthesis.py

Each large network is solved by the MILP, by enumeration, and as the command chooses. All must agree.
"""

import json
import math
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from random import Random

sys.path.append(str(Path(__file__).parents[1] / "tests"))
from support.networks import write_network

SEEDS = range(5)
MOST_SECONDS, MOST_SAMPLED_SECONDS = 10, 60


def solved(study: Path | str, *changes: str) -> tuple[dict, float]:
    command = [sys.executable, "-m", "outfall", "synthesize", study, "--json"]
    began = time.perf_counter()
    done = subprocess.run(
        [*command, *(f"--set={change}" for change in changes)], capture_output=True, check=True
    )
    return json.loads(done.stdout), time.perf_counter() - began


def main() -> int:
    met = []
    with tempfile.TemporaryDirectory() as scratch:
        for seed in SEEDS:
            study = write_network(Path(scratch, "study.toml"), Random(seed), steps=8, alternatives=6)
            runs = {method: solved(study, f"method={method}") for method in ("auto", "milp", "enumeration")}
            (best, seconds), times = runs["auto"], (f"{name} {run[1]:.1f} s" for name, run in runs.items())
            print(f"{best['combinations']} routes, seed {seed}: {', '.join(times)}")
            met += [seconds <= MOST_SECONDS]
            met += [
                math.isclose(run["objective"], best["objective"], rel_tol=1e-6) for run, _ in runs.values()
            ]
    _, seconds = solved("bozkurt-uncertain", "uncertainty.samples=500", "uncertainty.seed=1")
    print(f"The poster's network in 500 samples: {seconds:.1f} s")
    return int(not all(met) or seconds > MOST_SAMPLED_SECONDS)


if __name__ == "__main__":
    sys.exit(main())
