"""The ideal thickener and dewatering unit of BSM2. Neither holds water, and solubles pass unchanged."""

from outfall_kit.biology.asm1 import ASM1
from outfall_kit.biology.petersen import Biology
from outfall_kit.language import Expr, Unit, clip, ratio
from outfall_units.reporting import GRAMS_PER_KG

# The thick side's share of the water when the feed has no solids. It still carries particulate nitrogen.
LEAST_WATER = 1e-6
# A thickener's buffer takes up the peaks within a day.
SMOOTHING_DAYS = 1


def thickener(biology: Biology = ASM1) -> Unit:
    unit = Unit(
        "thickener",
        "BSM2's ideal thickener: a set share of the solids leaves in the underflow, at a set concentration. "
        "Its area and volume set its price, not its result, and it warns if its solids load is too high.",
    )
    load = _separate(unit, biology, "underflow", "overflow", solids=70_000)
    A = unit.parameter("area", 30, "m2", "Surface area", above=0, source="assumption", total="thickener_area")
    unit.parameter(
        "volume",
        330,
        "m3",
        "With its sludge buffer",
        above=0,
        source="assumption",
        total="sludge_buffer_volume",
    )
    most = unit.parameter(
        "most_loading", 150, "kg/(m2.d)", "Loading above which it warns", above=0, source="assumption"
    )

    loading = unit.state("loading", 0, "kg/(m2.d)", "Solids fed for each m2, smoothed over a day")
    unit.der[loading] = (load / GRAMS_PER_KG / A - loading) / SMOOTHING_DAYS
    unit.check(
        loading <= most,
        "its solids load is {loading} kg/(m2.d), above most_loading ({most_loading}). The model thickens "
        "regardless; a real thickener needs more area.",
        fatal=False,
    )
    return unit


def dewatering(biology: Biology = ASM1) -> Unit:
    unit = Unit(
        "dewatering",
        "BSM2's ideal dewatering: a set share of the solids leaves as cake of a set concentration, and the "
        "remainder with the reject water.",
    )
    _separate(unit, biology, "cake", "reject", solids=280_000)
    return unit


def _separate(unit: Unit, biology: Biology, thick: str, thin: str, solids: float) -> Expr:
    """Returns the solids fed, in g/d."""
    inlet = unit.inlet("inlet", biology.stream, {**biology.mixed_liquor, "Q": 385})
    X_u = unit.parameter("solids", solids, "g/m3", f"Solids in the {thick}", above=0, source="BSM2")
    capture = unit.parameter(
        "capture", 0.98, "1", f"Share of the solids in the {thick}", above=0, at_most=1, source="BSM2"
    )
    X_f = unit.let("X_f", biology.solids(inlet))

    # A feed that is thick enough already keeps its concentration. BSM2 then sends all of it to the thick
    # side; here the share stays `capture`, since a jump in a flow can stall the solver.
    water = unit.let("water_share", capture * clip(X_f / X_u, LEAST_WATER, 1))
    particulate = [c.name for c in biology.stream.components if c.particulate]
    for outlet, of_water, of_solids in ((thick, water, capture), (thin, 1 - water, 1 - capture)):
        concentrated = {i: inlet[i] * ratio(of_solids, of_water) for i in particulate}
        unit.outlet(outlet, biology.stream, inlet.replacing({"Q": of_water * inlet.Q, **concentrated}))
    return inlet.Q * X_f
