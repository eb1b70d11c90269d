"""Times the built-in studies of `outfall optimize` on two cores, and checks their answers.

    python benchmarks/optimization.py FOLDER [--design]

FOLDER holds the benchmark's influent files. `--design` adds bsm1-design, which takes minutes. It then moves
each variable of the answer alone, and runs the steady design with a safety factor through the same weather.
"""

import json
import sys
import tempfile
from pathlib import Path

from processes import measure

import outfall

MOST_SECONDS = {"sanfins": 5, "bsm1-operation": 120}
MOST_TCI = 659_500
LIMITS = {"S_NH": 4, "TN": 18, "TSS": 30, "COD": 100, "BOD5": 10}
STEADY_DESIGN = Path(__file__).parents[1] / "examples/bsm1-design-steady.toml"


def optimised(study: str | Path, *options: object) -> tuple[dict, float]:
    with tempfile.TemporaryDirectory() as out:
        seconds, _ = measure("-m", "outfall", "optimize", study, "--workers", 2, "--out", out, *options)
        summary = json.loads(Path(out, "summary.json").read_text())
    runs = summary["search"]["simulations"]
    print(f"{Path(study).name}: {summary['objective']:.0f} in {seconds:.1f} s, {runs} runs")
    return summary, seconds


def in_weather(design: dict[str, float], dry: Path, storm: Path) -> tuple[float, dict[str, float]]:
    """The NPV, and the higher of the dry and the storm mean of all that is limited."""
    plant = outfall.load("bsm1", set=design)
    summaries = [plant.run(file, warmup=dry).summary for file in (dry, storm)]
    return summaries[0]["cost"]["npv"], {i: max(s["effluent"]["mean"][i] for s in summaries) for i in LIMITS}


def design_holds(dry: Path, storm: Path) -> bool:
    summary, _ = optimised("bsm1-design", "--influent", dry, "--warmup", dry, "--storm", storm)
    for found in (summary, optimised(STEADY_DESIGN, "--influent", dry)[0]):
        print(found["design"], *in_weather(found["design"], dry, storm), sep="\n")
    gains = []
    for name, variable in summary["variables"].items():
        size = variable["value"] if variable["value"] > 1 else variable["max"] / 100
        for share in (-0.05, -0.01, 0.01, 0.05):
            if variable["min"] <= (value := variable["value"] + share * size) <= variable["max"]:
                cost, means = in_weather(summary["design"] | {name: value}, dry, storm)
                if all(means[i] <= limit for i, limit in LIMITS.items()):
                    gains.append(1 - cost / summary["objective"])
    print(f"The best of {len(gains)} feasible changes by 1 % or 5 % saves {100 * max(gains):.5f} %")
    return summary["feasible"] and max(gains) < 1e-5


def main(folder: Path, *flags: str) -> int:
    dry, storm = folder / "dryinfluent.ascii", folder / "storminfluent.ascii"
    # These build the FMUs.
    outfall.optimize("sanfins")
    outfall.load("bsm1").run()
    met = [optimised("sanfins")[1] <= MOST_SECONDS["sanfins"]]
    summary, seconds = optimised("bsm1-operation", "--influent", dry, "--warmup", dry)
    met += [seconds <= MOST_SECONDS["bsm1-operation"], summary["feasible"], summary["objective"] <= MOST_TCI]
    if "--design" in flags:
        met.append(design_holds(dry, storm))
    return int(not all(met))


if __name__ == "__main__":
    sys.exit(main(Path(sys.argv[1]), *sys.argv[2:]) if len(sys.argv) > 1 else __doc__)
