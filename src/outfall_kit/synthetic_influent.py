"""A made-up fortnight of municipal wastewater, for when no influent file is at hand.

Its flow-weighted means are those of the BSM1 benchmark. Its daily and weekly pattern is an
assumption, so dynamic results on it are not the benchmark's.
"""

import numpy as np
from numpy.typing import NDArray

# The benchmark's constant influent (Alex et al. 2008), in the order of the ASM1 stream.
BENCHMARK_MEANS = {
    "Q": 18446, "S_I": 30, "S_S": 69.5, "X_I": 51.2, "X_S": 202.32, "X_BH": 28.17, "X_BA": 0, "X_P": 0,
    "S_O": 0, "S_NO": 0, "S_NH": 31.56, "S_ND": 6.95, "X_ND": 10.59, "S_ALK": 7,
}  # fmt: skip
# How far each column swings with the daily pattern.
SWING = {"Q": 0.3, "S_S": 0.2, "X_I": 0.25, "X_S": 0.15, "X_BH": 0.15, "S_NH": 0.2, "S_ND": 0.2, "X_ND": 0.15}
WEEKEND_DIP = 0.15
DAYS = 14
ROWS_PER_DAY = 96


def synthetic_influent() -> NDArray[np.float64]:
    """Rows of the day and the columns of `BENCHMARK_MEANS`, every 15 minutes from a Monday's midnight."""
    day = np.arange(DAYS * ROWS_PER_DAY + 1) / ROWS_PER_DAY
    # Lowest before dawn, with peaks around noon and in the evening.
    daily = np.cos(2 * np.pi * (day - 15.5 / 24)) + 0.55 * np.cos(4 * np.pi * (day - 10.5 / 24))
    weekend = np.exp(5 * (np.cos(2 * np.pi * (day - 6) / 7) - 1))
    shapes = {name: 1 + SWING.get(name, 0) * daily for name in BENCHMARK_MEANS}
    shapes["Q"] *= 1 - WEEKEND_DIP * weekend
    # The last row repeats the first, so it has no weight in the means.
    flow = shapes["Q"][:-1]
    columns = [
        mean * shapes[name] / np.average(shapes[name][:-1], weights=None if name == "Q" else flow)
        for name, mean in BENCHMARK_MEANS.items()
    ]
    return np.column_stack([day, *columns])
