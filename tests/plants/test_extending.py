"""Files that extend others, and the costs by unit and by kind."""

import numpy as np
import pytest

import outfall
from outfall import InputError
from outfall.plants.prices import load_prices
from support.books import write_book
from support.influents import write_synthetic
from support.summaries import figures


def write_plant(path, text, extends="bsm1"):
    path.parent.mkdir(exist_ok=True)
    path.write_text(f'format = 1\nextends = "{extends}"\n{text}')
    return path


def test_an_alternative_is_a_few_lines_and_keeps_its_bases_files(bsm1, tmp_path):
    write_plant(
        tmp_path / "base/first.toml",
        'run.influent = "day.csv"\nunits.tank5.kla = 100\ncost.thickener_area = 25',
    )
    influent = write_synthetic(tmp_path / "base/day.csv", 0.5)
    second = write_plant(tmp_path / "second.toml", "[units.tank1]\nvolume = 1200", "base/first.toml")
    same = bsm1.with_values({"tank5.kla": 100, "tank1.volume": 1200, "cost.thickener_area": 25})
    assert figures(outfall.load(second).run()) == figures(same.run(influent))


def test_an_alternative_may_remove_and_rewire(tmp_path):
    text = 'remove = ["tank2"]\nconnections = ["tank1.outlet -> tank3.inlet"]'
    sheet = outfall.load(write_plant(tmp_path / "short.toml", text))._flowsheet
    assert "tank2" not in sheet.units
    assert sheet.connections["tank3.inlet.Q"] == "tank1.outlet.Q"


@pytest.mark.parametrize(
    ("text", "extends", "words"),
    [
        ("[units.tank1]\nvolme = 1", "bsm1", r"plant\.toml, line 4: tank1 has no 'volme'"),
        ('remove = ["tank9"]', "bsm1", r"plant\.toml, line 3: .*no unit 'tank9'"),
        ('remove = ["tank2"]', "bsm1", r"bsm1, line \d+: tank1\.outlet is not connected"),
        ("", "plant.toml", "does not come back to itself"),
        ("", "bms1", "Did you mean 'bsm1'"),
        ("units = 3", "bsm1", "units: it must be a table"),
        ("run.influent = { Q = 1, NH4 = 2 }", "bsm1", "an influent has no 'NH4'"),
        ('figures.peak = { take = "max", of = "tank5.SNH" }', "bsm1", r"Did you mean 'tank5\.S_NH'"),
    ],
)
def test_a_fault_is_placed_in_the_file_that_has_it(tmp_path, text, extends, words):
    with pytest.raises(InputError, match=words):
        outfall.load(write_plant(tmp_path / "plant.toml", text, extends))


def test_an_index_brings_a_book_to_another_year(bsm1, tmp_path):
    text = """
        year = 2026
        index = { 1998 = 100, 2026 = 180 }
        prices.electricity_price = { value = 0.21, source = "this year's bill" }
    """
    old, new = (
        bsm1.steady(prices=book).summary["cost"] for book in (None, write_book(tmp_path / "b.toml", text))
    )
    assert new["year"] == 2026
    assert new["investment"] == pytest.approx(1.8 * old["investment"])
    ratios = {
        name: new["items"][name]["operating"] / old["items"][name]["operating"]
        for name in ("levy", "aeration")
    }
    assert ratios == pytest.approx({"levy": 1.8, "aeration": 3})


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("year = 2026", "investment.reactor: it is in money of 1998, but the book is of 2026"),
        ('currency = "USD"', "prices.sludge_price: its currency is EUR"),
        ("prices.sludge_price.value = 300", "line 3: prices.sludge_price: say where it comes from"),
        ('remove = ["operating.levi"]', "Did you mean 'operating.levy'"),
        (
            "investment.sceen.life = 10",
            "line 3: investment.sceen: the book that this extends has no such entry",
        ),
        ('prices.sludge_price.unit = "EUR/kg"', "prices.sludge_price: a new unit needs a new value"),
        ('prices.sludge_price.currency = "USD"', "prices.sludge_price: its currency is USD"),
        ("prices.sludge_price.range = [9, 1]", "[lowest, highest]"),
        (
            'operating.odd = { rate = "levy_price * (-8)^0.5", source = "x" }',
            "operating.odd: '(-8) ** 0.5' raises",
        ),
        (
            'operating.odd = { rate = "levy_price / (flow_weight - flow_weight)", source = "x" }',
            "operating.odd",
        ),
    ],
)
def test_a_faulty_extension_of_a_book_names_the_entry(tmp_path, text, words):
    with pytest.raises(InputError) as refusal:
        outfall.load("bsm1", prices=write_book(tmp_path / "book.toml", text))
    assert words in str(refusal.value)


def test_costs_by_unit_and_kind_add_up_and_equal_the_recorded_series(bsm1, one_day):
    result = bsm1.run(one_day)
    cost, series = result.summary["cost"], result.timeseries
    for key in ("investment", "operating", "npv"):
        for parts in (cost["units"], cost["items"]):
            assert sum(part.get(key, 0) for part in parts.values()) == pytest.approx(cost[key])
    assert cost["units"]["tank5"]["operating"] == pytest.approx(365 * 0.07 * 8 / 1800 * 1333 * 84)
    assert cost["units"]["settler"]["investment"] == pytest.approx(2630 * 1500**0.678 + 6338 * 1500**0.325)
    assert cost["per_m3"] == pytest.approx(
        cost["annual_worth"] / 365 / (result.summary["effluent"]["mean"]["Q"] + 385)
    )
    assert (cost["per_inhabitant"], cost["investment_error"]) == (cost["annual_worth"] / 100000, 0.25)

    held = series.filter(like="solids_held").sum(axis=1)
    sludge = np.trapezoid(series["disposal.sludge_wasted"], series.index) + held.iloc[-1] - held.iloc[0]
    power = series.filter(regex=r"(_|\.)power$").sum(axis=1)
    ours = sum(cost["items"][name]["running"] for name in ("sludge", "aeration", "pumping", "mixing"))
    assert ours == pytest.approx(0.205 * sludge + 0.07 * 24 * np.trapezoid(power, series.index), rel=1e-5)


def test_indexes_on_different_scales_are_linked(tmp_path):
    write_book(tmp_path / "a.toml", "year = 2020\nindex = { 1998 = 100, 2020 = 160 }", "polymer-dosing")
    book, _ = load_prices(
        write_book(tmp_path / "b.toml", "year = 2026\nindex = { 2020 = 100, 2026 = 125 }", "a.toml")
    )
    assert book.investment["controller"].a == pytest.approx(17000 * 1.6 * 1.25)


def test_a_plants_own_price_keeps_its_meaning_under_another_book(tmp_path):
    plant = write_plant(tmp_path / "own.toml", "cost.polymer_price = 5", "polymer-constant")
    by_tonne = 'prices.polymer_price = { value = 6000, unit = "EUR/t", assumption = "test" }'
    sheet = outfall.load(plant, prices=write_book(tmp_path / "t.toml", by_tonne, "polymer-dosing"))._flowsheet
    assert sheet.values["cost.polymer_price"] == 5000
    assert "own cost.polymer_price was used" in sheet.warnings[0]
    later = write_book(
        tmp_path / "later.toml", "year = 2026\nindex = { 1998 = 1, 2026 = 2 }", "polymer-dosing"
    )
    with pytest.raises(InputError, match=r"cost\.polymer_price is in EUR/kg of 1998"):
        outfall.load(plant, prices=later)
