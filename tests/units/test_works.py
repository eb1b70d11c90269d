"""Primary treatment, the sludge line and flow division, alone and in the conventional plant."""

import numpy as np
import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st

import outfall
from outfall.influents.series import COLUMNS, Influent
from outfall_kit.synthetic_influent import synthetic_influent
from support.fmus import driven

SEWAGE = {"S_I": 30, "S_S": 70, "S_O": 0, "S_NO": 0, "S_NH": 30, "S_ND": 7, "S_ALK": 7}
SOLIDS = {"X_I": 50, "X_S": 200, "X_BH": 30, "X_BA": 0, "X_P": 0, "X_ND": 10}


def feed(flow, strength):
    stream = {"Q": flow, **SEWAGE, **{name: strength * value for name, value in SOLIDS.items()}}
    return {f"inlet.{name}": value for name, value in stream.items()}


# Q, X_S, X_ND and S_NH, as bsm2-python 0.0.16 gives them for the same feed after 0.05 days, to 7 digits.
@pytest.mark.parametrize(
    ("name", "fed", "outlet", "expected"),
    [
        ("primary_clarifier", feed(30000, 1.5), "underflow", [210, 19072.08, 953.6042, 30]),
        ("primary_clarifier", feed(30000, 1.5), "overflow", [29790, 148.6484, 7.43242, 30]),
        ("thickener", feed(300, 30), "underflow", [26.46, 66666.67, 3333.333, 30]),
        ("thickener", feed(300, 30), "overflow", [273.54, 131.6078, 6.58039, 30]),
        ("dewatering", feed(300, 30), "cake", [6.615, 266666.7, 13333.33, 30]),
        ("dewatering", feed(300, 30), "reject", [293.385, 122.7057, 6.135283, 30]),
    ],
)
def test_bsm2s_units(native_fmus, name, fed, outlet, expected):
    with driven(native_fmus[name]) as unit:
        unit.start(fed).step(0.05 * 86400)
        # The solver's tolerance is 1e-6.
        assert unit.get([f"{outlet}.{m}" for m in ("Q", "X_S", "X_ND", "S_NH")]) == pytest.approx(
            expected, rel=5e-6
        )


@pytest.mark.parametrize(("strength", "cake"), [(2000, 2000 * 210), (0, 0)])
def test_a_feed_too_thick_or_with_no_solids_loses_nothing(native_fmus, strength, cake):
    with driven(native_fmus["dewatering"]) as unit:
        unit.start(feed(100, strength) | {"inlet.X_ND": 5})
        assert 0.75 * unit.get(["cake.X_I", "cake.X_S", "cake.X_BH"]).sum() == pytest.approx(cake)
        assert unit.get(["cake.Q", "reject.Q"]) @ unit.get(["cake.X_ND", "reject.X_ND"]) == pytest.approx(500)


@pytest.mark.parametrize(("flow", "treated"), [(0, 0), (900, 900), (1000, 1000), (2500, 1000)])
def test_the_dividers(native_fmus, flow, treated):
    with driven(native_fmus["bypass"]) as weir, driven(native_fmus["fraction_splitter"]) as splitter:
        weir.start({"capacity": 1000, "inlet.Q": flow})
        assert weir.get(["treated.Q", "bypassed.Q"]).tolist() == [treated, flow - treated]
        splitter.start({"fraction": 0.3, "inlet.Q": flow})
        assert splitter.get(["side.Q", "rest.Q"]) == pytest.approx([0.3 * flow, 0.7 * flow])


def test_a_holding_tank_drains_exponentially(native_fmus):
    with driven(native_fmus["holding_tank"]) as tank:
        tank.start({"inlet.Q": 0, "outflow": 400, "drain_time": 0.5}).step(43200)
        assert tank.get(["outlet.Q", "volume"]) == pytest.approx([400 / np.e, 20 + 200 / np.e], rel=1e-5)


@pytest.fixture(scope="module")
def conventional():
    return outfall.load("conventional")


def test_the_template_meets_its_limits_and_its_sizes_are_priced(conventional):
    summary = conventional.steady().summary
    assert summary["warnings"] == []
    assert all(
        summary["effluent"]["mean"][name] < limit for name, limit in conventional._flowsheet.limits.items()
    )
    units, items = summary["units"], summary["cost"]["items"]
    assert summary["effluent"]["mean"]["Q"] + units["dewatering"]["cake"]["Q"] == pytest.approx(
        units["influent"]["Q"]
    )
    assert items["settler"]["investment"] == pytest.approx(2630 * (200 + 1050) ** 0.678)
    assert items["thickener_equipment"]["investment"] == pytest.approx(10093 * 30**0.149)
    assert items["sludge_buffer"]["investment"] == pytest.approx(5559 * 700**0.473)
    assert "needs more area" in str(
        conventional.with_values({"thickener.area": 10}).steady().summary["warnings"]
    )


def test_coupled_it_agrees_with_its_fused_self_through_a_bypassed_peak(conventional, one_day):
    plant = conventional.with_values({"storm_weir.capacity": 20000})
    coupled, fused = (plant.run(one_day, fused=fused).summary for fused in (False, True))
    assert fused["figures"]["storm_water_bypassed"]["value"] > 500
    assert coupled["effluent"]["mean"] == pytest.approx(fused["effluent"]["mean"], rel=5e-3)
    assert abs(coupled["balance"]["COD"]) < 1e-3 and abs(coupled["balance"]["N"]) < 1e-3


def test_reject_water_without_its_tank_is_refused_with_the_remedy(edited):
    with pytest.raises(outfall.InputError, match=r"algebraic loop.*holding_tank"):
        outfall.load(edited("conventional", ('type = "holding_tank"', 'type = "pump"')))


VALUES = {
    "storm_weir.capacity": st.floats(0, 1e5),
    "primary.area": st.floats(10, 2000),
    "primary.sludge_fraction": st.floats(0.001, 0.1),
    "thickener.capture": st.floats(0.5, 1),
    "dewatering.solids": st.floats(1e4, 4e5),
    "reject_tank.drain_time": st.floats(0.01, 5),
    "waste_sludge.flow": st.floats(0, 2000),
    "aerobic1.kla": st.floats(0, 400),
}
FACTORS = st.dictionaries(st.sampled_from(COLUMNS), st.sampled_from([0, 0.3, 3]), max_size=4)


@settings(max_examples=15)
@given(st.fixed_dictionaries({}, optional=VALUES), FACTORS)
@example({}, {"Q": 0})
@example({"waste_sludge.flow": 0}, {"Q": 0})
@example({}, dict.fromkeys(["X_I", "X_S", "X_BH"], 0))
def test_any_values_and_influent_give_closed_balances_or_a_clear_error(conventional, values, factors):
    rows = synthetic_influent()[:25] * [1, *(factors.get(name, 1) for name in COLUMNS)]
    try:
        balance = (
            conventional.with_values(values).run(Influent("random", rows), fused=True).summary["balance"]
        )
    except outfall.SimulationError as error:
        assert "Waste less sludge than the plant receives water" in str(error)
    else:
        assert abs(balance["COD"]) < 1e-4 and abs(balance["N"] - balance["N_settler"]) < 1e-4
