"""How time and memory grow with the length of a run and the size of a plant, and how soon limits refuse.

python benchmarks/scaling.py
"""

import re
import sys
import tempfile
import time
import tomllib
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from statistics import median

import numpy as np
import pandas as pd
import tomli_w
from processes import measure

import outfall
from outfall.builtin import locate
from outfall_kit.synthetic_influent import BENCHMARK_MEANS, synthetic_influent

LANES = 10
# Ten times the work may take this many times as long.
NEARLY_LINEAR = 12
MOST_MEGABYTES, SECONDS_TO_REFUSE = 500, 2
SHARED = ("influent", "effluent")


def write_years(path: Path, years: int) -> Path:
    """Dated rows, 15 minutes apart, as a spreadsheet saves them."""
    count = 365 * 96 * years + 1
    values = np.resize(synthetic_influent()[: 14 * 96, 1:], (count, len(BENCHMARK_MEANS)))
    dates = pd.date_range("2015-01-01", periods=count, freq="15min", name="Date")
    pd.DataFrame(values, dates, list(BENCHMARK_MEANS)).to_csv(path, float_format="%.6g")
    return path


def write_lanes(path: Path, count: int) -> Path:
    """Copies of BSM1 side by side, each with its share of the influent and of the sizes."""
    plant = tomllib.loads(locate("plants", "bsm1")[0].read_text("utf-8"))
    own = {name: unit for name, unit in plant["units"].items() if name not in SHARED}
    units = {name: plant["units"][name] for name in SHARED} | {
        "join": {"type": "mixer", "inlets": max(2, count)}
    }
    connections, feed = ["join.outlet -> effluent.inlet"] * (count > 1), "influent.outlet"
    for lane in range(1, count + 1):

        def renamed(text: str, lane: int = lane) -> str:
            return re.sub(rf"\b({'|'.join(own)})\.", rf"\1_{lane}.", text)

        inlet = feed
        if lane < count:
            units[f"share{lane}"] = {"type": "fraction_splitter", "fraction": 1 / (count + 1 - lane)}
            connections.append(f"{feed} -> share{lane}.inlet")
            inlet, feed = f"share{lane}.side", f"share{lane}.rest"
        outlet = f"join.inlet{lane}" if count > 1 else "effluent.inlet"
        for text in plant["connections"]:
            connections.append(
                renamed(text).replace("influent.outlet", inlet).replace("effluent.inlet", outlet)
            )
        for name, unit in own.items():
            units[f"{name}_{lane}"] = {
                key: renamed(v)
                if isinstance(v, str)
                else v / count
                if key in ("volume", "area", "flow")
                else v
                for key, v in unit.items()
            }
    if count == 1:
        del units["join"]
    cost = {"recirculation_flow": 18446}
    path.write_text(
        tomli_w.dumps(plant | {"units": units, "connections": connections, "cost": plant["cost"] | cost})
    )
    return path


def by_time(folder: Path) -> bool:
    measure("-m", "outfall", "run", "bsm1")
    costs = {}
    for years in (1, 10):
        # Elsewhere, because a process inherits the peak memory of the one that starts it.
        with ProcessPoolExecutor(1) as pool:
            file = pool.submit(write_years, folder / f"{years}.csv", years).result()
        costs[years] = measure(
            "-m", "outfall", "run", "bsm1", "--influent", file, "--out", folder / str(years)
        )
        print(f"{years} years, with a report: {costs[years].seconds:.1f} s, {costs[years].megabytes:.0f} MB")
    return costs[10].seconds < NEARLY_LINEAR * costs[1].seconds and costs[10].megabytes < MOST_MEGABYTES


def by_size(folder: Path) -> bool:
    plants = [outfall.load(write_lanes(folder / f"{count}.toml", count)) for count in (1, LANES)]
    ammonium = [plant.run().summary["effluent"]["mean"]["S_NH"] for plant in plants]

    def seconds(plant: outfall.Plant) -> float:
        began = time.perf_counter()
        plant.run()
        return time.perf_counter() - began

    ratio = median(seconds(plants[1]) / seconds(plants[0]) for _ in range(7))
    print(f"{LANES} lanes take {ratio:.1f} times as long as one. Ammonium: {np.round(ammonium, 4)}")
    return ratio < NEARLY_LINEAR and np.isclose(*ammonium, rtol=1e-3)


def refusals(folder: Path) -> bool:
    extending = 'format = 1\nextends = "{}"\n'
    files = {
        "rows.csv": "time,Q,COD,TKN\n" + "1,2,3,4\n" * 2_100_000,
        "bytes.csv": "1" * 101_000_000,
        "units.toml": extending.format("bsm1") + "".join(f'units.u{k}.type = "pump"\n' for k in range(501)),
        "depth.toml": extending.format("depth.toml"),
    }
    slowest = 0.0
    for name, text in files.items():
        (folder / name).write_text(text)
        arguments = [folder / name] if name.endswith("toml") else ["bsm1", "--influent", folder / name]
        slowest = max(slowest, measure("-m", "outfall", "run", *arguments, status=2).seconds)
    print(f"Too many rows, bytes, units or `extends` are refused within {slowest:.1f} s")
    return slowest < SECONDS_TO_REFUSE


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        sys.exit(int(not all([part(Path(scratch)) for part in (by_time, by_size, refusals)])))  # noqa: C419
