"""Prints Outfall's BSM1 results beside the published ones, as the tables of docs/validation.md.

    python benchmarks/validation.py FOLDER

FOLDER holds the benchmark's dryinfluent.ascii, raininfluent.ascii and storminfluent.ascii.
"""

import sys
from collections.abc import Iterator
from functools import reduce
from pathlib import Path
from typing import Any

from tables import percent, table

import outfall

# The task group's Simulink model. docs/validation.md says which figure comes from where.
STEADY = {
    "units.tank1.S_NO": 5.3699,
    "units.tank2.S_NH": 8.3444,
    "units.tank3.S_O": 1.7184,
    "units.tank4.X_BH": 2559.1826,
    "units.tank5.S_NH": 1.7333315,
    "units.tank5.S_NO": 10.415220,
    "units.settler.layer1.TSS": 12.496950,
    "units.settler.layer7.TSS": 356.07471,
    "units.settler.layer10.TSS": 6393.9844,
}
DYNAMIC = {
    "dry": {
        "effluent.mean.S_NH": 4.7589,
        "effluent.mean.S_NO": 8.8238,
        "effluent.mean.TN": 15.5686,
        "effluent.mean.TSS": 12.9917,
        "effluent.mean.COD": 48.2958,
        "effluent.mean.BOD5": 2.7746,
        "effluent.p95.S_NH": 8.8818,
        "effluent.p95.TN": 18.5332,
        "effluent.p95.TSS": 15.7415,
        "effluent.violations.S_NH.days": 4.375,
        "effluent.violations.TN.days": 0.57292,
        "criteria.EQ": 6690.1066,
        "criteria.AE": 3341.3867,
        "criteria.PE": 388.17,
        "criteria.sludge": 2435.6901,
        "criteria.OCI": 16148.0073,
    },
    "rain": {"criteria.EQ": 8935.2017, "criteria.sludge": 2352.4473, "criteria.OCI": 15731.793},
    "storm": {"criteria.EQ": 8021.7327, "criteria.sludge": 2599.3590, "criteria.OCI": 16966.352},
}
STEPS = ("10min", "5min", "150s")


def pick(result: outfall.Result, key: str) -> Any:
    return reduce(dict.__getitem__, key.split("."), result.summary)


def tables(folder: Path) -> Iterator[str]:
    plant, dry = outfall.load("bsm1"), folder / "dryinfluent.ascii"
    steady = plant.steady()
    rows = [[k, f"{v:.7g}", f"{pick(steady, k):.7g}", percent(pick(steady, k), v)] for k, v in STEADY.items()]
    yield table(["Steady state", "Published", "Outfall", "Difference"], rows)

    rows, balances = [], []
    for weather, published in DYNAMIC.items():
        file = folder / f"{weather}influent.ascii"
        coupled, fused = (plant.run(file, warmup=dry, fused=fused) for fused in (False, True))
        for key, value in published.items():
            ours = pick(coupled, key)
            differences = [percent(ours, value), percent(ours, pick(fused, key))]
            rows.append([weather, key, f"{value:.6g}", f"{ours:.6g}", *differences])
        balances.append(
            [weather, *(f"{100 * share:+.4f} %" for share in coupled.summary["balance"].values())]
        )
    yield table(["Weather", "Result", "Published", "Coupled", "Against published", "Against fused"], rows)
    yield table(["Balance", "COD", "Nitrogen", "The settler model's share of nitrogen"], balances)

    key = "effluent.mean.S_NH"
    exact = pick(plant.run(dry, fused=True), key)
    yield table(
        ["Step", *STEPS], [["Error", *(percent(pick(plant.run(dry, step=s), key), exact) for s in STEPS)]]
    )


if __name__ == "__main__":
    if len(sys.argv) != 2:
        sys.exit(__doc__)
    try:
        print(*tables(Path(sys.argv[1])), sep="\n\n")
    except outfall.OutfallError as error:
        sys.exit(str(error))
