"""An existing basin and its final clarifier, solved together for the settings that just meet a permit.

After Koelling and Kincannon (1983), Figure 3, as its program listing has it. The plant is taken to be at
steady state at every instant. The permit fixes the solids in the basin, the clarifier's limiting flux
fixes the recycle, and the solids' balance fixes the wasting.
"""

from outfall_kit.language import Expr, Unit, maximum, minimum, ratio, where
from outfall_units.lumped.customary import FIGURE_6, INFERRED, POUNDS, REPORT, Customary, publication_switch
from outfall_units.lumped.stage import Refusals, Settling, bod_entering, growth_constants

# Keeps every value finite where a check is about to refuse the plant.
TINY = 1e-12
BOD5_PER_ULTIMATE = 0.68
OXYGEN_PER_SOLIDS = 1.42


def lumped_reactor() -> Unit:
    unit = Unit("lumped_reactor", __doc__)
    us = Customary(unit)
    inlet = us.inlet("inlet", Q=10, sBOD=80, TSS=152.6)
    refusals = Refusals(unit, inlet.Q)
    V = us.parameter("volume", 8.95, "Mgal", "Basin volume", above=0, source=FIGURE_6, total="reactor_volume")
    BS = us.parameter("effluent_bod", 30, "mg/L", "Permitted total BOD5", above=0, source=FIGURE_6)
    XE = us.parameter("effluent_solids", 30, "mg/L", "Permitted solids", at_least=0, source=FIGURE_6)
    MXR = us.parameter("thickest_underflow", 10000, "mg/L", "Most solids", above=0, source="assumption")
    UM = unit.parameter(
        "U_max", 16, "1/d", "Highest rate of BOD5 removal per solids", above=0, source=FIGURE_6
    )
    KB = unit.parameter("K_B", 15.9, "1/d", "Loading at half that rate", above=0, source=FIGURE_6)
    factor = unit.parameter(
        "solids_factor",
        POUNDS,
        "1",
        "On the basin's solids; 1 is dimensionally right",
        above=0,
        source=REPORT,
    )
    YT, KD = growth_constants(unit)
    published = publication_switch(unit, leads=True)
    F, (SI, K1) = maximum(inlet.Q, TINY), bod_entering(unit, inlet)

    SE = us.output("effluent_soluble_bod", BS - K1 * XE, "mg/L", "Soluble BOD5 that the permit leaves")
    loading = unit.let("loading", ratio(UM * SI, SI - SE) - KB)
    X = us.output("solids", maximum(ratio(factor * F * SI / V, loading), TINY), "mg/L", "Solids in the basin")
    _check_target(unit, refusals, SE, SI, loading, lowest=K1 * XE + maximum(0, SI * (1 - UM / KB)))
    _check_solids(unit, refusals, X, XE, MXR, V)

    settled = _recycle_that_settles(unit, refusals, F, X)
    G = unit.let("growth", YT * UM * SI / (KB + F * SI / (X * V)) - KD * X * V / F)
    refusals.check(
        G < X,
        "the growth of {growth} g/m3 exceeds the basin's solids of {solids} g/m3, so nothing is left to "
        "recycle. Lower volume or effluent_bod, which raises the solids, or lower sludge_yield.",
    )
    thickened = unit.let("thickened", ((1 + settled) * X - G) / settled)
    unit.output(
        "underflow_capped", where(thickened >= MXR, 1, 0), "1", "1 if the underflow is at its thickest"
    )
    alpha = where(thickened >= MXR, maximum(ratio(X - G, MXR - X), TINY), settled)
    alpha = unit.output("recycle_ratio", alpha, "1", "Recycle for each unit of influent")
    unit.output("no_wasting", where(G > XE, 0, 1), "1", "1 if the effluent carries off all that grows")
    XR = where(G > XE, minimum(thickened, MXR), X + (X - XE) / alpha)
    XR = us.output("underflow_solids", XR, "mg/L", "Solids in the underflow")
    FW = us.output("waste_flow", F * ratio(maximum(G - XE, 0), XR - XE), "MGD", "Waste sludge")

    # The report leaves out the factor to pounds.
    O2 = F * ((SI - SE) / BOD5_PER_ULTIMATE - OXYGEN_PER_SOLIDS * ((1 + alpha) * X - alpha * XR))
    O2 = us.output("oxygen_demand", where(published > 0, 1, POUNDS) * O2, "lb/d", "Oxygen needed")
    refusals.check(
        O2 > 0,
        "the oxygen demand is not positive: the solids that leave hold more than the BOD that is removed. "
        "Lower sludge_yield or effluent_solids, or raise decay.",
    )
    us.output("recycle_flow", alpha * F, "MGD", "Sludge returned to the basin")
    us.output("sludge_load", POUNDS * FW * XR, "lb/d", "Solids in the waste sludge")
    us.outlet("overflow", {"Q": F - FW, "sBOD": SE, "TSS": XE})
    us.outlet("sludge", {"Q": FW, "sBOD": SE, "TSS": XR})
    return unit


def _recycle_that_settles(unit: Unit, refusals: Refusals, F: Expr, X: Expr) -> Expr:
    """The least recycle ratio at which the final clarifier carries its load."""
    us = Customary(unit)
    AFC = us.parameter(
        "clarifier_area", 20000, "ft2", "Final clarifier", above=0, source=INFERRED, total="settler_area"
    )
    tolerated = unit.parameter(
        "allow_overload", 0, "1", "1 only warns of an overloaded final clarifier", at_least=0, at_most=1
    )
    settling = Settling.declared(unit, 2.62e-7, FIGURE_6)
    K, best = unit.let("K", settling.demand(F, X) / AFC), unit.let("best", minimum(settling.n - 1, 1))
    load = unit.output(
        "clarifier_load", K / settling.thickening(best), "1", "Area needed for each unit of area"
    )

    least = us.quoted("least", load * AFC, "ft2")
    refusals.check(
        where(tolerated > 0, 0, load) <= 1,
        f"the final clarifier is too small: no recycle ratio carries {{solids}} g/m3 of solids. Raise "
        f"clarifier_area above {least}, or raise volume, which thins the sludge. To price the plant all the "
        "same, set allow_overload to 1.",
    )
    unit.check(
        where(tolerated > 0, load, 0) <= 1,
        f"the final clarifier is overloaded: it needs {least}. While clarifier_load is above 1, the plant "
        "is priced at its most useful recycle ratio, and would not meet its permit.",
        fatal=False,
    )
    return unit.root("alpha", lambda alpha: settling.thickening(alpha) - K, TINY, best)


def _check_target(unit: Unit, refusals: Refusals, SE: Expr, SI: Expr, loading: Expr, lowest: Expr) -> None:
    unit.let("lowest_bod", lowest)
    fault = "the effluent target is out of range"
    refusals.check(
        SE > 0,
        f"{fault}: the permitted solids alone carry all of the permitted BOD. Raise effluent_bod above "
        "{lowest_bod} g/m3, or lower effluent_solids.",
    )
    refusals.check(
        SE < SI,
        f"{fault}: it allows {{effluent_soluble_bod}} g/m3 of soluble BOD, and only {{inlet_bod}} g/m3 of "
        "BOD arrive, so nothing needs treating. Lower effluent_bod, or check the influent.",
    )
    refusals.check(
        loading > 0,
        f"{fault}: no amount of solids removes that much. Raise effluent_bod above {{lowest_bod}} g/m3, or "
        "check that U_max is not too far below K_B.",
    )


def _check_solids(unit: Unit, refusals: Refusals, X: Expr, XE: Expr, MXR: Expr, V: Expr) -> None:
    us, fault = Customary(unit), "the basin's solids are out of range: the permit needs {solids} g/m3"
    refusals.check(
        X > XE,
        f"{fault}, no more than the effluent may carry. Lower volume below "
        f"{us.quoted('largest', ratio(V * X, XE), 'Mgal')}, or lower effluent_solids.",
    )
    refusals.check(
        X < MXR,
        f"{fault}, no less than the thickest underflow. Raise volume above "
        f"{us.quoted('smallest', V * X / MXR, 'Mgal')}, or raise thickest_underflow.",
    )
