"""A sensor of BSM1's classes (Alex et al. 2008): lags, then noise, then the range, then sampling.

The noise runs in straight lines from draw to draw, as in the benchmark's Simulink model. In a steady
state there is no noise and no sampling. The signals take the unit of what is measured.
"""

from typing import NamedTuple

from outfall_kit.language import Unit, clip, where
from outfall_kit.language.noise import LARGEST_SEED, joined_noise
from outfall_units.control.signals import ANY, MINUTES_PER_DAY, SHORTEST_INTERVAL, interval, lagged, limits

# The share of its range by which a signal may leave that without a warning.
NOTICEABLE = 0.01


class SensorClass(NamedTuple):
    """Times are in minutes."""

    lags: int
    response_time: float
    interval: float = 0
    delayed: bool = False


CLASSES = {
    "A": SensorClass(lags=2, response_time=1),
    "B0": SensorClass(lags=8, response_time=10),
    "B1": SensorClass(lags=8, response_time=10, interval=5),
    "C0": SensorClass(lags=8, response_time=20),
    "C1": SensorClass(lags=8, response_time=20, interval=5),
    "D": SensorClass(lags=0, response_time=30, interval=30, delayed=True),
}


def sensor(sensor_class: str = "A", lags: int | None = None) -> Unit:
    unit, usual = Unit("sensor", __doc__), CLASSES[sensor_class]
    signal = unit.input("signal", 2, ANY, "The true value")
    low, high = limits(unit, "reading", 10)
    level = unit.parameter(
        "noise", 0.025, "1", "Standard deviation, as a share of the maximum", at_least=0, source="BSM1"
    )
    seed = unit.parameter("seed", 1, "1", "Of the noise: a whole number", at_least=0, at_most=LARGEST_SEED)
    between_draws = interval(unit, "noise_interval", 1, "Time between draws of noise")
    T = unit.parameter("interval", usual.interval, "min", "Time between samples; 0 for none", at_least=0)
    delayed = unit.parameter(
        "delayed", usual.delayed, "1", "1 shows each sample an interval late", at_least=0, at_most=1
    )
    unit.check(
        where(T > 0, T, SHORTEST_INTERVAL) >= SHORTEST_INTERVAL,
        f"interval is {{interval}} min, but must be 0 or at least {SHORTEST_INTERVAL} min.",
    )

    slowed = lagged(unit, signal, usual.lags if lags is None else lags, usual.response_time, 2)
    # Without noise, the solver need not stop for draws.
    noise = joined_noise(unit, "generator", where(level * (1 - unit.steady) > 0, between_draws, 0), seed)
    live = unit.let("live", clip(slowed + level * high * noise, low, high))

    sampling = unit.clock(period=T / MINUTES_PER_DAY)
    taken = unit.sampled("taken", 0, ANY, "The last sample")
    shown = unit.sampled("shown", 0, ANY, "The sample on show")
    holding = unit.sampled("holding", 0, "1", "1 once there is a sample to show")
    sampling.update[taken] = live
    sampling.update[shown] = where(holding * (delayed - 0.5) > 0, taken, live)
    sampling.update[holding] = where((1 - unit.steady) * T > 0, 1, 0)

    unit.output("reading", where(holding > 0, shown, live), ANY, "What it reads")
    unit.output("actual", signal, ANY, "The true value, by which a loop is judged")
    unit.check(
        (signal - clip(signal, low, high)) ** 2 <= (NOTICEABLE * (high - low)) ** 2,
        "its signal is {signal}, outside its range of {minimum} to {maximum}. Widen that to read it.",
        fatal=False,
    )
    return unit
