"""Investments sized by signals, markups, annuities, cautions and subtotals in a price book."""

import pytest

import outfall
from outfall.plants.prices import load_prices
from support.fmus import driven

DAY = 86400
BOOK = """
format = 1
currency = "EUR"
year = 2000
interest_rate = { value = 0.1, assumption = "test" }
lifetime = { value = 15, assumption = "test" }
depreciation = "annuity"
markup = { factor = "1 + interest_rate * delay", assumption = "test" }
prices.delay = { value = 2, unit = "y", assumption = "test" }
prices.litres = { value = 1, unit = "L/d", assumption = "test" }
prices.fee = { value = 3, unit = "EUR/d", assumption = "test" }
signals.water = { unit = "m3/d" }
operating.care = { rate = "fee * (water / litres)^0.5", assumption = "test" }
totals.bare.sum = "pump / markup"
totals.all.sum = "markup * bare + care"
[investment.pump]
size = "water / litres"
a = 100
b = 0.5
life = 40
caution = "Ask for a {quote}: 100% \\"sure\\" it is not."
assumption = "test"
"""


@pytest.fixture(scope="module")
def accumulator(tmp_path_factory):
    folder = tmp_path_factory.mktemp("curves")
    (folder / "book.toml").write_text(BOOK)
    return outfall.build("cost_accumulator", out=folder, prices=folder / "book.toml")["cost_accumulator"]


@pytest.mark.parametrize("lifetime", [15, 40, 55])
def test_an_investment_follows_its_signals_mean_and_costs_its_own_annuity(accumulator, lifetime):
    with driven(accumulator) as unit:
        unit.start({"water": 0.1, "lifetime": lifetime}).step(DAY)
        unit.set({"water": 0.4})
        unit.step(DAY)
        bare, care = 100 * 250**0.5 * 0.1 / (1 - 1.1**-40), 365 * 3 * (10 + 20) / 2
        assert unit.get(["items.pump.size", "investment"]) == pytest.approx([250, 120 * 250**0.5])
        assert unit.get(["totals.bare", "operating", "operating_per_day"]) == pytest.approx([bare, care, 60])
        assert unit.get(["totals.all", "annual_worth"]) == pytest.approx([1.2 * bare + care] * 2)
        assert ["a (quote): 100%" in line for line in unit.log] == [True]


@pytest.mark.parametrize("water", [0, -1e-9])
def test_a_curve_costs_nothing_at_nothing(accumulator, water):
    with driven(accumulator) as unit:
        unit.start({"water": water}).step(DAY)
        assert (unit["npv"], unit.log) == (0, [])


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ('size = "water / litres"', 'size = "2 * water"', "investment.pump: '2 . water' does not come to 1"),
        ('size = "water / litres"', 'size = "litres"', "its size 'litres' is not under"),
        ("rate * delay", "rate * water", "markup: 'water' is not a price"),
        ("pump / markup", "all", "totals.bare: 'all' is not a price"),
        ("totals.all", "totals.care", "totals.care: an item has that name too"),
    ],
)
def test_faults(tmp_path, old, new, message):
    (tmp_path / "book.toml").write_text(BOOK.replace(old, new))
    with pytest.raises(outfall.InputError, match=message):
        load_prices(tmp_path / "book.toml")
