"""An actuator that follows its command through equal first-order lags, as in BSM1 (Alex et al. 2008).

It starts as the benchmark's aeration system. Its signals take the unit of what it drives.
"""

from outfall_kit.language import Unit, clip
from outfall_units.control.signals import ANY, lagged, limits

NO_LIMIT = 1e12


def actuator(lags: int = 2) -> Unit:
    unit = Unit("actuator", __doc__)
    command = unit.input("command", 144, ANY, "What is asked for")
    low, high = limits(unit, "value that it delivers", NO_LIMIT)

    # The second clip only keeps the solver's rounding from taking a closed valve below its limit.
    position = lagged(unit, clip(command, low, high), lags, 4, 144)
    unit.output("delivered", clip(position, low, high), ANY, "What is delivered")
    return unit
