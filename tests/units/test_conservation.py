import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from outfall_kit.biology.asm1 import ASM1
from support.fmus import driven

# Written out here, so that the test does not lean on the model's own composition matrix.
COD = {"S_I": 1, "S_S": 1, "X_I": 1, "X_S": 1, "X_BH": 1, "X_BA": 1, "X_P": 1, "S_O": -1, "S_NO": -4.57}
N = {"S_NO": 1, "S_NH": 1, "S_ND": 1, "X_ND": 1, "X_BH": 0.08, "X_BA": 0.08, "X_I": 0.06, "X_P": 0.06}
PORTS = {
    "mixer": (["inlet1", "inlet2"], ["outlet"]),
    "splitter": (["inlet"], ["side", "rest"]),
    "pump": (["inlet"], ["outlet"]),
    "tank": (["inlet"], ["outlet"]),
    "takacs_settler": (["inlet"], ["overflow", "underflow"]),
    "primary_clarifier": (["inlet"], ["overflow", "underflow"]),
    "thickener": (["inlet"], ["overflow", "underflow"]),
    "dewatering": (["inlet"], ["cake", "reject"]),
    "holding_tank": (["inlet"], ["outlet"]),
    "fraction_splitter": (["inlet"], ["side", "rest"]),
    "bypass": (["inlet"], ["treated", "bypassed"]),
}


def load(unit, ports, weights):
    return sum(unit[f"{p}.Q"] * w * unit[f"{p}.{name}"] for p in ports for name, w in weights.items()) / 1000


def rise(unit, output):
    """Per day, along the unit's own rates."""
    if output not in unit.references:
        return 0
    knowns = [unit.references[state] for state in unit.states]
    return (
        86400 * unit.fmu.getDirectionalDerivative([unit.references[output]], knowns, unit.get(unit.rates))[0]
    )


@pytest.mark.parametrize("name", PORTS)
@given(seed=st.integers(0, 2**32 - 1))
def test_what_enters_leaves_or_is_held(native_fmus, name, seed):
    random, (inlets, outlets) = np.random.default_rng(seed), PORTS[name]
    with driven(native_fmus[name], "ModelExchange") as unit:
        changed = [n for n in (*unit.inputs, *unit.states) if not n.startswith(("window", "fraction"))]
        unit.start(dict(zip(changed, unit.get(changed) * random.uniform(0, 3, len(changed)), strict=True)))
        filling = rise(unit, "volume") if "volume" in unit.outputs else 0
        assert sum(unit.get([f"{p}.Q" for p in outlets])) + filling == pytest.approx(
            sum(unit.get([f"{p}.Q" for p in inlets]))
        )
        for quantity, weights in {"COD": COD, "N": N}.items():
            to_air = unit[f"{quantity}_out"] if name == "tank" else 0
            kept = rise(unit, f"{quantity}_held")
            assert load(unit, inlets, weights) == pytest.approx(load(unit, outlets, weights) + to_air + kept)


def test_a_tank_without_biomass_washes_out_exponentially(native_fmus):
    empty = {f"{place}{name}": 0 for name in ASM1.stream.names for place in ("", "inlet.")}
    with driven(native_fmus["tank"]) as tank:
        tank.start(empty | {"S_NH": 10, "inlet.Q": 2000, "volume": 1000, "kla": 6}).step(43200)
        assert tank["S_NH"] == pytest.approx(10 * np.exp(-1), rel=1e-5)
        assert tank["S_O"] == pytest.approx(8 * 6 / 8 * (1 - np.exp(-4)), rel=1e-5)


@pytest.mark.parametrize(("kla", "mixing"), [(0, 5), (19.9, 5), (20, 0), (240, 0)])
def test_mixers_run_below_a_kla_of_twenty(native_fmus, kla, mixing):
    with driven(native_fmus["tank"]) as tank:
        assert tank.start({"volume": 1000, "kla": kla})["mixing_power"] == mixing
        assert 24 * tank["aeration_power"] == pytest.approx(8 / 1800 * 1000 * kla)
