"""Diffused aeration: the kla that an air flow gives a tank.

Espírito Santo et al. print no such equation. This one and its values are those of public ports of
their model. The transfer efficiency does not change with the air flow or the depth.
"""

from outfall_kit.language import Expr, Unit

PORTS = "public ports of the model of Espirito Santo et al."
REFERENCE_TEMPERATURE = 20


def diffusers() -> Unit:
    unit = Unit("diffusers", __doc__)

    def parameter(name: str, value: float, measure: str, description: str) -> Expr:
        return unit.parameter(name, value, measure, description, above=0, source=PORTS)

    G_s = unit.input("air_flow", 13795, "m3/d", "Air flow", at_least=0)
    T = unit.input("temperature", 20, "degC", "Water temperature", at_least=0, at_most=45)
    V = unit.parameter("volume", 316, "m3", "The tank's volume", above=0)
    S_sat = parameter("saturation", 8.8823, "g/m3", "Oxygen saturation in the tank")
    alpha = parameter("alpha", 0.8, "1", "kla in the tank over kla in clean water")
    eta = parameter("efficiency", 0.07, "1", "Share of the oxygen that dissolves in clean, oxygen-free water")
    y = parameter("oxygen_share", 0.21, "1", "Share of oxygen in air, by volume")
    rho = parameter("oxygen_density", 1333.3, "g/m3", "Density of oxygen")
    theta = parameter("theta", 1.024, "1", "Factor on kla for each degree above 20 degC")

    kla = alpha * eta * y * rho * G_s / (V * S_sat) * theta ** (T - REFERENCE_TEMPERATURE)
    unit.output("kla", kla, "1/d", "Oxygen transfer coefficient")
    return unit
