"""BSM1 for 14 dry days: Outfall, bsm2-python, CVODE and plain C, in turns. For Linux and macOS, with `cc`.

    python benchmarks/speed.py FOLDER [--rounds 21] [--plot speed.html]

FOLDER holds the benchmark's three influent files. bsm2-python is installed into an environment of its own, in
Outfall's cache. It is slow, so it runs in every fifth round only.
"""

import argparse
import json
import os
import statistics
import subprocess
import sys
import tempfile
import time
import venv
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np
import plotly.graph_objects as go
from tables import percent, table

import outfall
from outfall.fmus.cache import cache_folder
from outfall.master.steady import answers
from outfall.studies.keys import figures_of

HERE = Path(__file__).parent
PEER = "bsm2-python==0.0.16"
REFERENCE = {"fused": True, "tolerance": 1e-9}
COUPLED, FUSED, BASELINE, PEERS = "Outfall, coupled", "Outfall, fused", "RK4 in C, 20 s", "bsm2-python, 1 min"
# By label: the contender, its setting, and in every how many rounds it runs.
FIELD = {
    COUPLED: ("outfall", "{}", 1),
    FUSED: ("outfall", '{"fused": true}', 1),
    "Outfall, fused, rows 15 min apart": ("outfall", '{"fused": true, "step": "15min"}', 1),
    "Outfall, fused, tolerance 1e-6": ("outfall", '{"fused": true, "tolerance": 1e-6}', 3),
    BASELINE: ("rk4", "20", 1),
    "Our fused FMU under CVODE, 1e-4": ("cvode", "1e-4", 10),
    PEERS: ("bsm2-python", "60", 5),
}


@dataclass
class Contender:
    process: subprocess.Popen
    # By round.
    seconds: dict[int, float] = field(default_factory=dict)
    ammonium: float = 0
    megabytes: float = 0

    def run(self, turn: int) -> None:
        print(file=self.process.stdin, flush=True)
        answer = next(line for line in self.process.stdout if line.startswith("result"))
        self.seconds[turn], self.ammonium, self.megabytes = json.loads(answer.removeprefix("result"))

    def over(self, other: "Contender") -> float:
        """The median ratio of their times, round by round."""
        return statistics.median(
            self.seconds[k] / other.seconds[k] for k in self.seconds.keys() & other.seconds
        )


def peer_python() -> Path:
    folder = cache_folder() / PEER.replace("==", "-")
    if not (folder / "ready").exists():
        venv.create(folder, with_pip=True)
        subprocess.run([folder / "bin/python", "-m", "pip", "install", "--quiet", PEER], check=True)
        (folder / "ready").touch()
    return folder / "bin/python"


def prepare(folder: Path, dry: Path) -> None:
    plant = outfall.load("bsm1")
    rows = plant._intake.influent(dry).rows
    np.save(folder / "rows.npy", np.vstack([rows, [14, *rows[-1, 1:]]]))
    (folder / "steady.json").write_text(json.dumps(figures_of(plant.steady(dry).summary["units"])))
    plant.export(folder / "plant.fmu", dry)
    library = ["-O3", "-shared", "-fPIC", HERE / "rk4_baseline.c", "-o", folder / "rk4.so", "-lm"]
    subprocess.run(["cc", *library], check=True)


def race(dry: Path, rounds: int) -> dict[str, Contender]:
    with tempfile.TemporaryDirectory() as scratch:
        prepare(Path(scratch), dry)
        options = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True}
        options["env"] = os.environ | {"OPENBLAS_NUM_THREADS": "1"}
        field = {}
        for label, (name, setting, _) in FIELD.items():
            python = peer_python() if name == "bsm2-python" else sys.executable
            command = [python, HERE / "contenders.py", name, setting, scratch, dry]
            field[label] = Contender(subprocess.Popen(command, **options))
            # This first run warms it up, and the next replaces its time.
            field[label].run(0)
        for turn in range(rounds):
            for label, contender in field.items():
                if turn % FIELD[label][2] == 0:
                    contender.run(turn)
        for contender in field.values():
            contender.process.communicate()
    return field


def largest_errors(folder: Path) -> dict[str, float]:
    """Over all criteria and effluent means, in all three weathers, after the dry warm-up."""
    plant, largest = outfall.load("bsm1"), {COUPLED: 0.0, FUSED: 0.0}
    for weather in ("dry", "rain", "storm"):
        exact, *ours = (
            figures_of(
                plant.run(
                    folder / f"{weather}influent.ascii", warmup=folder / "dryinfluent.ascii", **how
                ).summary
            )
            for how in (REFERENCE, {}, {"fused": True})
        )
        means = [f"effluent.mean.{name}" for name in ("Q", "S_NH", "S_NO", "TSS", "COD", "BOD5", "TN")]
        keys = [key for key in exact if key.startswith(("criteria", "effluent.p95")) and exact[key]] + means
        for label, found in zip(largest, ours, strict=True):
            largest[label] = max(largest[label], *(abs(found[key] / exact[key] - 1) for key in keys))
    return largest


def steady_milliseconds(*, anew: bool) -> float:
    plant, times = outfall.load("bsm1"), []
    for _ in range(100):
        if anew:
            answers.clear()
        began = time.perf_counter()
        plant.steady()
        times.append(time.perf_counter() - began)
    return 1e3 * statistics.median(times)


def plot(field: dict[str, Contender], exact: float, file: Path) -> None:
    points = go.Scatter(
        x=[statistics.median(c.seconds.values()) for c in field.values()],
        y=[100 * abs(c.ammonium / exact - 1) for c in field.values()],
        text=list(field),
        mode="markers+text",
        textposition="top center",
        cliponaxis=False,
    )
    figure = go.Figure(points, {"template": "simple_white", "title": "BSM1, 14 dry days"})
    figure.update_xaxes(type="log", title="Seconds")
    figure.update_yaxes(type="log", title="Error in mean effluent ammonium, %")
    figure.write_html(file)


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--rounds", type=int, default=21)
    parser.add_argument("--plot", type=Path, default=Path("speed.html"))
    options = parser.parse_args()
    dry = options.folder / "dryinfluent.ascii"
    exact = outfall.load("bsm1").run(dry, **REFERENCE).summary["effluent"]["mean"]["S_NH"]
    field = race(dry, options.rounds)
    plot(field, exact, options.plot)
    rows = [
        [
            label,
            f"{statistics.median(c.seconds.values()):.3g}",
            f"{c.over(field[BASELINE]):.3g}",
            f"{c.megabytes:.0f}",
            percent(c.ammonium, exact),
        ]
        for label, c in field.items()
    ]
    print(
        table(["14 dry days", "Seconds", "Over the C baseline", "MB", "Error in ammonium"], rows), end="\n\n"
    )
    targets = {
        "Coupled over bsm2-python": (field[COUPLED].over(field[PEERS]), 0.01),
        "Coupled over the C baseline": (field[COUPLED].over(field[BASELINE]), 3),
        "Fused over the C baseline": (field[FUSED].over(field[BASELINE]), 0.5),
        "Steady state, ms": (steady_milliseconds(anew=True), 10),
        "The same one again, ms": (steady_milliseconds(anew=False), 10),
        **{
            f"{label}: largest error, %": (100 * e, 0.1)
            for label, e in largest_errors(options.folder).items()
        },
    }
    print(
        table(["", "Measured", "At most"], [[k, f"{v:.3g}", f"{most:g}"] for k, (v, most) in targets.items()])
    )
    return int(any(value > most for value, most in targets.values()))


if __name__ == "__main__":
    sys.exit(main())
