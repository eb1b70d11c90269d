"""The accumulator alone. Worked values are computed from the formulas of Gillot et al. (1999)."""

import pytest
from hypothesis import given
from hypothesis import strategies as st

import outfall
from support.fmus import driven

DAY = 86400
WORKED_INVESTMENTS = {
    "influent_pumping_station": 190152, "influent_screws": 88501, "screen": 34432, "reactor": 538503,
    "aeration_system": 85180, "settler": 201160, "settler_rake": 50682, "recirculation_screws": 41139,
    "sludge_buffer": 145880, "thickener_equipment": 15772, "effluent_venturi": 41119, "construction": 205597,
    "infrastructure": 801766, "electrical_works": 232279, "instrumentation": 27544,
}  # fmt: skip


@pytest.fixture
def cost(native_fmus):
    with driven(native_fmus["cost_accumulator"]) as unit:
        yield unit


def test_the_investment_functions(cost):
    cost.start().step()
    assert {
        name: round(cost[f"items.{name}.investment"]) for name in WORKED_INVESTMENTS
    } == WORKED_INVESTMENTS
    assert round(cost["investment"]) == 2699708
    assert cost.log == []


@pytest.mark.parametrize(("step", "count"), [(60, 50), (DAY, 3), (365 * DAY, 1)])
def test_constant_rates_give_the_worked_costs_at_any_step(cost, step, count):
    cost.start({"pumping_power": 19.4643, "effluent.TP": 1.5}).step(step, count)
    assert cost["items.pumping.operating"] == pytest.approx(11935.5, abs=0.05)
    assert cost["items.sludge.operating"] == pytest.approx(74825)
    assert cost["items.levy.operating"] == pytest.approx(379934, abs=0.5)
    assert cost["operating"] == pytest.approx(
        sum(cost.get([n for n in cost.outputs if n.endswith(".operating")]))
    )
    assert cost["running"] == pytest.approx(cost["operating"] * step * count / (365 * DAY))


def test_one_inhabitant_is_one_pollution_unit(cost):
    inhabitant = {"effluent.Q": 0.18, "effluent.TSS": 500, "effluent.BOD5": 300, "effluent.COD": 750}
    cost.start(inhabitant | {"flow_weight": 0.2, "nutrient_weight": 0, "levy_price": 1}).step()
    assert cost["items.levy.operating"] == pytest.approx(1)


def test_only_the_window_counts_and_hoarded_sludge_is_charged(cost):
    cost.start({"evaluation_start": 1.5, "sludge_wasted": 9000, "solids_held": 700}).step(DAY)
    cost.set({"sludge_wasted": 1000, "solids_held": 20000})
    cost.step(DAY)
    cost.set({"solids_held": 23000})
    cost.step(DAY)
    assert cost["items.sludge.running"] == pytest.approx(0.205 * (1.5 * 1000 + 3000))


def test_a_size_out_of_range_is_priced_and_warned_of_once(cost):
    cost.start({"thickener_area": 100, "sludge_buffer_volume": 0}).step(count=3)
    assert cost["items.thickener_equipment.investment"] == pytest.approx(10093 * 100**0.149)
    assert cost["items.sludge_buffer.investment"] == 0
    (warning,) = cost.log
    assert all(words in warning for words in ("thickener_equipment", "100 m2", "8 to 30"))


@given(i=st.one_of(st.just(0), st.floats(0, 1), st.floats(0, 1e-9)), n=st.integers(1, 100))
def test_npv_is_the_sum_of_discounted_years(native_fmus, i, n):
    with driven(native_fmus["cost_accumulator"]) as cost:
        cost.start({"interest_rate": i, "lifetime": n}).step()
        years = sum((1 + i) ** -year for year in range(1, n + 1))
        assert cost["npv"] == pytest.approx(cost["investment"] + years * cost["operating"], rel=1e-12)
        assert cost["annual_worth"] * years == pytest.approx(cost["npv"], rel=1e-12)


def test_a_book_of_ones_own_gives_the_worked_npv(tmp_path):
    (tmp_path / "book.toml").write_text("""
        format = 1
        currency = "USD"
        year = 2020
        interest_rate = { value = 0.05, assumption = "test" }
        lifetime = { value = 20, assumption = "test" }
        prices.upkeep = { value = 100000, unit = "USD/y", assumption = "test" }
        sizes.count = { unit = "1", typical = 1 }
        investment.works = { size = "count", a = 1e6, b = 1, assumption = "test" }
        operating.upkeep = { rate = "upkeep", assumption = "test" }
    """)
    built = outfall.build("cost_accumulator", out=tmp_path, prices=tmp_path / "book.toml")
    with driven(built["cost_accumulator"]) as cost:
        cost.start().step()
        assert cost.get(["npv", "annual_worth"]) == pytest.approx([2246221.03, 180242.59], abs=0.005)
