"""Activated Sludge Model no. 1, in the form and with the 15 degC values of the BSM1 benchmark.

Source: Alex et al. (2008), Benchmark Simulation Model no. 1, Lund University, TEIE-7229.

Heterotrophs have no ammonium limit and no process has an alkalinity limit, so S_NH and S_ALK can
go negative. Two additions change no concentration at 15 degC: nitrogen gas is tracked, so that
balances close, and six rate constants follow temperature through their BSM2 values at 10 degC.
"""

from outfall_kit.biology.petersen import Biology, Process
from outfall_kit.interface import Variable
from outfall_kit.language import Component, Expr, Group, Stream, exp, log, ratio

STREAM = Stream(
    (
        Component("S_I", "g/m3", "Soluble inert organic matter, as COD"),
        Component("S_S", "g/m3", "Readily biodegradable substrate, as COD"),
        Component("X_I", "g/m3", "Particulate inert organic matter, as COD", particulate=True),
        Component("X_S", "g/m3", "Slowly biodegradable substrate, as COD", particulate=True),
        Component("X_BH", "g/m3", "Heterotrophic biomass, as COD", particulate=True),
        Component("X_BA", "g/m3", "Autotrophic biomass, as COD", particulate=True),
        Component("X_P", "g/m3", "Particulate products of decay, as COD", particulate=True),
        Component("S_O", "g/m3", "Dissolved oxygen"),
        Component("S_NO", "g/m3", "Nitrate and nitrite, as N"),
        Component("S_NH", "g/m3", "Ammonium and ammonia, as N"),
        Component("S_ND", "g/m3", "Soluble biodegradable organic nitrogen"),
        Component("X_ND", "g/m3", "Particulate biodegradable organic nitrogen", particulate=True),
        Component("S_ALK", "mol/m3", "Alkalinity"),
    )
)

# Oxygen equivalents of 1 g of nitrate nitrogen, reduced to ammonium and to nitrogen gas. The
# benchmark's rounding is kept: 32/7 and 20/7 would move its results.
TO_AMMONIUM = 4.57
TO_GAS = 2.86
NITROGEN_PER_MOLE = 14
SOLIDS_PER_COD = 0.75
REFERENCE_TEMPERATURE = 15


def _parameter(
    name: str, value: float, unit: str, description: str, *, source: str = "BSM1", **bounds: float
) -> Variable:
    above, at_most = bounds.get("above"), bounds.get("at_most")
    at_least = 0 if above is None else None
    return Variable(
        name, "parameter", unit, description, value, above, at_least, at_most, source=source, biological=True
    )


COMPOSITION_PARAMETERS = (
    _parameter("f_P", 0.08, "1", "Share of biomass that decays to inert products", at_most=1),
    _parameter("i_XB", 0.08, "1", "Nitrogen per COD in biomass", at_most=1),
    _parameter("i_XP", 0.06, "1", "Nitrogen per COD in inert particulates", at_most=1),
)

AT_15_C = (
    _parameter("Y_H", 0.67, "1", "Heterotrophic yield", above=0, at_most=1),
    _parameter("Y_A", 0.24, "1", "Autotrophic yield, COD per N", above=0, at_most=TO_AMMONIUM),
    _parameter("mu_H", 4.0, "1/d", "Heterotrophs' maximum growth rate"),
    _parameter("K_S", 10.0, "g/m3", "Half-saturation for substrate", above=0),
    _parameter("K_OH", 0.2, "g/m3", "Heterotrophs' half-saturation for oxygen", above=0),
    _parameter("K_NO", 0.5, "g/m3", "Half-saturation for nitrate", above=0),
    _parameter("b_H", 0.3, "1/d", "Heterotrophs' decay rate"),
    _parameter("eta_g", 0.8, "1", "Anoxic growth factor"),
    _parameter("eta_h", 0.8, "1", "Anoxic hydrolysis factor"),
    _parameter("k_h", 3.0, "1/d", "Maximum hydrolysis rate"),
    _parameter("K_X", 0.1, "1", "Half-saturation for hydrolysis", above=0),
    _parameter("mu_A", 0.5, "1/d", "Autotrophs' maximum growth rate"),
    _parameter("K_NH", 1.0, "g/m3", "Half-saturation for ammonium", above=0),
    _parameter("K_OA", 0.4, "g/m3", "Autotrophs' half-saturation for oxygen", above=0),
    _parameter("b_A", 0.05, "1/d", "Autotrophs' decay rate"),
    _parameter("k_a", 0.05, "m3/(g.d)", "Ammonification rate"),
)
AT_10_C = {"mu_H": 3.0, "b_H": 0.2, "mu_A": 0.3, "b_A": 0.03, "k_h": 2.5, "k_a": 0.04}
TEMPERATURE_FACTORS = tuple(
    _parameter(
        f"theta_{p.name}",
        (p.start / AT_10_C[p.name]) ** (1 / 5),
        "1",
        f"Factor on {p.name} for each degree above 15 degC",
        source="BSM2",
        above=0,
    )
    for p in AT_15_C
    if p.start and p.name in AT_10_C
)


def processes(C: Group, p: Group, temperature: Expr) -> list[Process]:
    warming = temperature - REFERENCE_TEMPERATURE
    p = p.replacing({k: p[k] * exp(warming * log(p[f"theta_{k}"])) for k in AT_10_C})

    def monod(x: Expr, K: Expr) -> Expr:
        return x / (K + x)

    aerobic = monod(C.S_O, p.K_OH)
    anoxic = p.K_OH / (p.K_OH + C.S_O) * monod(C.S_NO, p.K_NO)
    growth = p.mu_H * monod(C.S_S, p.K_S) * C.X_BH
    hydrolysis = p.k_h * ratio(C.X_BH, p.K_X * C.X_BH + C.X_S) * (aerobic + p.eta_h * anoxic)
    denitrified = (1 - p.Y_H) / (TO_GAS * p.Y_H)
    decay = {"X_S": 1 - p.f_P, "X_P": p.f_P, "X_ND": p.i_XB - p.f_P * p.i_XP}
    mole = NITROGEN_PER_MOLE

    return [
        Process(
            "aerobic_growth",
            growth * aerobic,
            {
                "X_BH": 1,
                "S_S": -1 / p.Y_H,
                "S_O": -(1 - p.Y_H) / p.Y_H,
                "S_NH": -p.i_XB,
                "S_ALK": -p.i_XB / mole,
            },
        ),
        Process(
            "anoxic_growth",
            growth * p.eta_g * anoxic,
            {
                "X_BH": 1,
                "S_S": -1 / p.Y_H,
                "S_NO": -denitrified,
                "N2": denitrified,
                "S_NH": -p.i_XB,
                "S_ALK": (denitrified - p.i_XB) / mole,
            },
        ),
        Process(
            "nitrification",
            p.mu_A * monod(C.S_NH, p.K_NH) * monod(C.S_O, p.K_OA) * C.X_BA,
            {
                "X_BA": 1,
                "S_O": -(TO_AMMONIUM - p.Y_A) / p.Y_A,
                "S_NO": 1 / p.Y_A,
                "S_NH": -p.i_XB - 1 / p.Y_A,
                "S_ALK": (-p.i_XB - 2 / p.Y_A) / mole,
            },
        ),
        Process("heterotroph_decay", p.b_H * C.X_BH, {"X_BH": -1, **decay}),
        Process("autotroph_decay", p.b_A * C.X_BA, {"X_BA": -1, **decay}),
        Process("ammonification", p.k_a * C.S_ND * C.X_BH, {"S_ND": -1, "S_NH": 1, "S_ALK": 1 / mole}),
        Process("hydrolysis", hydrolysis * C.X_S, {"X_S": -1, "S_S": 1}),
        Process("nitrogen_hydrolysis", hydrolysis * C.X_ND, {"X_ND": -1, "S_ND": 1}),
    ]


PARTICULATE_COD = ("X_I", "X_S", "X_BH", "X_BA", "X_P")
ORGANIC = ("S_I", "S_S", *PARTICULATE_COD)


def kjeldahl_nitrogen(p: Group) -> dict[str, Expr]:
    return {"S_NH": 1, "S_ND": 1, "X_ND": 1, "X_BH": p.i_XB, "X_BA": p.i_XB, "X_I": p.i_XP, "X_P": p.i_XP}


def composition(p: Group) -> dict[str, dict[str, Expr]]:
    return {
        "COD": {**dict.fromkeys(ORGANIC, 1), "S_O": -1, "S_NO": -TO_AMMONIUM, "N2": TO_GAS - TO_AMMONIUM},
        "N": {**kjeldahl_nitrogen(p), "S_NO": 1, "N2": 1},
        "charge": {"S_NH": 1 / NITROGEN_PER_MOLE, "S_NO": -1 / NITROGEN_PER_MOLE, "S_ALK": -1},
    }


def solids(C: Group) -> Expr:
    return SOLIDS_PER_COD * sum(C[name] for name in PARTICULATE_COD)


def analyses(C: Group, p: Group, bod_factor: Expr) -> Group:
    TKN = sum(weight * C[name] for name, weight in kjeldahl_nitrogen(p).items())
    return Group(
        TSS=solids(C),
        COD=sum(C[name] for name in ORGANIC),
        BOD5=bod_factor * (C.S_S + C.X_S + (1 - p.f_P) * (C.X_BH + C.X_BA)),
        TKN=TKN,
        TN=TKN + C.S_NO,
    )


# Round figures near a nitrifying plant's. They seed the search for a steady state.
MIXED_LIQUOR = {
    "Q": 36892, "S_I": 30, "S_S": 1, "X_I": 1100, "X_S": 50, "X_BH": 2500, "X_BA": 150, "X_P": 450,
    "S_O": 1, "S_NO": 10, "S_NH": 2, "S_ND": 1, "X_ND": 4, "S_ALK": 4,
}  # fmt: skip

ASM1 = Biology(
    stream=STREAM,
    oxygen="S_O",
    gases=("N2",),
    unlimited=("S_NH", "S_ALK"),
    composition_parameters=COMPOSITION_PARAMETERS,
    kinetic_parameters=(*AT_15_C, *TEMPERATURE_FACTORS),
    processes=processes,
    composition=composition,
    solids=solids,
    analyses=analyses,
    mixed_liquor=MIXED_LIQUOR,
)
