"""A sensor of BSM1's classes (Alex et al. 2008): lags, then noise, then the range, then sampling.

It starts as class A on a range of 0 to 10. In a steady state it has no noise and is not sampled.
Its signals take the unit of what it measures.
"""

from outfall_kit.language import Unit, clip, where
from outfall_kit.language.noise import LARGEST_SEED, white_noise
from outfall_units.control.signals import ANY, MINUTES_PER_DAY, SHORTEST_INTERVAL, interval, lagged, limits


def sensor(lags: int = 2) -> Unit:
    unit = Unit("sensor", __doc__)
    signal = unit.input("signal", 2, ANY, "The true value")
    low, high = limits(unit, "reading", 10)
    level = unit.parameter(
        "noise", 0.025, "1", "Standard deviation, as a share of the maximum", at_least=0, source="BSM1"
    )
    seed = unit.parameter("seed", 1, "1", "Of the noise: a whole number", at_least=0, at_most=LARGEST_SEED)
    between_draws = interval(unit, "noise_interval", 1, "Time between draws of noise")
    T = unit.parameter("interval", 0, "min", "Time between samples; 0 for none", at_least=0)
    delayed = unit.parameter("delayed", 0, "1", "1 shows each sample an interval late", at_least=0, at_most=1)
    unit.check(
        where(T > 0, T, SHORTEST_INTERVAL) >= SHORTEST_INTERVAL,
        f"interval is {{interval}} min, but must be 0 or at least {SHORTEST_INTERVAL} min.",
    )

    # A sample takes the noise from before its instant. Without noise, the solver need not stop for draws.
    sampling = unit.clock(period=T / MINUTES_PER_DAY)
    drawing = unit.clock(period=where(level > 0, between_draws, 0))
    noise = (1 - unit.steady) * level * high * white_noise(unit, "generator", drawing, seed)
    live = unit.let("live", clip(lagged(unit, signal, lags, 1, 2) + noise, low, high))

    taken = unit.sampled("taken", 0, ANY, "The last sample")
    shown = unit.sampled("shown", 0, ANY, "The sample on show")
    sampling.update[taken] = live
    sampling.update[shown] = where(unit.time * (delayed - 0.5) > 0, taken, live)

    unit.output("reading", where((1 - unit.steady) * T > 0, shown, live), ANY, "What it reads")
    unit.output("actual", signal, ANY, "The true value, by which a loop is judged")
    return unit
