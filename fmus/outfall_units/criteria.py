"""The benchmark's criteria, as means over the evaluation window.

Sources: Alex et al. (2008) for BSM1; Copp (2002) for the COST benchmark, as its task group's code
has it; Amerlinck, Gillot and Vanrolleghem (2001) for the Total Cost Index. The benchmark averages
15-minute samples; these are integrals in time.
"""

from outfall_kit.language import Expr, Group, Unit, Window
from outfall_units.reporting import GRAMS_PER_KG, HOURS_PER_DAY

# Start values only: about those of open-loop BSM1.
TYPICAL = {
    "influent": {"Q": 18446, "TSS": 211, "COD": 381, "TKN": 54, "S_NO": 0, "BOD5": 194},
    "effluent": {"Q": 18061, "TSS": 13, "COD": 48, "TKN": 7, "S_NO": 9, "BOD5": 3},
}


def criteria_2008() -> Unit:
    unit = Unit("criteria_2008", "The BSM1 criteria of 2008, as means over the evaluation window.")
    window = Window(unit)
    _quality(unit, window, {"TSS": 2, "COD": 1, "TKN": 30, "S_NO": 10, "BOD5": 2})
    SP = _sludge(unit, window)

    aerating = _total(unit, "aeration_power", 139, "kW", "Aeration power")
    pumping = _total(unit, "pumping_power", 16, "kW", "Pumping power")
    mixing = _total(unit, "mixing_power", 10, "kW", "Mixing power")
    carbon = _total(unit, "carbon_dosed", 0, "kg/d", "External carbon, as COD")
    AE = _mean(unit, window, "AE", HOURS_PER_DAY * aerating, "kWh/d", "Aeration energy")
    PE = _mean(unit, window, "PE", HOURS_PER_DAY * pumping, "kWh/d", "Pumping energy")
    ME = _mean(unit, window, "ME", HOURS_PER_DAY * mixing, "kWh/d", "Mixing energy")
    EC = _mean(unit, window, "EC", carbon, "kg/d", "External carbon, as COD")

    unit.output("OCI", AE + PE + 5 * SP + 3 * EC + ME, "1", "Overall cost index", recorded=False)
    return unit


def criteria_2002() -> Unit:
    unit = Unit("criteria_2002", "The COST benchmark's criteria of 2002, and the Total Cost Index.")
    window = Window(unit)
    EQ, now = _quality(unit, window, {"TSS": 2, "COD": 1, "TKN": 20, "S_NO": 20, "BOD5": 2})
    unit.output(
        "effluent_quality", now, "kg/d", "EQ at this instant", total="effluent_quality", recorded=False
    )
    SP = _sludge(unit, window)

    aerating = _total(unit, "aeration_power_2002", 270, "kW", "Aeration power by the formula of 2002")
    pumped = _total(unit, "pumped_flow", 74169, "m3/d", "Flow through all pumps")
    AE = _mean(unit, window, "AE", HOURS_PER_DAY * aerating, "kWh/d", "Aeration energy")
    PE = _mean(unit, window, "PE", 0.04 * pumped, "kWh/d", "Pumping energy")

    unit.output("TCI", 50 * EQ + 75 * SP + 25 * (AE + PE), "EUR/y", "Total Cost Index", recorded=False)
    return unit


def _quality(unit: Unit, window: Window, weights: dict[str, float]) -> tuple[Expr, Expr]:
    """The effluent's index: its mean, and its present value."""

    def pollution(place: str) -> Expr:
        water = Group(
            (
                name,
                _total(
                    unit, f"{place}.{name}", value, "m3/d" if name == "Q" else "g/m3", f"The {place}'s {name}"
                ),
            )
            for name, value in TYPICAL[place].items()
        )
        return water.Q * sum(weight * water[name] for name, weight in weights.items()) / GRAMS_PER_KG

    _mean(unit, window, "IQ", pollution("influent"), "kg/d", "Influent quality index")
    now = pollution("effluent")
    return _mean(unit, window, "EQ", now, "kg/d", "Effluent quality index"), now


def _sludge(unit: Unit, window: Window) -> Expr:
    wasted = _total(unit, "sludge_wasted", 2460, "kg/d", "Suspended solids wasted")
    held = _total(unit, "solids_held", 24600, "kg", "Suspended solids in tanks and settlers")
    return _mean(unit, window, "sludge", wasted, "kg/d", "Sludge for disposal: wasted and newly held", held)


def _total(unit: Unit, name: str, start: float, measure: str, description: str) -> Expr:
    return unit.input(name, start, measure, description, reads_total="optional")


def _mean(
    unit: Unit, window: Window, name: str, rate: Expr, measure: str, description: str, stock: Expr = 0
) -> Expr:
    return unit.output(name, window.mean(name, rate, measure, stock), measure, description, recorded=False)
