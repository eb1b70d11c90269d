"""Layered secondary settler with Takács' settling velocity, as in BSM1 (Alex et al. 2008).

Layers count from the top, and nothing reacts. A layer holds total solids and each soluble. An
outlet's particulates have the make-up that the feed has at that instant, so solids and COD are
conserved but nitrogen is not quite; `N_lost` measures by how much.
"""

from outfall_kit.biology.asm1 import ASM1
from outfall_kit.biology.petersen import Biology
from outfall_kit.errors import InputError
from outfall_kit.language import Component, Expr, Group, Unit, Window, clip, exp, maximum
from outfall_units.layers import carry, settling_fluxes, sink
from outfall_units.reporting import GRAMS_PER_KG, carried, report_balance, report_solids_held

SOLIDS = Component("TSS", "g/m3", "Total suspended solids")
# Departure from the benchmark, which switches the flux at X_t exactly. A rising blanket can stick
# on that switch, which no error-controlled solver gets past, so it is spread over this share of X_t.
THRESHOLD_WIDTH = 1e-3
# g/m3. From the feed down, an error counts against the sludge that passes, not the little that is held.
SLUDGE = 3000
# g/m3. A feed with no solids has no make-up to give, so it counts as having this much of a usual sludge.
TRACE = 1e-6


def takacs_settler(layers: int = 10, feed_layer: int = 5, biology: Biology = ASM1) -> Unit:
    unit = Unit("takacs_settler", __doc__)
    add_layers(unit, layers, feed_layer, biology)
    return unit


def add_layers(unit: Unit, layers: int, feed_layer: int, biology: Biology) -> Group:
    """Makes `unit` such a settler, and returns what rules for its size need to know."""
    if feed_layer > layers:
        raise InputError(f"feed_layer is {feed_layer}, but there are only {layers} layers. Lower it.")
    inlet = unit.inlet("inlet", biology.stream, biology.mixed_liquor)
    Q_u = unit.input("sludge_flow", 18831, "m3/d", "Underflow: return and waste sludge together", at_least=0)
    A = unit.parameter("area", 1500, "m2", "Surface area", above=0, source="BSM1", total="settler_area")
    H = unit.parameter("height", 4, "m", "Depth", above=0, source="BSM1")
    p = unit.parameters(biology.composition_parameters)

    X_f = unit.let("X_f", biology.solids(inlet))
    feed = inlet.replacing({"TSS": X_f})
    solubles = [c for c in biology.stream.components if not c.particulate]
    layer = [_layer(unit, j, j < feed_layer, solubles, biology) for j in range(1, layers + 1)]

    z, fed = H / layers, feed_layer - 1
    X = [here.TSS for here in layer]
    carry(unit, layer, feed, fed, Q_u, A, z)
    sink(unit, X, _settling_fluxes(unit, X, X_f, fed), z)

    usual = Group(biology.mixed_liquor)
    lacking = unit.let("lacking", maximum(0, TRACE - X_f) / biology.solids(usual))

    def concentrations(held: Group) -> Group:
        thickening = held.TSS / maximum(X_f, TRACE)
        solids = {i: (inlet[i] + lacking * usual[i]) * thickening for i in biology.stream.names}
        return Group({i: held.get(i, solids[i]) for i in solids})

    overflow = unit.outlet("overflow", biology.stream, {"Q": inlet.Q - Q_u, **concentrations(layer[0])})
    underflow = unit.outlet("underflow", biology.stream, {"Q": Q_u, **concentrations(layer[-1])})

    stock = Group({i: unit.let(f"held.{i}", A * z * sum(here[i] for here in layer)) for i in layer[0]})
    report_solids_held(unit, stock.TSS)
    held = report_balance(unit, "held", concentrations(stock), biology, p)
    entering, *leaving = (biology.content("N", carried(s.Q, s), p) for s in (inlet, overflow, underflow))
    lost = Window(unit, whole_run=True).total("N", (entering - sum(leaving)) / GRAMS_PER_KG, "kg", -held.N)
    unit.output("N_lost", lost, "kg", "Nitrogen unaccounted for", total="settler_N_lost", recorded=False)
    return Group(Q=inlet.Q, Q_u=Q_u, X_f=X_f, X_u=X[-1], area=A, height=H)


def _layer(unit: Unit, number: int, clear: bool, solubles: list[Component], biology: Biology) -> Group:
    start = {**biology.mixed_liquor, "TSS": 20 if clear else 400}

    def state(c: Component, nominal: float = 1) -> Expr:
        name = f"layer{number}.{c.name}"
        return unit.state(name, start[c.name], c.unit, c.description, nominal=nominal, recorded=c is SOLIDS)

    return Group({"TSS": state(SOLIDS, 1 if clear else SLUDGE), **{c.name: state(c) for c in solubles}})


def _settling_fluxes(unit: Unit, X: list[Expr], X_f: Expr, fed: int) -> list[Expr]:
    """The solids that settle from each layer into the next, in g/(m2.d)."""
    v0 = unit.parameter("v0", 474, "m/d", "Vesilind settling velocity", at_least=0, source="BSM1")
    v0_max = unit.parameter("v0_max", 250, "m/d", "Largest settling velocity", at_least=0, source="BSM1")
    r_h = unit.parameter("r_h", 0.000576, "m3/g", "Hindered settling", at_least=0, source="BSM1")
    r_p = unit.parameter("r_p", 0.00286, "m3/g", "Flocculent settling", at_least=0, source="BSM1")
    f_ns = unit.parameter("f_ns", 0.00228, "1", "Non-settleable share", at_least=0, at_most=1, source="BSM1")
    X_t = unit.parameter("X_t", 3000, "g/m3", "Solids that hinder the layer above", above=0, source="BSM1")

    settleable = [solids - f_ns * X_f for solids in X]
    v_s = [clip(v0 * (exp(-r_h * x) - exp(-r_p * x)), 0, v0_max) for x in settleable]

    fluxes = []
    for j, (free, hindered) in enumerate(settling_fluxes(unit, X, v_s)):
        # Above the feed, a layer hinders the one above it only once it is thicker than X_t.
        thick = clip((X[j + 1] / X_t - 1) / THRESHOLD_WIDTH, 0, 1)
        fluxes.append(free + thick * (hindered - free) if j < fed else hindered)
    return fluxes
