import numpy as np

from outfall.influents.mapping import InfluentTable
from outfall.influents.reader import read_influent
from outfall_kit.synthetic_influent import BENCHMARK_MEANS, synthetic_influent


def write_rows(path, rows):
    np.savetxt(path, rows, delimiter=",", header=",".join(["time", *BENCHMARK_MEANS]), comments="")
    return path


def write_synthetic(path, days):
    return write_rows(path, synthetic_influent()[: round(96 * days) + 1])


def read_table(folder, text, encoding="utf-8", needs=None, **mapping):
    """The influent of a file with that text, under that [influent] table."""
    path = folder / "lab.csv"
    path.write_bytes(text.encode(encoding))
    return read_influent(path, InfluentTable.model_validate(mapping), needs)


def column(influent, name):
    return influent.rows[:, 1 + influent.columns.index(name)]


def said(influent):
    return "\n".join([*influent.assumptions, *influent.warnings])
