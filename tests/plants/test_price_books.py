import pytest

import outfall
from outfall import InputError
from support.summaries import figures

BOOK = "flanders-1998"
AERATION = 'rate = "electricity_price * aeration_power"'


@pytest.mark.parametrize(
    ("change", "words"),
    [
        (("value = 0.07", "value = -0.07"), ["prices.electricity_price.value", "greater than or equal to 0"]),
        (('"EUR/kWh"', '"USD/kWh"'), ["prices.electricity_price", "currency is USD"]),
        (('"EUR/kWh"', '"EUR/kg"'), ["operating.aeration", "does not come to EUR/d"]),
        (('"EUR/kWh"', '"EUR/kwh"'), ["prices.electricity_price.unit", "not a unit"]),
        (("value = 205", "year = 2001\nvalue = 205"), ["prices.sludge_price", "money of 2001", "[index]"]),
        (("a = 2334", 'a = 2334\ncurrency = "GBP"'), ["investment.influent_pumping_station", "GBP"]),
        (("[operating.mixing]", "[operatin.mixing]"), ["operatin", "Did you mean 'operating'?"]),
        ((AERATION, 'rate = "electricity_price * aeration_power ^ 2"'), ["pure numbers"]),
        ((AERATION, 'rate = "electricity_price * max(aeration_power, 5)"'), ["do not compare"]),
        (
            ("value = 0.07", "tariff = [{start=22, end=7, factor=1}, {start=6, end=9, factor=2}]\nvalue = 1"),
            ["overlap"],
        ),
        (("value = 0.05,", "value = 5,"), ["interest_rate", "fraction"]),
        ((', assumption = "one life for the whole plant"', ""), ["lifetime", "where it comes from"]),
        (('size = "reactor_volume"', 'size = "volume"'), ["investment.reactor", "'volume'"]),
        (("[prices.levy_price]", "[prices.npv]"), ["prices.npv", "Choose another"]),
        ((AERATION, 'rate = "electricty_price * aeration_power"'), ["Did you mean 'electricity_price'?"]),
        ((AERATION, 'rate = "electricity_price * (aeration_power"'), ["not a formula"]),
        ((AERATION, 'rate = "electricity_price * aeration_power / 0"'), ["divides by '0'"]),
        ((AERATION, 'rate = "electricity_price + aeration_power"'), ["cannot be added"]),
        ((AERATION, "rate = \"open('made', 'w')\""), ["operating.aeration", "not allowed"]),
    ],
)
def test_a_faulty_book_is_refused_by_its_entry(edited, change, words):
    path = edited(BOOK, change)
    with pytest.raises(InputError) as refusal:
        outfall.load("bsm1", prices=path)
    assert all(word in str(refusal.value) for word in [f"{path}, line", *words]), refusal.value


def test_a_price_in_another_unit_is_converted(bsm1, edited):
    book = edited(BOOK, ('value = 0.07\nunit = "EUR/kWh"', 'value = 70\nunit = "EUR/MWh"'))
    assert figures(bsm1.steady(prices=book)) == pytest.approx(figures(bsm1.steady()))


def test_a_comment_in_a_formula_ends_with_its_line(bsm1, edited):
    book = edited(BOOK, ("        flow_weight\n", "        flow_weight  # none\n"))
    assert figures(bsm1.steady(prices=book)) == figures(bsm1.steady())


def test_a_new_price_needs_no_new_fmu(bsm1, edited):
    edited(BOOK, ("value = 205", "value = 410"), ("a = 2334", "a = 0"), to="dear.toml")
    plant = outfall.load(edited("bsm1", ('prices = "flanders-1998"', 'prices = "dear.toml"')))
    assert plant._flowsheet.fused().key == bsm1._flowsheet.fused().key
    items, before = (p.steady().summary["cost"]["items"] for p in (plant, bsm1))
    assert items["sludge"]["operating"] == pytest.approx(2 * before["sludge"]["operating"])
    assert items["influent_pumping_station"]["investment"] == 0
