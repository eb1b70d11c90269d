"""A switch that looks at its measurement at intervals, and gives one of two commands.

It goes to `above` when the measurement reaches threshold + band/2, and to `below` when that is under
threshold - band/2. A plant that switches may never settle, so in a steady state the switch stays on
the side that `rests_above` names. Its signals take the units of what they are connected to.
"""

from outfall_kit.language import Unit, where
from outfall_units.control.signals import ANY, interval


def on_off_controller() -> Unit:
    unit = Unit("on_off_controller", __doc__)
    y = unit.input("measurement", 1400, ANY, "What is watched")
    threshold = unit.input("threshold", 1200, ANY, "Where it switches")
    band = unit.parameter("band", 0, ANY, "Width of the hysteresis around the threshold", at_least=0)
    above = unit.parameter("above", 1, ANY, "The command above the threshold")
    below = unit.parameter("below", 0, ANY, "The command below the threshold")
    rests_above = unit.parameter(
        "rests_above", 1, "1", "1 if it is above in a steady state, 0 if below", at_least=0, at_most=1
    )
    clock = unit.clock(period=interval(unit, "interval", 1, "Time between samples"))

    # Kept as a departure from the resting side, since a start value cannot follow a parameter.
    departed = unit.sampled("departed", 0, "1", "1 while it is not on its resting side")
    resting = unit.let("resting", where(rests_above >= 0.5, 1, 0))
    is_above = unit.let("is_above", where(departed > 0, 1 - resting, resting))
    should_be_above = where(y >= threshold + band * (0.5 - is_above), 1, 0)
    would_depart = unit.let("would_depart", (should_be_above - resting) ** 2)
    clock.update[departed] = (1 - unit.steady) * would_depart

    unit.output("command", where(is_above > 0, above, below), ANY, "One of the two commands")
    unit.output("actual", y, ANY, "The measurement, for the time series")
    unit.check(
        unit.steady * would_depart <= 0,
        "this steady state holds the switch still, but with a measurement of {measurement} and a threshold "
        "of {threshold} it would move. Run the plant to see what it does.",
        fatal=False,
    )
    return unit
