"""A run's evaluation window as the benchmark sees it: every 15 minutes."""

import numpy as np

from outfall.master.calls import Array
from outfall.master.protocol import SAMPLE_SECONDS
from outfall.master.simulation import Outcome
from outfall_kit.measures import SECONDS_PER_DAY


class Samples:
    """By the name of a recorded variable. Each sample stands for the time to the next."""

    def __init__(self, outcome: Outcome, seconds: float) -> None:
        self.days, self._outcome = seconds / SECONDS_PER_DAY, outcome
        count = max(1, round(seconds / SAMPLE_SECONDS))
        self._times = outcome.days[-1] - self.days + np.arange(count) * self.days / count

    def __len__(self) -> int:
        return len(self._times)

    def __getitem__(self, name: str) -> Array:
        outcome = self._outcome
        values: Array = np.interp(self._times, outcome.days, outcome.series[:, outcome.names.index(name)])
        return values
