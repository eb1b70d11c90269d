"""The controlled plants against the benchmark's report and Amerlinck, Gillot and Vanrolleghem (2001).

What neither of them prints comes from a separate single-ODE implementation of BSM1.
"""

from pathlib import Path

import pytest

import outfall
from support.tools import need_pythonfmu

EXAMPLES = Path(__file__).parents[2] / "examples"
# The Total Cost Index in dry weather, and how closely two implementations should agree on it.
TCI = {
    "bsm1": (772_115, 1e-3),
    "bsm1-3do": (732_034, 1e-3),
    "bsm1-surmacz": (723_930, 5e-3),
    "bsm1-surmacz-klapwijk": (787_614, 1e-2),
}
# The paper's Table 5, but for its row on temperature.
SQUARES = {
    "bsm1": [1.42, 0.72, 1.52, 0.03, 0.72, 0.12, 0.01],
    "bsm1-3do": [1.38, 0.74, 1.99, 0.02, 1.36, 0.06, 0.01],
}


@pytest.fixture(scope="module")
def closed_loop():
    return outfall.load("bsm1-closed-loop")


def test_the_closed_loop_settles_on_its_set_points(closed_loop, published):
    summary = closed_loop.steady().summary
    units = summary["units"]
    assert (units["tank5"]["S_O"], units["tank2"]["S_NO"]) == pytest.approx((2, 1), abs=1e-8)
    for number, tank in enumerate(published["closed_loop_steady_state"]["tanks"], start=1):
        ours = [units[f"tank{number}"][name] for name in ("S_NH", "S_NO", "X_BA", "TSS")]
        assert ours == pytest.approx([tank[name] for name in ("SNH", "SNO", "XBA", "TSS")], rel=1e-4)


def test_the_coupled_closed_loop_in_dry_weather(closed_loop, published, weather):
    summary = closed_loop.run(weather["dry"], warmup=weather["dry"]).summary
    report = published["closed_loop_dynamic"]["dry"]
    expected = {key: report[key] for key in ("EQ", "AE", "PE", "ME", "sludge", "OCI")}
    assert {key: summary["criteria"][key] for key in expected} == pytest.approx(expected, rel=0.01)
    assert [text for text in summary["warnings"] if not text.startswith("cost:")] == []
    # The report had other noise, and one seed differs from another by up to a tenth.
    for name, handle in {"oxygen": "KLa5", "nitrate": "Qa"}.items():
        loop, theirs = summary["loops"][f"{name}_control"], report[f"{name}_loop"]
        ours = [
            loop["error"]["IAE"],
            loop["error"]["std"],
            loop["handle"]["mean"],
            loop["handle"]["std_of_changes"],
        ]
        keys = ["IAE", "std_error", f"mean_{handle}", f"std_of_{handle}_changes"]
        assert ours == pytest.approx([theirs[key] for key in keys], rel=0.1)


def test_the_papers_costs_and_its_three_claims(weather):
    dry = weather["dry"]
    plants = outfall.compare(TCI, dry, warmup=dry, fused=True, prices="amerlinck-2001").summary["plants"]
    cost = {name: summary["cost"]["operating"] for name, summary in plants.items()}
    for name, (expected, tolerance) in TCI.items():
        assert cost[name] == pytest.approx(expected, rel=tolerance)
        assert cost[name] == pytest.approx(plants[name]["criteria_2002"]["TCI"], rel=1e-6)
        assert plants[name]["warnings"] == []
    assert cost["bsm1"] - cost["bsm1-3do"] == pytest.approx(40_000, rel=0.25)
    assert cost["bsm1-3do"] - cost["bsm1-surmacz"] == pytest.approx(7000, rel=0.25)
    assert cost["bsm1-surmacz-klapwijk"] > cost["bsm1-surmacz"]
    loops = plants["bsm1-surmacz-klapwijk"]["loops"]
    assert list(loops) == ["oxygen2", "oxygen3", "oxygen4", "oxygen5"]
    assert loops["oxygen2"]["active_percent"] == pytest.approx(5, abs=0.5)


def test_the_robustness_index_and_the_papers_table(weather):
    options = {"fused": True, "step": "15min", "prices": "amerlinck-2001", "workers": 1}
    plants = outfall.compare(SQUARES, weather["dry"], robustness=True, **options).summary["plants"]
    indexes = [summary["robustness"]["index"] for summary in plants.values()]
    assert indexes == pytest.approx([8.34, 4.67], rel=0.01)
    # The paper left pumping out. Its cost is one for each m3/d, and only two perturbations change it.
    more_pumped = {"waste_flow": 38.5, "recycle": 5 * 18446 - 55338}
    for name, printed in SQUARES.items():
        figures = plants[name]["robustness"]
        squares = [
            100 * ((value - more_pumped.get(key, 0) - figures["nominal"]) / (figures["nominal"] - 74169)) ** 2
            for key, value in figures["perturbed"].items()
        ]
        assert squares[:-1] == pytest.approx(printed, abs=0.1)


def test_a_switched_recycle_does_not_reach_the_effluent(tmp_path, one_day):
    (tmp_path / "plant.toml").write_text("""
        format = 1
        extends = "bsm1"
        run = { step = "1min", start = "initial" }
        cost.recirculation_flow = 1500
        [units]
        internal_recycle.flow = "nitrate.command"
        return_sludge.flow = "returning.command"
        [units.nitrate]
        type = "on_off_controller"
        measurement = "tank2.outlet.S_NO"
        threshold = 1
        band = 0.4
        above = 5000
        below = 90000
        [units.returning]
        type = "on_off_controller"
        measurement = "influent.outlet.Q"
        threshold = 18000
        above = 36000
        below = 9000
    """)
    result = outfall.load(tmp_path / "plant.toml").run(one_day)
    rows, loop = result.timeseries, result.summary["loops"]["nitrate"]
    assert (loop["setpoint"], loop["handle"]["max_change"]) == (1, pytest.approx(85000))
    assert rows["returning.command"].nunique() == 2
    assert list(rows["effluent.Q"]) == pytest.approx(list(rows["influent.outlet.Q"] - 385))


def test_dosed_carbon_is_counted_and_balanced(tmp_path):
    (tmp_path / "plant.toml").write_text("""
        format = 1
        extends = "bsm1"
        connections = ["mixer.outlet -> carbon.inlet", "carbon.outlet -> tank1.inlet"]
        run = { start = "initial", influent = { Q = 18446, S_S = 70, S_NH = 30 }, evaluate_last = "1d" }
        units.carbon = { type = "carbon_dosing", flow = 2 }
    """)
    summary = outfall.load(tmp_path / "plant.toml").run(step="10s").summary
    assert summary["criteria"]["EC"] == pytest.approx(800)
    assert abs(summary["balance"]["COD"]) < 1e-4
    assert any("does not price" in text for text in summary["warnings"])


def test_sensors_that_share_a_seed_or_miss_their_noise_are_warned_of(closed_loop, one_day):
    plant = closed_loop.with_values({"nitrate_sensor.seed": 1})
    warnings = " ".join(plant.run(one_day, step="2min").summary["warnings"])
    assert "share the seed 1" in warnings
    assert "oxygen_sensor draws noise every" in warnings
    with pytest.raises(outfall.InputError, match="must be one of A, B0, B1, C0, C1, D"):
        closed_loop.with_values({"nitrate_sensor.sensor_class": "E"})


def test_a_python_controller_is_ranked_and_judged_like_a_built_in_one(one_day, tmp_path):
    need_pythonfmu()
    # The example itself would first be run for months, to its steady state.
    own = tmp_path / "own.toml"
    own.write_text(f"format = 1\nextends = '{EXAMPLES / 'own_strategy.toml'}'\nrun.start = 'initial'\n")
    summary = outfall.compare(["bsm1-3do", own], one_day, fused=True, prices="amerlinck-2001").summary
    ours, theirs = summary["plants"].values()
    assert (ours["run"]["fused"], theirs["run"]["fused"]) == (True, False)
    cheaper = min(summary["plants"], key=lambda name: summary["plants"][name]["criteria_2002"]["TCI"])
    assert summary["ranking"][0] == cheaper
    loop = theirs["loops"]["oxygen5"]
    assert (loop["measures"], loop["moves"]) == ("tank5.outlet.S_O", ["tank5.kla"])
    assert abs(loop["error"]["mean"]) < 0.05 < loop["error"]["max"]
