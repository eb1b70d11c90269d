"""The largest real part of a Jacobian's eigenvalues."""

from functools import lru_cache

import numpy as np
from numpy.typing import NDArray

from outfall.master.calls import Array


def fastest_growth(jacobian: Array) -> float:
    """The eigenvalues are those of the groups of states that act on each other, which are quicker found."""
    alone, groups = _groups(np.packbits(jacobian != 0).tobytes(), len(jacobian))
    growths = (np.linalg.eigvals(jacobian[np.ix_(group, group)]).real.max() for group in groups)
    return float(max([jacobian.diagonal()[alone].max(initial=-np.inf), *growths]))


@lru_cache(maxsize=16)
def _groups(pattern: bytes, size: int) -> tuple[NDArray[np.bool_], list[NDArray[np.intp]]]:
    """The states that are in no loop, and those of each loop. SciPy has this, but is slow to import."""
    reach = (
        np.unpackbits(np.frombuffer(pattern, np.uint8), count=size**2).reshape(size, size).astype(np.float32)
    )
    np.fill_diagonal(reach, 1)
    for _ in range(size.bit_length()):
        reach = np.minimum(reach @ reach, 1)
    together = (reach > 0) & (reach.T > 0)
    alone = together.sum(axis=1) == 1
    return alone, [np.flatnonzero(together[first]) for first in np.unique(together[~alone].argmax(axis=1))]
