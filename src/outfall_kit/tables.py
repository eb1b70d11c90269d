"""The file in which an FMU keeps a table: `resources/<name>.table`.

Little-endian doubles throughout, so no locale can misread it: the format version, the number of
rows, the number of columns, then the rows. The first column is time in days, strictly increasing.
"""

import numpy as np
from numpy.typing import ArrayLike

TABLE_FORMAT = 1


def table_file(name: str) -> str:
    return f"{name}.table"


def encode_table(rows: ArrayLike) -> bytes:
    table = np.asarray(rows, dtype="<f8")
    return np.array([TABLE_FORMAT, *table.shape], dtype="<f8").tobytes() + table.tobytes()
