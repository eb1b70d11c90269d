"""A Monod chemostat, whose optima are known in closed form. A dose speeds its growth."""

from outfall_kit.language import Unit, maximum


def chemostat() -> Unit:
    unit = Unit("chemostat", __doc__)
    Q = unit.input("flow", 100, "m3/d", "Flow", at_least=0)
    V = unit.parameter("volume", 400, "m3", "Volume", above=0)
    mu = unit.parameter("growth", 1, "1/d", "Largest growth rate", above=0)
    S, X = unit.state("S", 10, "g/m3", "Substrate"), unit.state("X", 10, "g/m3", "Biomass")
    rate = mu * maximum(S, 0) / (10 + maximum(S, 0)) * X
    unit.der[S] = Q / V * (100 - S) - 2 * rate
    unit.der[X] = rate - Q / V * X
    unit.output("price", V + 300 * mu, "EUR", "Cost of the tank and of faster growth")
    unit.check(V * mu < 2000, "it foams over.")
    return unit
