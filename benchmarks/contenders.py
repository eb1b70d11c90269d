"""One way to run BSM1 for 14 days, in a process of its own. `speed.py` starts these, and they take turns.

    python contenders.py NAME SETTING FOLDER INFLUENT

For each line that it reads, it runs once and prints its seconds, mean effluent ammonium and peak memory.
FOLDER has the influent's rows and the steady state, which all but Outfall's own runs get for free.
"""

import ctypes
import json
import resource
import sys
import time
from collections.abc import Callable
from pathlib import Path

import numpy as np

COMPONENTS = [
    "S_I",
    "S_S",
    "X_I",
    "X_S",
    "X_BH",
    "X_BA",
    "X_P",
    "S_O",
    "S_NO",
    "S_NH",
    "S_ND",
    "X_ND",
    "S_ALK",
]
SOLUBLES = [name for name in COMPONENTS if name.startswith("S_")]
TANKS, LAYERS, WASTED, DAYS, EVALUATED_FROM = range(1, 6), range(1, 11), 385, 14, 7
Run = Callable[[], float]

name, setting, folder, influent = sys.argv[1], sys.argv[2], Path(sys.argv[3]), sys.argv[4]
rows = np.load(folder / "rows.npy")
steady = json.loads((folder / "steady.json").read_text())


def mean_ammonium(days: np.ndarray, ammonium: np.ndarray) -> float:
    counted = days > EVALUATED_FROM - 1e-9
    weights = np.interp(days[counted], rows[:, 0], rows[:, 1]) - WASTED
    weights[[0, -1]] /= 2
    return float(np.average(ammonium[counted], weights=weights))


def outfall_run() -> Run:
    import outfall
    from outfall.master.steady import answers

    plant, options = outfall.load("bsm1"), json.loads(setting)

    def run() -> float:
        # So that the steady state is found anew.
        answers.clear()
        return plant.run(influent, **options).summary["effluent"]["mean"]["S_NH"]

    return run


def rk4() -> Run:
    simulate = ctypes.CDLL(str(folder / "rk4.so")).simulate
    start = [steady[f"tank{k}.{i}"] for k in TANKS for i in COMPONENTS]
    start += [steady[f"settler.layer{j}.{i}"] for j in LAYERS for i in ("TSS", *SOLUBLES)]

    def run() -> float:
        states, ammonium = np.array(start), np.empty(len(rows) - 1)
        simulate(states.ctypes, rows.ctypes, len(rows), round(900 / float(setting)), ammonium.ctypes)
        return mean_ammonium(rows[1:, 0], ammonium)

    return run


def cvode() -> Run:
    import fmpy

    unpacked = fmpy.extract(folder / "plant.fmu", folder / f"plant-{setting}")
    description = fmpy.read_model_description(unpacked)
    return lambda: fmpy.simulate_fmu(
        str(unpacked),
        model_description=description,
        fmi_type="ModelExchange",
        solver="CVode",
        relative_tolerance=float(setting),
        stop_time=DAYS * 86400,
        output_interval=900,
        record_events=False,
        output=["effluent.mean.S_NH"],
    )["effluent.mean.S_NH"][-1]


def bsm2_python() -> Run:
    from bsm2_python.bsm1_ol import BSM1OL

    def stream(values: list[float], flow: float) -> list[float]:
        return [*values, 0.75 * sum(values[2:7]), flow, 15, 0, 0, 0, 0, 0]

    # It holds each row of its influent, so it gets one for the middle of each step.
    step = float(setting) / 86400
    days = np.arange(round(DAYS / step) + 2) * step
    flows, *columns = (np.interp(days + step / 2, rows[:, 0], column) for column in rows[:, 1:].T)
    feed = np.array([[day, *stream(row, Q)] for day, Q, *row in zip(days, flows, *columns, strict=True)])

    def run() -> float:
        plant, steps = BSM1OL(feed, step), round(DAYS / step)
        for k in TANKS:
            tank = stream([steady[f"tank{k}.{i}"] for i in COMPONENTS], steady[f"tank{k}.outlet.Q"])
            getattr(plant, f"reactor{k}").y0 = np.array(tank)
        layers = [steady[f"settler.layer{j}.{i}"] for i in (*SOLUBLES, "TSS") for j in LAYERS]
        plant.settler.ys0 = np.array([*layers, *[15] * 10, *[0] * 30])
        for attribute, pump in (("y_out5_r", "internal_recycle"), ("ys_out", "return_sludge")):
            returned = stream([steady[f"{pump}.outlet.{i}"] for i in COMPONENTS], steady[f"{pump}.outlet.Q"])
            setattr(plant, attribute, np.array(returned))
        for index in range(steps):
            plant.step(index)
        return mean_ammonium(days[1 : steps + 1], plant.ys_eff_all[:steps, 9])

    return run


def peak_megabytes() -> float:
    """On Linux, the usual figure is never below that of the process that started this one."""
    if sys.platform == "darwin":
        return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1e6
    return int(Path("/proc/self/status").read_text().partition("VmHWM:")[2].split()[0]) * 1024 / 1e6


once = {"outfall": outfall_run, "rk4": rk4, "cvode": cvode, "bsm2-python": bsm2_python}[name]()
for _ in sys.stdin:
    began = time.perf_counter()
    found = once()
    seconds = time.perf_counter() - began
    print("result", json.dumps([seconds, found, peak_megabytes()]), flush=True)
