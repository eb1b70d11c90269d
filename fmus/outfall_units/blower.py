"""Fine-bubble aeration: from a tank's kla to the air flow and the blower's power.

Gillot et al. (1999), Appendix, equations A1 to A4. As printed they mix g with kg and m3/h with Pa;
the factors 1000 and 3600 repair that. The paper gives no values, so all here are assumed, for 20 degC.
"""

from outfall_kit.language import Expr, Unit, maximum, ratio, where
from outfall_units.reporting import GRAMS_PER_KG, HOURS_PER_DAY, WATTS_PER_KW

ATMOSPHERE = 101325
WATER_COLUMN = 10.33
SECONDS_PER_HOUR = 3600


def blower() -> Unit:
    unit = Unit("blower", __doc__)

    def assumed(name: str, value: float, measure: str, description: str, above: float = 0) -> Expr:
        return unit.parameter(name, value, measure, description, above=above, source="assumption")

    kla = unit.input("kla", 120, "1/d", "The tank's oxygen transfer coefficient", at_least=0)
    V = assumed("volume", 4000, "m3", "The tank's volume")
    C_s = assumed("saturation", 9.09, "g/m3", "Oxygen saturation in clean water")
    alpha = assumed("alpha", 0.7, "1", "kla in the tank over kla in clean water")
    rho = assumed("oxygen_density", 1.331, "kg/m3", "Density of oxygen")
    y = assumed("oxygen_share", 0.209, "1", "Share of oxygen in air, by volume")
    A = assumed("transfer_factor", 0.6, "1", "A of the transfer efficiency A q^B, with q in m3/h")
    B = assumed("transfer_exponent", -0.1, "1", "B of the transfer efficiency", above=-1)
    P1 = assumed("inlet_pressure", ATMOSPHERE, "Pa", "Pressure at the blower's inlet")
    dP = unit.parameter(
        "pressure_loss", 7000, "Pa", "Loss in pipes and diffusers", at_least=0, source="assumption"
    )
    depth = assumed("depth", 4, "m", "Depth of the diffusers")
    gamma = assumed("gamma", 1.4, "1", "Ratio of air's specific heats", above=1)
    eta = unit.parameter("efficiency", 0.7, "1", "Of the blower", above=0, at_most=1, source="assumption")

    SOTR = unit.output(
        "SOTR",
        kla / HOURS_PER_DAY * C_s * V / (GRAMS_PER_KG * alpha),
        "kg/h",
        "Standard oxygen transfer rate",
    )
    # The floor keeps the power's slope finite where the air stops.
    air = where(SOTR > 0, maximum(SOTR / (A * rho * y), 1e-30) ** (1 / (B + 1)), 0)
    q = unit.output("air_flow", air, "m3/h", "Air flow")
    OTE = unit.output("OTE", ratio(SOTR, q * rho * y), "1", "Oxygen transfer efficiency")
    P2 = unit.output(
        "outlet_pressure",
        P1 + dP + depth / WATER_COLUMN * ATMOSPHERE,
        "Pa",
        "Pressure at the outlet",
        recorded=False,
    )
    watts = gamma / (gamma - 1) * P1 / eta * q / SECONDS_PER_HOUR * ((P2 / P1) ** ((gamma - 1) / gamma) - 1)
    unit.output("power", watts / WATTS_PER_KW, "kW", "The blower's power")

    unit.check(
        OTE <= 1, "OTE is {OTE}, above 1: its curve does not hold at {air_flow} m3/h of air.", fatal=False
    )
    return unit
