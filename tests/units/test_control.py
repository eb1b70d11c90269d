"""Controllers and instruments as standalone FMUs, against closed forms and scipy's solver."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats
from scipy.integrate import solve_ivp

import outfall
from outfall_kit.language.noise import next_uniform
from outfall_units import control
from outfall_units.control.sensor import CLASSES, sensor
from support.fmus import driven

MINUTE, DAY = 60, 86400
# The values of BSM2 at 10 degC.
COLD = {"mu_H": 3, "b_H": 0.2, "mu_A": 0.3, "b_A": 0.03, "k_h": 2.5, "k_a": 0.04}


@pytest.fixture(scope="module")
def fmus(tmp_path_factory):
    return outfall.build([*control.UNITS, "tank"], out=tmp_path_factory.mktemp("control"))


def series(unit, name, seconds, count):
    return np.array([(unit.step(seconds), unit[name])[1] for _ in range(count)])


@settings(max_examples=10)
@given(readings=st.lists(st.floats(0, 8), min_size=4, max_size=4), gain=st.sampled_from([25, -25, 500]))
def test_the_pi_controller_follows_its_equations_into_and_out_of_its_limits(fmus, readings, gain):
    def rate(_, integral, error):
        raw = 144 + gain * error + integral
        return gain * error / 0.002 + (np.clip(raw, 0, 360) - raw) / 0.001

    integral = [0.0]
    with driven(fmus["pi_controller"]) as unit:
        unit.start({"gain": gain})
        for reading in readings:
            unit.set({"measurement": reading})
            unit.step(10 * MINUTE)
            integral = solve_ivp(rate, (0, 10 / 1440), integral, args=[2 - reading], rtol=1e-9).y[:, -1]
            expected = np.clip(144 + gain * (2 - reading) + integral[0], 0, 360)
            assert unit["command"] == pytest.approx(expected, abs=0.05)


def test_a_day_at_the_limit_winds_nothing_up(fmus):
    with driven(fmus["pi_controller"]) as unit:
        unit.start({"measurement": 0}).step(DAY)
        assert unit["command"] == 360
        unit.set({"measurement": 2.5})
        unit.step(MINUTE)
        assert unit["command"] < 340


def test_a_controller_that_is_off_idles_and_remembers(fmus):
    with driven(fmus["pi_controller"]) as unit:
        unit.start({"measurement": 1.9, "idle": 10}).step(5 * MINUTE)
        before = unit["command"]
        unit.set({"enabled": 0})
        assert series(unit, "command", DAY, 1) == [10]
        unit.set({"enabled": 1})
        assert unit["command"] == pytest.approx(before)


@pytest.mark.parametrize("rests_above", [0, 1])
def test_the_switch_has_hysteresis_and_waits_for_its_sample(fmus, rests_above):
    values = {"threshold": 2, "band": 1, "above": 0, "below": 240, "interval": 2, "measurement": 3}
    with driven(fmus["on_off_controller"]) as unit:
        unit.start(values | {"rests_above": rests_above})
        unit.step(2 * MINUTE)
        commands = []
        for reading in (1.6, 1.4, 2.4, 2.6):
            unit.set({"measurement": reading})
            commands += list(series(unit, "command", MINUTE, 2))
    assert commands == [0, 0, 0, 240, 240, 240, 240, 0]


def test_the_actuator_has_the_benchmarks_time_constant_and_its_own_limits(fmus):
    with driven(fmus["actuator"]) as unit:
        unit.start({"command": 500, "maximum": 244})
        t = np.arange(1, 9) * 3.89 / 4
        assert series(unit, "delivered", MINUTE, 8) == pytest.approx(
            244 - 100 * (1 + t) * np.exp(-t), rel=1e-4
        )


def test_the_index_offers_every_sensor_class():
    assert control.UNITS["sensor"].structure["sensor_class"].names == tuple(CLASSES)


def test_a_slow_sensor_reaches_ninety_per_cent_at_its_response_time_and_holds_its_samples(tmp_path):
    with driven(outfall.build(sensor("B1"), out=tmp_path)["sensor"]) as unit:
        readings = series(unit.start({"signal": 3, "noise": 0}), "reading", MINUTE, 15)
    assert readings[9] == pytest.approx(2.9, abs=1e-5)
    assert list(np.flatnonzero(np.diff(readings))) == [3, 8, 13]


def test_an_analyser_shows_each_sample_one_interval_late(tmp_path):
    with driven(outfall.build(sensor("D"), out=tmp_path)["sensor"]) as unit:
        assert unit.start({"signal": 1, "noise": 0})["reading"] == 1
        unit.step(MINUTE)
        unit.set({"signal": 12})
        assert list(series(unit, "reading", 20 * MINUTE, 4)) == [1, 1, 10, 10]
        assert "outside its range of 0 to 10" in unit.log[0]


def noise(fmus, seconds, count, **values):
    with driven(fmus["sensor"]) as unit:
        return series(unit.start({"minimum": -10, **values}), "reading", seconds, count) - 2


def test_the_noise_is_white_and_normal_and_each_seed_has_its_own(fmus):
    one, two = (noise(fmus, MINUTE, 4000, seed=seed) for seed in (1, 2))
    assert stats.kstest(one, "norm", args=(0, 0.25)).pvalue > 0.01
    assert one.std() == pytest.approx(0.25, rel=0.04)
    # Three standard errors.
    assert abs(np.corrcoef(one[1:], one[:-1])[0, 1]) < 0.047
    assert abs(np.corrcoef(one, two)[0, 1]) < 0.047


@settings(max_examples=10)
@given(seconds=st.sampled_from([7, 30, 90, 300, 900]), seed=st.integers(0, 10_000_000))
def test_the_noise_does_not_depend_on_the_step(fmus, seconds, seed):
    draws = np.append(0, noise(fmus, MINUTE, 150, seed=seed))
    expected = np.interp(np.arange(1, 11) * seconds, np.arange(151) * MINUTE, draws)
    assert noise(fmus, seconds, 10, seed=seed) == pytest.approx(expected, abs=1e-9)


def test_the_generator_gives_lecuyers_first_number():
    first, _ = next_uniform("u", [12345] * 6, lambda _, value, modulus: value % modulus)
    assert first == pytest.approx(0.1270111220, abs=1e-10)


@pytest.mark.parametrize(("degrees", "mu_H", "mu_A"), [(15, 4, 0.5), (10, 3, 0.3)])
def test_a_quick_respirometer_reads_the_uptake_of_its_sample_at_its_own_oxygen(fmus, degrees, mu_H, mu_A):
    sample = {"inlet.S_S": 5, "inlet.S_NH": 3, "inlet.X_BH": 2000, "inlet.X_BA": 100, "inlet.S_O": 0}
    heterotrophs = 0.33 / 0.67 * mu_H * 5 / 15 * 2 / 2.2 * 2000
    autotrophs = 4.33 / 0.24 * mu_A * 3 / 4 * 2 / 2.4 * 100
    with driven(fmus["respirometer"]) as unit:
        unit.start(sample | {"temperature": degrees, "residence_time": 1e-4}).step(MINUTE)
        assert unit["uptake_rate"] == pytest.approx(heterotrophs + autotrophs, rel=1e-4)
        assert list(unit.get(["outlet.S_S", "outlet.S_O"])) == [5, 0]


def test_dosed_carbon_arrives_as_substrate_and_dilutes_the_rest(fmus):
    with driven(fmus["carbon_dosing"]) as unit:
        unit.start({"inlet.Q": 998, "inlet.S_S": 0, "inlet.S_NH": 10, "flow_": 2})
        assert unit.get(["outlet.Q", "outlet.S_S", "outlet.S_NH", "dosed"]) == pytest.approx(
            [1000, 800, 9.98, 800]
        )


def test_a_tank_at_ten_degrees_has_the_cold_rates_and_at_fifteen_no_others(fmus):
    def rates(values):
        with driven(fmus["tank"], "ModelExchange") as tank:
            return tank.start(values).get(tank.rates)

    assert rates({"temperature": 10}) == pytest.approx(rates(COLD), rel=1e-12)
    assert rates({"temperature": 10}) != pytest.approx(rates({}), rel=0.01)
    assert list(rates({f"theta_{name}": 2 for name in COLD})) == list(rates({}))
