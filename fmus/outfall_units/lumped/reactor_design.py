"""A new basin and its final clarifier, sized together for a recycle ratio.

After Table 1 of the design paper in Koelling and Kincannon (1983), with the divisors that its results
need. The paper prints no inputs, so the defaults were inferred from its Tables 3 and 4. No solids
leave with the effluent.
"""

from outfall_kit.language import Unit, maximum, ratio
from outfall_units.lumped.customary import INFERRED, POUNDS, REPORT, Customary, publication_switch
from outfall_units.lumped.stage import Refusals, Settling, bod_entering, growth_constants


def lumped_reactor_design() -> Unit:
    unit = Unit("lumped_reactor_design", __doc__)
    us = Customary(unit)
    inlet = us.inlet("inlet", Q=10, sBOD=100, TSS=143.35)
    refusals = Refusals(unit, inlet.Q)
    alpha = unit.parameter(
        "recycle_ratio", 0.5, "1", "Recycle for each unit of influent", above=0, source=f"{REPORT}, Table 3"
    )
    Se = us.parameter("effluent_soluble_bod", 5, "mg/L", "Soluble BOD5 to reach", above=0, source=INFERRED)
    XR = us.parameter("underflow_solids", 10000, "mg/L", "Solids in the underflow", above=0, source=INFERRED)
    mu_max = unit.parameter("mu_max", 3.15, "1/d", "Highest growth rate", above=0, source=INFERRED)
    Ks = us.parameter("K_s", 105, "mg/L", "BOD5 at half that rate", above=0, source=INFERRED)
    Yt, kd = growth_constants(unit)
    settling = Settling.declared(unit, 2.62e-6, INFERRED)
    publication_switch(unit, leads=True)
    F, (Si, _) = inlet.Q, bod_entering(unit, inlet)

    mu = unit.output("net_growth_rate", mu_max * Se / (Ks + Se) - kd, "1/d", "Growth less decay")
    R = unit.let("removed", Si - (1 + alpha) * Se)
    grown = unit.let("grown", Yt * maximum(R, 0) * maximum(mu, 0) / (mu + kd))
    X = us.output("solids", (grown + alpha * XR) / (1 + alpha), "mg/L", "Solids in the basin")
    V = Yt * F * maximum(R, 0) / ((mu + kd) * X)
    us.output("volume", V, "Mgal", "Basin volume", total="reactor_volume")
    A = settling.demand(F, X) / settling.thickening(alpha)
    us.output("clarifier_area", A, "ft2", "Final clarifier", total="settler_area")

    FW = us.output("waste_flow", F * grown / XR, "MGD", "Waste sludge")
    us.output("recycle_flow", alpha * F, "MGD", "Sludge returned to the basin")
    us.output("sludge_load", POUNDS * FW * XR, "lb/d", "Solids in the waste sludge")
    us.outlet("overflow", {"Q": F - FW, "sBOD": Se, "TSS": 0})
    us.outlet("sludge", {"Q": FW, "sBOD": Se, "TSS": XR})

    fault = "the design is out of range"
    unit.let("lowest_bod", ratio(Ks * kd, mu_max - kd))
    refusals.check(
        mu_max > kd, f"{fault}: the sludge decays faster than it can grow. Raise mu_max, or lower decay."
    )
    refusals.check(
        mu > 0,
        f"{fault}: at so little BOD the sludge decays faster than it grows. Raise effluent_soluble_bod above "
        "{lowest_bod} g/m3.",
    )
    refusals.check(
        R > 0,
        f"{fault}: the effluent and the recycle carry all of the {{inlet_bod}} g/m3 of BOD that arrive. "
        "Lower effluent_soluble_bod or recycle_ratio, or check the influent.",
    )
    refusals.check(
        X < XR,
        f"{fault}: the basin's solids of {{solids}} g/m3 are no thinner than the underflow. "
        "Raise underflow_solids.",
    )
    return unit
