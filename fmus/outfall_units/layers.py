"""A settler as a stack of mixed layers, counted from the top. Water carries them; solids also sink."""

from collections.abc import Mapping, Sequence
from itertools import pairwise

from outfall_kit.language import Expr, Group, Unit, minimum
from outfall_units.reporting import FLOW_ROUNDING


def carry(
    unit: Unit, layers: Sequence[Group], feed: Mapping[str, Expr], fed: int, Q_u: Expr, A: Expr, z: Expr
) -> None:
    """Bulk flow: up from the layer of index `fed` to the weir, and down from it to the underflow `Q_u`."""
    up, down = unit.let("v_up", (feed["Q"] - Q_u) / A), unit.let("v_down", Q_u / A)
    for j, here in enumerate(layers):
        for i, y in here.items():
            if j < fed:
                bulk = up * (layers[j + 1][i] - y)
            elif j == fed:
                bulk = (up + down) * (feed[i] - y)
            else:
                bulk = down * (layers[j - 1][i] - y)
            unit.der[y] = bulk / z
    unit.check(
        Q_u <= feed["Q"] + FLOW_ROUNDING,
        "sludge_flow asks for {sludge_flow} m3/d, but inlet.Q brings only {inlet.Q} m3/d. "
        "Waste less sludge than the plant receives water.",
    )


def settling_fluxes(unit: Unit, X: Sequence[Expr], velocities: Sequence[Expr]) -> list[tuple[Expr, Expr]]:
    """Below each layer but the last, in g/(m2.d): its free flux, and what the next layer lets through."""
    free = [v_s * solids for v_s, solids in zip(velocities, X, strict=True)]
    J = [unit.let(f"J{number}", flux) for number, flux in enumerate(free, start=1)]
    # At steady state these tie. Only the layer that waves come from then gives a stable Jacobian.
    return [(J[j], minimum(J[j], J[j + 1], prefer=free[j].diff(X[j]))) for j in range(len(X) - 1)]


def sink(unit: Unit, X: Sequence[Expr], fluxes: Sequence[Expr], z: Expr) -> None:
    """None passes the surface or the floor."""
    for number, ((above, below), value) in enumerate(zip(pairwise(X), fluxes, strict=True), start=1):
        flux = unit.let(f"flux{number}", value)
        unit.der[above] -= flux / z
        unit.der[below] += flux / z
