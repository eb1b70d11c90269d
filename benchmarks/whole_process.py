"""Times `outfall run bsm1` and `outfall --help` as whole processes, against their budgets.

    python benchmarks/whole_process.py [further arguments of `outfall run`]

Each warm run is paired with a Python that only imports numpy, so that the ratio holds on any machine.
"""

import sys
import tempfile
from statistics import median

from processes import measure

PAIRS = 15
BUDGETS = {"first run, s": 60, "warm run, s": 1, "warm run, MB": 150, "--help, s": 0.3}


def main() -> int:
    run = ["-m", "outfall", "run", "bsm1", *sys.argv[1:]]
    with tempfile.TemporaryDirectory() as cache:
        first = measure(*run, environment={"OUTFALL_CACHE": cache})
        commands = run, ["-m", "outfall", "--help"], ["-c", "import numpy"]
        rounds = [[measure(*c, environment={"OUTFALL_CACHE": cache}) for c in commands] for _ in range(PAIRS)]
    figures = {
        "first run, s": first.seconds,
        "warm run, s": median(warm.seconds for warm, _, _ in rounds),
        "warm run, MB": max(warm.megabytes for warm, _, _ in rounds),
        "--help, s": median(helping.seconds for _, helping, _ in rounds),
        "warm run over importing numpy": median(warm.seconds / bare.seconds for warm, _, bare in rounds),
    }
    for name, figure in figures.items():
        print(f"{name:32}{figure:8.2f}" + (f"   budget {BUDGETS[name]}" if name in BUDGETS else ""))
    return int(any(figures[name] > budget for name, budget in BUDGETS.items()))


if __name__ == "__main__":
    sys.exit(main())
