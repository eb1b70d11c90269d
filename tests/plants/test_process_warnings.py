import re

import pytest

import outfall
from outfall.influents.series import COLUMNS, Influent
from outfall_kit.synthetic_influent import synthetic_influent

ALARM = re.compile("washout|is negative|blanket")


def alarms(result):
    return [text for text in result.summary["warnings"] if ALARM.search(text)]


def influent(days, **factors):
    rows = synthetic_influent()[: 96 * days + 1]
    return Influent("changed", rows * [1, *(factors.get(name, 1) for name in COLUMNS)])


def test_the_benchmark_raises_no_alarm_in_any_weather(bsm1, weather):
    for file in weather.values():
        assert alarms(bsm1.steady(file)) == alarms(bsm1.run(file, fused=True)) == []


@pytest.mark.parametrize(
    ("values", "factors", "words"),
    [
        ({"waste_sludge.flow": 900}, {}, "Nitrifier washout: X_BA is at most 0.00 g/m3"),
        ({}, {"S_ALK": 0.2}, "Alkalinity is negative: (tank5|effluent).S_ALK falls to -"),
        ({}, {"S_NH": 0, "S_ND": 0, "X_ND": 0}, "Ammonium is negative"),
        ({"waste_sludge.flow": 20}, {}, "settler: the sludge blanket reaches the weir"),
        ({"settler.area": 50}, {}, "settler: the sludge blanket is lifted"),
    ],
)
def test_steady_states_and_runs_warn(bsm1, values, factors, words):
    plant, feed = bsm1.with_values(values), influent(1, **factors)
    for result in (plant.steady(feed), plant.run(feed), plant.run(feed, fused=True)):
        assert any(re.match(words, text) for text in alarms(result))


def test_nitrifiers_that_starve_are_not_washed_out(bsm1):
    assert "washout" not in str(alarms(bsm1.steady(influent(1, S_NH=0, S_ND=0, X_ND=0))))


def test_washout_that_has_begun_is_warned_of(edited):
    plant = outfall.load(
        edited("bsm1", ('start = "steady"', 'start = "initial"')), set={"biology.mu_A": 0.05}
    )
    assert "washout is under way" in str(alarms(plant.run(influent(7), fused=True)))


def test_a_blanket_that_rises_in_a_storm_is_dated():
    (text,) = alarms(outfall.load("polymer-none").run())
    assert 5 < float(re.search(r"from day ([\d.]+)", text)[1]) < 6
