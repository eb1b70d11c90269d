"""The master against the fused plant, and the fused plant against CVODE."""

import math
import shutil

import fmpy
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import outfall
from outfall.fmus.store import fmus_of
from outfall.master.instance import running
from outfall.master.interpolation import END, Parabolas, Predictor, Weights, new_history
from outfall_kit.synthetic_influent import BENCHMARK_MEANS
from support.influents import write_rows, write_synthetic
from support.summaries import figures
from support.tools import need_pythonfmu

OTHER_PLANTS = {
    "small anoxic zone": {"tank1.volume": 300, "tank2.volume": 300, "internal_recycle.flow": 92230},
    "much air": {"tank1.kla": 120, "tank5.kla": 360, "tank5.volume": 4000, "return_sludge.flow": 36000},
    "small settler": {"settler.area": 500},
    "overflowing settler": {"settler.area": 800, "waste_sludge.flow": 50},
}


@pytest.mark.parametrize("name", OTHER_PLANTS)
def test_other_plants_agree_with_their_fused_selves(bsm1, weather, name):
    plant = bsm1.with_values(OTHER_PLANTS[name])
    coupled, fused = (plant.run(weather["storm"], fused=fused) for fused in (False, True))
    assert figures(coupled) == pytest.approx(figures(fused), rel=1e-3)
    assert max(map(abs, coupled.summary["balance"].values())) < 1e-3
    if name == "overflowing settler":
        assert coupled.timeseries["settler.layer2.TSS"].max() > 3000


@pytest.mark.parametrize(("scheme", "order"), [("hold", 1), ("linear", 2), ("quadratic", 3)])
def test_halving_the_step_shows_the_order(edited, tmp_path, scheme, order):
    """On one long ramp: the order is a property of smooth signals."""
    means = list(BENCHMARK_MEANS.values())
    ramp = write_rows(tmp_path / "ramp.csv", [[0, *means], [0.5, *(1.8 * value for value in means)]])
    level = write_rows(tmp_path / "level.csv", [[0, *means], [0.125, *means]])
    plant = outfall.load(edited("bsm1", ('"quadratic"', f'"{scheme}"')))

    def ammonium(step, **options):
        series = plant.run(ramp, warmup=level, step=f"{step}s", tolerance=1e-8, **options).timeseries
        return series["tank5.S_NH"].to_numpy()[:: 1800 // step][6:]

    exact = ammonium(900, fused=True)
    errors = [np.abs(ammonium(step) - exact).max() for step in (600, 300, 150)]
    assert np.log2(np.divide(errors[:-1], errors[1:])) == pytest.approx([order, order], abs=0.4)


def test_the_benchmarks_ammonium_converges(bsm1, weather):
    def ammonium(**options):
        return bsm1.run(weather["dry"], tolerance=1e-8, **options).summary["effluent"]["mean"]["S_NH"]

    exact = ammonium(fused=True)
    errors = [abs(ammonium(step=step) - exact) for step in ("10min", "5min", "150s")]
    assert errors[0] > 2**3 * errors[1] > 2**6 * errors[2]


@pytest.mark.parametrize("fused", [False, True])
def test_the_default_tolerance_is_right_whatever_the_rounding(bsm1, weather, fused):
    def results(plant, **options):
        result = plant.run(weather["rain"], warmup=weather["dry"], **options)
        return result.summary["criteria"] | result.summary["effluent"]["p95"]

    first, *others = (
        results(bsm1.with_values({"tank1.volume": 1000 + 1e-8 * k}), fused=fused) for k in range(4)
    )
    assert first == pytest.approx(results(bsm1, fused=True, tolerance=1e-7), rel=1e-3)
    assert others == [pytest.approx(first, rel=1e-5)] * 3


def test_a_step_that_passes_over_rows_is_warned_of(bsm1, tmp_path):
    rows = np.array([[minute / 1440, *BENCHMARK_MEANS.values()] for minute in range(121)])
    rows[1:5, 1 + list(BENCHMARK_MEANS).index("S_NH")] += 100
    pulse = write_rows(tmp_path / "pulse.csv", rows)
    for options, warned in [({}, True), ({"step": "1min"}, False), ({"fused": True}, False)]:
        assert ("changes its load of S_NH" in str(bsm1.run(pulse, **options).summary["warnings"])) == warned


def test_a_long_step_costs_a_fused_run_no_peaks(bsm1, one_day):
    long, usual = (
        bsm1.run(one_day, step=step, fused=True, tolerance=1e-8).summary["effluent"]
        for step in ("1d", "5min")
    )
    assert long["p95"] == pytest.approx(usual["p95"], rel=1e-5)


def test_a_step_that_does_not_divide_the_run_ends_on_time(bsm1, one_day):
    result = bsm1.run(one_day, step="217s", evaluate_last="0.3d")
    assert result.timeseries.index[-1] == 1
    assert figures(result) == pytest.approx(
        figures(bsm1.run(one_day, evaluate_last="0.3d", fused=True)), rel=1e-3
    )


def test_the_fused_fmu_under_cvode(bsm1, tmp_path):
    sheet = bsm1._flowsheet
    (fused,) = fmus_of([(sheet.fused(), "native")], progress=False)
    steady = bsm1.steady()._outcome.final
    start = {name: steady[name] for name in sheet.values} | {
        n: 7 for n in sheet.values if "evaluation_start" in n
    }
    ours = bsm1.run(fused=True)
    expected = {key: value for key, value in figures(ours).items() if key in fused.interface.feedthrough}
    file = shutil.make_archive(tmp_path / "plant", "zip", fused.folder)
    rows = fmpy.simulate_fmu(
        file,
        fmi_type="ModelExchange",
        solver="CVode",
        relative_tolerance=1e-8,
        stop_time=14 * 86400,
        output_interval=3600,
        record_events=False,
        start_values=start,
        output=[*expected, "effluent.S_NH"],
    )
    assert len(expected) > 50
    assert {key: rows[key][-1] for key in expected} == pytest.approx(expected, rel=1e-4)
    days = ours.timeseries.index
    path = np.interp(rows["time"] / 86400, days, ours.timeseries["effluent.S_NH"])
    assert rows["effluent.S_NH"] == pytest.approx(path, rel=1e-4)


def test_the_python_runtime_agrees_over_a_day(bsm1, one_day):
    need_pythonfmu()
    native, python = (bsm1.run(one_day, runtime=runtime, tolerance=1e-8) for runtime in ("native", "python"))
    assert figures(python) == pytest.approx(figures(native), rel=1e-3)
    assert python.summary["warnings"] == native.summary["warnings"]
    np.testing.assert_allclose(python.timeseries, native.timeseries, rtol=1e-3, atol=1e-3)


@given(st.lists(st.floats(0, 1e4), min_size=4, max_size=4), st.booleans(), st.booleans())
def test_an_input_is_carried_from_its_start_to_its_end(samples, torn, at_kink):
    history, weights = new_history(1), Weights("quadratic")
    history[:4, 0] = samples
    weights.update(5, 300, 300)
    if torn:
        Predictor(history, [0], weights)()
    parabolas = Parabolas(history, [0], [True], weights)
    (parabolas.gather_at_kink if at_kink else parabolas.gather)()
    parabolas.weigh()
    (slope,), (curvature,) = parabolas.derivatives
    ends = np.polyval([curvature / 2, slope, parabolas.values[0]], [0, 300])
    assert history[END, 0] >= 0
    assert ends == pytest.approx((samples[2], history[END, 0]), abs=1e-9)


@pytest.mark.parametrize("runtime", ["native", "python"])
def test_no_concentration_is_carried_below_zero(bsm1, runtime):
    """24 s^2 - 12 s dips to -1.5, and has a mean of 2. Flattened to 12 s^2, its mean is 4."""
    if runtime == "python":
        need_pythonfmu()
    (effluent,) = fmus_of([(bsm1._flowsheet.units["effluent"], runtime)], progress=False)
    with running("", effluent, np.empty(0)) as unit:
        unit.enter_initialisation({"inlet.S_NH": 0})
        unit.exit_initialisation()
        unit.slope_setter(["inlet.S_NH"], np.array([[-12 / 300], [48 / 300**2]]))()
        unit.step(0, 300)
        assert unit.get(["S_NH", "mean.S_NH"]) == pytest.approx({"S_NH": 12, "mean.S_NH": 4}, rel=1e-5)


def log_uniform(low, high):
    return st.floats(math.log(low), math.log(high)).map(math.exp)


@settings(max_examples=10)
@given(
    st.fixed_dictionaries(
        {f"tank{k}.volume": log_uniform(500, 5000) for k in range(1, 6)}
        | {f"tank{k}.kla": st.floats(0, 360) for k in range(2, 6)}
        | {"internal_recycle.flow": st.floats(0, 9e4), "return_sludge.flow": log_uniform(3e3, 4e4)}
        | {"waste_sludge.flow": st.floats(0, 1000), "settler.area": log_uniform(300, 4000)}
    )
)
def test_a_plant_stays_at_its_steady_state(bsm1, tmp_path, values):
    means = list(BENCHMARK_MEANS.values())
    level = write_rows(tmp_path / "level.csv", [[0, *means], [0.25, *means]])
    plant = bsm1.with_values(values)
    steady = plant.steady()
    assert steady.summary["balance"] == pytest.approx({"COD": 0, "N": 0, "N_settler": 0}, abs=1e-7)
    assert plant.run(level).summary["effluent"]["mean"] == pytest.approx(
        steady.summary["effluent"]["mean"], rel=1e-4, abs=1e-6
    )


@pytest.mark.parametrize(("waste", "nitrifies"), [(600, True), (1500, False)])
def test_washout_is_the_answer_only_when_it_is_stable(bsm1, waste, nitrifies):
    """From a start with no nitrifiers: having none is a steady state of every plant."""
    barren = {f"tank{k}.X_BA": 0 for k in range(1, 6)}
    tank = bsm1.with_values(barren | {"waste_sludge.flow": waste}).steady().summary["units"]["tank5"]
    assert (tank["X_BA"] > 10) if nitrifies else (tank["X_BA"] == pytest.approx(0, abs=1e-9))


def test_a_run_may_start_from_given_states(edited, tmp_path):
    plant = outfall.load(edited("bsm1", ('start = "steady"', 'start = "initial"')), set={"tank2.S_NH": 44})
    assert plant.run(write_synthetic(tmp_path / "short.csv", 0.25)).timeseries["tank2.S_NH"].iloc[0] == 44
