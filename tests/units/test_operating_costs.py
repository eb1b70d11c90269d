"""Tables 2 and 3 and the Appendix of Gillot et al. (1999), and what an appraisal adds."""

import math

import fmpy
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import outfall
from support.books import write_book
from support.fmus import driven

DAY, HOUR = 86400, 3600
TARIFF = "[{ start = 7, end = 22, factor = 1.5 }, { start = 23, end = 2, factor = 0.25 }]"


@pytest.fixture(scope="module")
def accumulator(tmp_path_factory):
    folder = tmp_path_factory.mktemp("costs")
    text = f"""
        [prices.peak_price]
        value = 0.1
        unit = "EUR/kWh"
        tariff = {TARIFF}
        range = [0.05, 0.3]
        assumption = "test"
        [operating]
        peak = {{ rate = "peak_price * pumping_power", assumption = "test" }}
    """
    book = write_book(folder / "book.toml", text, "gillot-1999-quality")
    return outfall.build("cost_accumulator", out=folder, prices=book)["cost_accumulator"]


@pytest.fixture
def cost(accumulator):
    with driven(accumulator) as unit:
        yield unit


def test_the_worked_operating_costs(cost):
    cost.start({"polymer_dosed": 10, "effluent.TN": 20, "TN_fine": 2}).step(DAY)
    fixed = {"labour": 75000, "small_equipment": 15000, "analyses": 10000}
    fixed |= {"clarifier_drive": 1.22474 * 8760 * 0.07, "mixing": 20 * 8760 * 0.07}
    variable = {"polymer": 14600, "quality": 350000, "fines": 96 * 365}
    found = {name: cost[f"items.{name}.operating"] for name in fixed | variable}
    assert found == pytest.approx(fixed | variable, rel=5e-6)
    assert cost["operating_fixed"] == pytest.approx(sum(fixed.values()), rel=1e-6)
    assert cost["operating_fixed"] + cost["operating_variable"] == pytest.approx(cost["operating"])
    assert "items.levy.operating" not in cost.outputs


def test_a_fine_is_integrated_in_time_and_converges(accumulator):
    """The nitrogen swings about its limit, so its mean would draw no fine."""
    errors = []
    for steps in (10, 20, 40):
        times = np.linspace(0, DAY, steps + 1)
        with driven(accumulator) as cost:
            cost.start({"TN_fine": 2})
            nitrogen = 18 + 3 * np.sin(2 * np.pi * times / DAY)
            for now, slope in zip(nitrogen, np.diff(nitrogen) / np.diff(times), strict=False):
                cost.set({"effluent.TN": now})
                cost.fmu.setRealInputDerivatives([cost.references["effluent.TN"]], [1], [slope])
                cost.step(DAY / steps)
            errors.append(cost["items.fines.running"] / (2 * 24 * 3 / math.pi) - 1)
    assert abs(errors[-1]) < 0.003
    assert np.divide(errors[:-1], errors[1:]) == pytest.approx([4, 4], rel=0.02)


@pytest.mark.parametrize(
    ("first_hour", "hours", "weighted"), [(0, 24, 29.25), (0, 8, 7), (21, 3.5, 2.875), (24, 1, 0.25)]
)
@pytest.mark.parametrize("steps", [1, 7])
def test_a_tariff_follows_the_hour_at_any_step(cost, first_hour, hours, weighted, steps):
    cost.start({"pumping_power": 10, "hour_at_start": first_hour})
    # Before time has passed, as in a steady state, the day's mean price counts.
    assert cost["items.peak.operating"] == pytest.approx(365 * 29.25)
    cost.step(hours * HOUR / steps, steps)
    assert cost["items.peak.running"] == pytest.approx(weighted)


def test_an_unusual_price_is_warned_of(cost):
    cost.start({"peak_price": 70}).step()
    assert "peak_price is 70 EUR/kWh, outside its usual range of 0.05 to 0.3" in cost.log[0]


RATES = st.one_of(st.just(0), st.just(0.05), st.floats(0, 0.3))


@given(i=RATES, rise=st.one_of(RATES, st.floats(-0.2, 0)), n=st.integers(1, 60), life=st.integers(1, 70))
def test_lives_and_escalation_equal_a_table_of_cash_flows(accumulator, i, rise, n, life):
    terms = {"interest_rate": i, "lifetime": n, "items.screen.life": life}
    with driven(accumulator) as cost:
        cost.start(terms | {"items.screen.escalation": rise, "items.labour.escalation": rise}).step()
        worth = [((1 + rise) / (1 + i)) ** year for year in range(n + 1)]
        bought = range(0, n, life)
        screens = sum(worth[year] for year in bought) - (bought[-1] + life - n) / life * worth[n]
        scale = 1e-9 * max(worth) * cost["investment"]
        assert cost["items.screen.npv"] == pytest.approx(cost["items.screen.investment"] * screens, abs=scale)
        assert cost["items.labour.npv"] == pytest.approx(75000 * sum(worth[1:]), rel=1e-9)
        assert cost["npv"] == pytest.approx(
            sum(cost.get([name for name in cost.outputs if name.endswith(".npv")]))
        )
        assert cost["annual_worth"] * cost["annuity_factor"] == pytest.approx(cost["npv"])


def test_the_lift_pump(native_fmus):
    assert fmpy.simulate_fmu(native_fmus["lift_pump"])["power"][-1] == pytest.approx(19.4643, abs=5e-5)


def test_the_blower(native_fmus):
    with driven(native_fmus["blower"]) as blower:
        blower.start({"kla": 5 * 24}).step()
        worked = {
            "SOTR": 259.714,
            "air_flow": 3521.19,
            "OTE": 0.265144,
            "outlet_pressure": 147560.2,
            "power": 56.1839,
        }
        assert blower.get(worked) == pytest.approx(list(worked.values()), rel=2e-6)
        for kla, power in ((10 * 24, 121.364), (0, 0)):
            blower.set({"kla": kla})
            blower.step()
            assert blower["power"] == pytest.approx(power, abs=5e-4)
        assert blower.log == []
        blower.set({"kla": 1e-4})
        blower.step()
        assert "above 1" in blower.log[0]


@pytest.mark.parametrize(
    ("solids", "polymer", "velocity"), [(3000, 0, 3.18965), (3000, 1, 5.03965), (6000, 2, 3.61337)]
)
def test_the_settling_law(native_fmus, solids, polymer, velocity):
    with driven(native_fmus["polymer_clarifier"]) as clarifier:
        clarifier.start({"layer5.TSS": solids, "polymer": polymer})
        assert clarifier["settling_velocity"] == pytest.approx(velocity, abs=5e-6)
