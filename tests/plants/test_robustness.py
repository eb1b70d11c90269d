"""`compare --robustness` on a day of influent: where its inputs come from, and what it refuses."""

import json
import shutil

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from lxml import etree
from typer.testing import CliRunner

import outfall
from outfall.cli import app
from outfall.influents.series import Influent, loads
from outfall.robustness.index import robustness_index
from outfall.robustness.weather import made_up

PLANTS = ["bsm1", "bsm1-3do"]
QUICKLY = {"fused": True, "step": "15min", "prices": "amerlinck-2001", "workers": 1}
HEAD = 'format = 1\nkind = "robustness"\n'


@pytest.fixture
def study(tmp_path, one_day):
    def run(text, plants=PLANTS, influent=one_day, **options):
        (tmp_path / "list.toml").write_text(HEAD + text)
        return outfall.compare(plants, influent, perturbations=tmp_path / "list.toml", **QUICKLY | options)

    return run


@pytest.mark.parametrize(
    ("squares", "printed"),
    [
        ([1.38, 0.74, 1.99, 0.02, 1.36, 0.06, 0.01, 3.97], 9.16),
        ([1.75, 0.88, 2.30, 0.10, 1.54, 0.01, 0.00, 1.77], 9.79),
        ([1.61, 0.82, 2.26, 0.06, 3.27, 0.01, 0.00, 2.44], 8.74),
    ],
)
def test_the_formula_gives_the_papers_indexes_from_its_columns(squares, printed):
    assert robustness_index(np.sqrt(np.array(squares) / 100)) == pytest.approx(printed, abs=0.005)


def test_each_way_to_perturb_is_the_run_that_a_user_would_make(study, one_day):
    summary = study(
        """
        figure = "criteria.EQ"
        [perturbations]
        small = { multiply = { "tank*.volume" = 0.5, biology.mu_A = 0.9 } }
        cold = { set = { "*.temperature" = "50 degF" } }
        recycle = { times_inflow = { recycle_splitter.flow = 2 } }
        """,
        ["bsm1"],
    ).summary
    inflow = Influent("day", Influent.built_in().rows[:97]).mean()[0, 1]
    by_hand = {
        "small": {f"tank{n}.volume": 500 if n < 3 else 666.5 for n in range(1, 6)} | {"biology.mu_A": 0.45},
        "cold": {f"tank{n}.temperature": 10 for n in range(1, 6)},
        "recycle": {"internal_recycle.flow": 2 * inflow},
    }
    figures = summary["plants"]["bsm1"]["robustness"]
    for key, values in by_hand.items():
        plant = outfall.load("bsm1", set=values, prices="amerlinck-2001")
        expected = plant.run(one_day, warmup=one_day, fused=True, step="15min").summary["criteria"]["EQ"]
        assert figures["sensitivities"][key] == pytest.approx(expected / figures["nominal"] - 1, abs=1e-6)


def test_a_loop_is_never_cut_and_a_unit_of_one_plant_leaves_the_other_alone(study):
    summary = study("[perturbations]\nair.set.tank5.kla = 20\nprobe.multiply.oxygen5.setpoint = 2").summary
    open_loop, controlled = (plant["robustness"]["sensitivities"] for plant in summary["plants"].values())
    assert open_loop["probe"] == controlled["air"] == 0
    assert min(abs(open_loop["air"]), abs(controlled["probe"])) > 1e-3
    warnings = " ".join(summary["warnings"])
    assert "bsm1-3do: 'air' leaves tank5.kla" in warnings
    assert "bsm1: 'probe' counts as no change" in warnings


def test_changed_weights_change_the_figure(study):
    plant = study("perturbations.a.scale.flow = 1.1", ["bsm1"], set={"cost.energy_weight": 35}).summary[
        "plants"
    ]["bsm1"]
    old = plant["criteria_2002"]
    assert plant["robustness"]["nominal"] == pytest.approx(old["TCI"] + 10 * (old["AE"] + old["PE"]))


def test_weather_is_given_or_found_or_else_made_up_and_labelled(study, one_day, tmp_path):
    both = "[perturbations]\nrain.weather = 'rain'\nstorm.weather = 'storm'"
    dry = shutil.copy(one_day, tmp_path / "dry.csv")
    shutil.copy(one_day, tmp_path / "raininfluent.ascii")
    summary = study(both, ["bsm1"], dry).summary
    rain, storm = summary["robustness"]["perturbations"].values()
    assert (rain["influent"], rain["synthetic"], storm["synthetic"]) == ("raininfluent.ascii", False, True)
    assert any(text.startswith("The storm is synthetic") for text in summary["warnings"])
    shares = summary["plants"]["bsm1"]["robustness"]["sensitivities"]
    assert shares["rain"] == 0
    assert shares["storm"] > 0.01

    given_ones = study(both, ["bsm1"], dry, rain=one_day, storm=one_day).summary
    assert [entry["influent"] for entry in given_ones["robustness"]["perturbations"].values()] == [
        "day.csv"
    ] * 2
    assert given_ones["plants"]["bsm1"]["robustness"]["index"] is None


@given(days=st.integers(1, 30), share=st.floats(0.25, 1), weather=st.sampled_from(["rain", "storm"]))
def test_made_up_weather_brings_water_to_the_window_but_nothing_dissolved(days, share, weather):
    dry = Influent.constant("dry", {"Q": 1000, "S_NH": 30, "X_I": 50}, days * 86400)
    wet = made_up(weather, dry, share * dry.seconds)
    time, (Q, S_NH) = wet.rows[:, 0], (wet.rows[:, 1 + wet.columns.index(name)] for name in ("Q", "S_NH"))
    assert wet.seconds == dry.seconds
    assert Q * S_NH == pytest.approx(30_000)
    assert set(Q[time <= days * (1 - share)]) == {1000}
    assert Q.max() > 2000


@pytest.mark.parametrize("name", ["rain", "storm"])
def test_made_up_weather_is_about_as_wet_as_the_benchmarks(bsm1, weather, name):
    dry, real = (bsm1._intake.influent(weather[key]) for key in ("dry", name))
    water = [loads(dry.rows[:, 0], feed.rows)[0] for feed in (dry, real, made_up(name, dry, 7 * 86400))]
    assert water[2] - water[0] == pytest.approx(water[1] - water[0], rel=0.05)


def test_the_command_labels_synthetic_weather_and_reports_it(tmp_path, one_day):
    arguments = ["compare", *PLANTS, "--robustness", "--fused", "--step", "15min", "--influent", str(one_day)]
    done = CliRunner().invoke(
        app, [*arguments, "--prices", "amerlinck-2001", "--workers", "2", "--out", str(tmp_path)]
    )
    assert done.exit_code == 0, done.output
    figures = json.loads((tmp_path / "summary.json").read_text())["plants"]["bsm1-3do"]["robustness"]
    assert len(figures["sensitivities"]) == 8
    assert figures["least_saving"] == figures["savings"]["temperature"] < 0 < figures["saving"]
    page = "".join(etree.HTML((tmp_path / "report.html").read_bytes()).xpath("//table//text()"))
    for shown in (done.stdout, page):
        assert "Rain (synthetic)" in shown
        assert f"{figures['index']:.2f}" in shown


def test_a_failed_run_costs_its_plant_the_index_and_nothing_else(study):
    text = "[perturbations]\ndrained.set.waste_sludge.flow = 30000\nwet.scale.flow = 1.1"
    figures = study(text, ["bsm1"]).summary["plants"]["bsm1"]["robustness"]
    assert (figures["index"], figures["sensitivities"]["drained"]) == (None, None)
    assert "Waste less sludge" in figures["failed"]["drained"]
    assert figures["sensitivities"]["wet"] > 0.05


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("perturbations = {}", "List from 1 to 200"),
        ("perturbations.a.description = 'x'", "it changes nothing"),
        ("perturbations.a.scale.flo = 2", "line 3.*no 'flo' to scale.*flow"),
        ("perturbations.a.scale.flow = -1", "greater than or equal to 0"),
        ("perturbations.a.multiply.tank1.volum = 2", "no parameter or input.*tank1.volume"),
        ("perturbations.a.multiply.tank1.volume = 0", "line 3.*must be above 0"),
        ("perturbations.a.times_inflow.tank1.volume = 2", "gives a flow in m3/d"),
        ("perturbations.a.influent = 'none.csv'", "none.csv"),
        ("perturbations.a = { set.x.y = 1, optional = true }", "No perturbation of .* fits"),
        ("figure = 'criteria.OC'\nperturbations.a.scale.flow = 2", "line 3: figure.*criteria.OCI"),
    ],
)
def test_a_faulty_list_is_refused_in_words(study, text, words):
    with pytest.raises(outfall.InputError, match=words):
        study(text, ["bsm1"])


def test_weather_that_nothing_would_use_is_refused(study, one_day):
    with pytest.raises(outfall.InputError, match="--robustness"):
        outfall.compare(PLANTS, rain=one_day)
    with pytest.raises(outfall.InputError, match="--storm has no use"):
        study("perturbations.a.weather = 'rain'", storm=one_day)
