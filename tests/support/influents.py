import numpy as np

from outfall_kit.synthetic_influent import BENCHMARK_MEANS, synthetic_influent


def write_rows(path, rows):
    np.savetxt(path, rows, delimiter=",", header=",".join(["time", *BENCHMARK_MEANS]), comments="")
    return path


def write_synthetic(path, days):
    return write_rows(path, synthetic_influent()[: round(96 * days) + 1])
