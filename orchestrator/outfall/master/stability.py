"""Whether a Jacobian's eigenvalues all have a real part below some rate."""

from functools import lru_cache

import numpy as np
from numpy.typing import NDArray

from outfall.master.calls import Array

# Per day: about midway between a plant's slowest and fastest modes.
MIDDLE_RATE = 30.0
MOST_SQUARINGS = 20


def grows_slower(jacobian: Array, rate: float) -> bool:
    """The eigenvalues are those of the groups of states that act on each other, which are quicker found."""
    alone, groups = _groups(np.packbits(jacobian != 0).tobytes(), len(jacobian))
    blocks = (jacobian[np.ix_(group, group)] for group in groups)
    return bool(np.all(jacobian.diagonal()[alone] < rate)) and all(
        _surely_decays(block) or np.linalg.eigvals(block).real.max() < rate for block in blocks
    )


def _surely_decays(jacobian: Array) -> bool:
    """Cayley's transform takes decaying modes into the unit circle, as a power of small norm then proves."""
    identity = np.eye(len(jacobian))
    try:
        power = 2 * np.linalg.inv(identity - jacobian / MIDDLE_RATE) - identity
    except np.linalg.LinAlgError:
        return False
    for _ in range(MOST_SQUARINGS):
        # Large powers would lose their digits.
        if not 0.5 < (size := np.vdot(power, power)) < 1e8:
            return bool(size <= 0.5)
        power = power @ power
    return False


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
    firsts = set(together[~alone].argmax(axis=1).tolist())
    return alone, [np.flatnonzero(together[first]) for first in firsts]
