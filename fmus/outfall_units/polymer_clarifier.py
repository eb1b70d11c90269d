"""Ten-layer clarifier whose sludge settles faster with polymer (Gillot et al. 1999, second case).

The settling law and the layers are the paper's. The geometry is assumed, and so are these: the
polymer is mixed through the whole tank, all solids can settle, and the blanket's top is where the
solids reach `blanket_solids`. It starts empty.
"""

from outfall_kit.language import Expr, Group, Unit, Window, exp, ratio, where
from outfall_units.layers import carry, settling_fluxes, sink
from outfall_units.reporting import GRAMS_PER_KG, HOURS_PER_DAY, report_solids_held
from outfall_units.sludge_line import SLUDGE

LAYERS = 10
FEED_LAYER = 5
PAPER = "Gillot et al. (1999)"


def polymer_clarifier() -> Unit:
    unit = Unit("polymer_clarifier", __doc__)
    inlet = unit.inlet("inlet", SLUDGE, {"Q": 6960, "TSS": 5000})
    Q_u = unit.input("sludge_flow", 3600, "m3/d", "Underflow", at_least=0)
    dose = unit.input("polymer_dose", 0, "kg/d", "Polymer added to the feed", at_least=0)
    A = unit.parameter("area", 160, "m2", "Surface area", above=0, source="assumption", total="settler_area")
    H = unit.parameter("height", 4, "m", "Depth", above=0, source="assumption")
    v0 = unit.parameter("v0", 10.59, "m/h", "Settling velocity of thin sludge", at_least=0, source=PAPER)
    k0 = unit.parameter("k0", 2.5, "kg/m3", "Solids that slow settling e-fold", above=0, source=PAPER)
    k_P = unit.parameter("k_P", 1.54, "kg/g", "Rise of k0 for each g/m3 of polymer", at_least=0, source=PAPER)
    X_b = unit.parameter(
        "blanket_solids", 3000, "g/m3", "Solids at the blanket's top", above=0, source="assumption"
    )
    P = unit.state("polymer", 0, "g/m3", "Polymer in the tank")
    X = [unit.state(f"layer{j}.TSS", 0, "g/m3", "Total suspended solids") for j in range(1, LAYERS + 1)]
    z = H / LAYERS

    unit.der[P] = (GRAMS_PER_KG * dose - inlet.Q * P) / (A * H)
    V_s = [HOURS_PER_DAY * v0 * exp(-solids / GRAMS_PER_KG / (k_P * P + k0)) for solids in X]
    carry(unit, [Group(TSS=solids) for solids in X], inlet, FEED_LAYER - 1, Q_u, A, z)
    sink(unit, X, [hindered for _, hindered in settling_fluxes(unit, X, V_s)], z)

    overflow = unit.outlet("overflow", SLUDGE, {"Q": inlet.Q - Q_u, "TSS": X[0]})
    underflow = unit.outlet("underflow", SLUDGE, {"Q": Q_u, "TSS": X[-1]})
    unit.output("blanket_height", _blanket_height(X, X_b, z), "m", "Height of the sludge blanket")
    unit.output("settling_velocity", V_s[FEED_LAYER - 1] / HOURS_PER_DAY, "m/h", "In the feed layer")

    held = A * z * sum(X)
    report_solids_held(unit, held)
    entering, *leaving = (stream.Q * stream.TSS for stream in (inlet, overflow, underflow))
    window = Window(unit, whole_run=True)
    lost = ratio(
        window.total("lost", entering - sum(leaving), "g", -held), window.total("fed", entering, "g")
    )
    unit.output(
        "solids_lost", lost, "1", "Share of the feed unaccounted for", total="solids_lost", recorded=False
    )
    return unit


def _blanket_height(X: list[Expr], X_b: Expr, z: Expr) -> Expr:
    """Interpolated between the middles of the highest layer that reaches X_b and of the one above."""
    height = z / 2 * X[-1] / X_b
    for j in range(LAYERS - 1, 0, -1):
        middle = (LAYERS - j - 0.5) * z
        height = where(X[j] >= X_b, middle + z * ratio(X[j] - X_b, X[j] - X[j - 1]), height)
    return where(X[0] >= X_b, LAYERS * z, height)
