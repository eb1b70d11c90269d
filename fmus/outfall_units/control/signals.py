"""What controllers and instruments share."""

from scipy.special import gammaincinv

from outfall_kit.language import Expr, Unit

# The unit of measure of a signal that takes that of whatever it is connected to.
ANY = ""
MINUTES_PER_DAY = 1440
# A clock that ticked faster, in minutes, would only stall a run.
SHORTEST_INTERVAL = 0.01


def lagged(unit: Unit, signal: Expr, lags: int, minutes: float, start: float) -> Expr:
    """`signal` after equal first-order lags in series, which together have the `response_time`."""
    if not lags:
        return signal
    t_90 = unit.parameter(
        "response_time", minutes, "min", "Time to reach 90 % of a step", above=0, source="BSM1"
    )
    # The step response of n lags is the gamma distribution: t_90 is 3.89 tau for two, and 11.77 for eight.
    tau = t_90 / MINUTES_PER_DAY / float(gammaincinv(lags, 0.9))
    for number in range(1, lags + 1):
        state = unit.state(f"lag{number}", start, ANY, f"The signal after lag {number}", recorded=False)
        unit.der[state] = (signal - state) / tau
        signal = state
    return signal


def limits(unit: Unit, of: str, highest: float) -> tuple[Expr, Expr]:
    low = unit.parameter("minimum", 0, ANY, f"Lowest {of}")
    high = unit.parameter("maximum", highest, ANY, f"Highest {of}")
    unit.check(low <= high, "minimum is {minimum}, above the maximum of {maximum}. Correct one of them.")
    return low, high


def interval(unit: Unit, name: str, minutes: float, description: str) -> Expr:
    """A clock's period, in days."""
    return unit.parameter(name, minutes, "min", description, at_least=SHORTEST_INTERVAL) / MINUTES_PER_DAY
