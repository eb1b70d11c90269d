"""Times the study of Amerlinck, Gillot and Vanrolleghem (2001), and prints the tables of docs/control.md.

    python benchmarks/control_study.py FOLDER

FOLDER holds the benchmark's three influent files, and reference.json with the published closed-loop results.
The time is that of a whole `outfall compare`, with two workers and its FMUs built.
"""

import json
import subprocess
import sys
import time
from pathlib import Path

from tables import percent, table

import outfall

PLANTS = ["bsm1", "bsm1-3do", "bsm1-surmacz", "bsm1-surmacz-klapwijk"]
MOST_SECONDS = 60
# Table 5, in the order of our perturbations. Its entries are 100 S^2.
PRINTED = {
    "bsm1": [1.42, 0.72, 1.52, 0.03, 0.72, 0.12, 0.01, 1.16],
    "bsm1-3do": [1.38, 0.74, 1.99, 0.02, 1.36, 0.06, 0.01, 3.97],
    "bsm1-surmacz": [1.75, 0.88, 2.30, 0.10, 1.54, 0.01, 0.00, 1.77],
    "bsm1-surmacz-klapwijk": [1.61, 0.82, 2.26, 0.06, 3.27, 0.01, 0.00, 2.44],
}
# Pumping costs 1 EUR/y for each m3/d.
PUMPED, MORE_PUMPED = 74169, {"waste_flow": 38.5, "recycle": 5 * 18446 - 55338}
CRITERIA = ("EQ", "AE", "PE", "ME", "sludge", "OCI")


def study(dry: Path) -> tuple[dict, float]:
    command = [sys.executable, "-m", "outfall", "compare", *PLANTS, "--influent", dry, "--robustness"]
    command += ["--fused", "--prices", "amerlinck-2001", "--workers", "2", "--json"]
    for name in PLANTS:
        outfall.load(name, prices="amerlinck-2001").steady()
    began = time.perf_counter()
    output = subprocess.run(command, capture_output=True, check=True).stdout
    return json.loads(output), time.perf_counter() - began


def squares(figures: dict) -> list[float]:
    """As the paper seems to have computed them: without pumping."""
    nominal = figures["nominal"]
    return [
        100 * ((value - MORE_PUMPED.get(key, 0) - nominal) / (nominal - PUMPED)) ** 2
        for key, value in figures["perturbed"].items()
    ]


def study_tables(summary: dict) -> list[str]:
    figures = [summary["plants"][name]["robustness"] for name in PLANTS]
    labels = {key: entry["description"] for key, entry in summary["robustness"]["perturbations"].items()}
    ours = [
        ["TCI, EUR/y", *(f"{plant['nominal']:.0f}" for plant in figures)],
        ["Saving, EUR/y", *(f"{plant['saving']:.0f}" for plant in figures)],
        *(
            [f"{text}: S, %", *(f"{100 * p['sensitivities'][key]:.2f}" for p in figures)]
            for key, text in labels.items()
        ),
        ["Robustness Index", *(f"{plant['index']:.2f}" for plant in figures)],
    ]
    pairs = [
        [f"{own:.2f} ({printed:.2f})" for own, printed in zip(squares(plant), PRINTED[name], strict=True)]
        for name, plant in zip(PLANTS, figures, strict=True)
    ]
    beside = [list(row) for row in zip(labels.values(), *pairs, strict=True)]
    return [table(["Outfall", *PLANTS], ours), table(["100 S², ours (printed)", *PLANTS], beside)]


def closed_loop_table(folder: Path) -> str:
    published = json.loads((folder / "reference.json").read_text())["closed_loop_dynamic"]
    plant, rows = outfall.load("bsm1-closed-loop"), []
    for weather in ("dry", "rain", "storm"):
        result = plant.run(folder / f"{weather}influent.ascii", warmup=folder / "dryinfluent.ascii")
        ours, theirs = result.summary["criteria"], published[weather]
        rows.append([weather, *(percent(ours[key], theirs[key], 2) for key in CRITERIA)])
    return table(["Against published", *CRITERIA], rows)


def main(folder: Path) -> int:
    summary, seconds = study(folder / "dryinfluent.ascii")
    print(*study_tables(summary), closed_loop_table(folder), sep="\n\n")
    print(f"\n36 runs of 28 days: {seconds:.1f} s (at most {MOST_SECONDS})")
    return int(seconds > MOST_SECONDS)


if __name__ == "__main__":
    sys.exit(main(Path(sys.argv[1])) if len(sys.argv) == 2 else __doc__)
