"""Studies of a user's own plant, and what is said of bad ones.

In the chemostat, S <= s needs volume * growth = flow * (1 + 10 / s), so the least price is twice the root of
300 times that.
"""

import json
import re
import shutil
import sys
from pathlib import Path

import numpy as np
import pytest

import outfall
from outfall.cli import main
from outfall.optimization.weather import with_weather

ROOT = Path(__file__).parents[2]
PLANT = 'format = 1\nconnections = []\nunits.pot = { type = "equations", file = "chemostat.py" }\n'
STUDY = """format = 1
kind = "optimize"
plant = "pot.toml"
minimize = "pot.price"
run.steady = true
[variables]
"pot.volume" = { min = 50, max = 1000 }
pot.growth = [0.2, 5]
[constraints]
"pot.S" = { max = 5 }
"""


def least(limit=5, flow=100):
    return 2 * np.sqrt(300 * flow * (1 + 10 / limit))


@pytest.fixture
def study(tmp_path):
    shutil.copy(ROOT / "tests/support/chemostat.py", tmp_path)
    (tmp_path / "pot.toml").write_text(PLANT)

    def write(*changes, more=""):
        text = STUDY
        for old, new in changes:
            assert old in text
            text = text.replace(old, new)
        (tmp_path / "study.toml").write_text(text + more)
        return tmp_path / "study.toml"

    return write


@pytest.fixture
def command(monkeypatch, capsys):
    def call(*arguments):
        monkeypatch.setattr(sys, "argv", ["outfall", "optimize", *map(str, arguments)])
        with pytest.raises(SystemExit) as end:
            main()
        return end.value.code, *capsys.readouterr()

    return call


def test_the_optimum_its_margin_and_its_front(study, command, tmp_path):
    status, out, err = command(
        study(), "--json", "--front", "pot.S=0.01,2,10 mg/L", "--out", tmp_path / "out"
    )
    summary = json.loads(out)
    assert (status, summary["feasible"], summary["search"]["derivatives"]) == (0, True, "exact")
    assert summary["design"] == pytest.approx({"pot.volume": 300, "pot.growth": 1}, rel=1e-4)
    assert summary["objective"] == pytest.approx(least())
    assert summary["constraints"]["pot.S"]["marginal_cost"] == pytest.approx(-40, rel=1e-4)
    assert [point["objective"] for point in summary["fronts"]["pot.S"]["points"]] == [
        None,
        pytest.approx(least(2)),
        pytest.approx(least(10)),
    ]
    assert summary["search"]["failed"] and "it foams over" in err and "Start 2 of 3" in err
    assert json.loads((tmp_path / "out/summary.json").read_text()) == summary
    assert outfall.load(tmp_path / "out/plant.toml").steady().summary["units"]["pot"]["S"] == pytest.approx(5)


def test_a_start_that_fails_or_is_washed_out_does_not_end_the_study(study):
    for volume, growth in ((1000, 5), (50, 0.2)):
        starts = {"pot.volume": volume, "pot.growth": growth}
        optimum = outfall.optimize(study(more="[set]\n" + "\n".join(f"{k} = {v}" for k, v in starts.items())))
        assert optimum.objective == pytest.approx(least())


def test_a_bound_has_its_margin_and_a_scan_passes_through_the_optimum(study, command):
    summary = outfall.optimize(study(), set={"variables.pot.volume.max": "200000 L", "scans": 4}).summary
    volume = summary["variables"]["pot.volume"]
    assert (volume["value"], volume["bound"]) == (pytest.approx(200), "max")
    assert volume["marginal_cost"] == pytest.approx(1 - 300 * 300 / 200**2, rel=1e-4)
    assert [(p["objective"], p["feasible"]) for p in summary["scans"]["pot.volume"]] == [
        (pytest.approx(450 + size), size == 200) for size in (50, 100, 150, 200)
    ]
    assert re.search(r"pot.volume, m3 +200 .* on its upper bound", command(study(("1000", "200")))[1])


def test_set_holds_a_variable(study):
    optimum = outfall.optimize(study(), set={"pot.growth": 2})
    assert optimum.design == pytest.approx({"pot.volume": 150})
    assert "pot.growth was held at 2" in optimum.summary["warnings"][0]


def test_sums_and_maxima(study):
    goal = ('minimize = "pot.price"', 'maximize = "-units.pot.price"')
    optimum = outfall.optimize(study(goal, more='"pot.volume - 1200 * pot.growth" = { min = 0 }'))
    assert optimum.design == pytest.approx({"pot.volume": 600, "pot.growth": 0.5})
    assert optimum.objective == pytest.approx(-750)
    assert optimum.summary["constraints"]["pot.S"]["marginal_cost"] == pytest.approx(50, rel=1e-4)


@pytest.mark.parametrize(("steady", "workers"), [("true", None), ("false", 1), ("false", 2)])
def test_cases_share_the_design_and_have_their_own_operation(study, tmp_path, steady, workers):
    cases = (
        "[cases.usual]\nweight = 3\n"
        f"[cases.peak]\nweight = 1\nsteady = {steady}\nset.pot.flow = 200\nvariables.pot.growth = [0.2, 5]\n"
    )
    optimum = outfall.optimize(study(more=cases), set={"starts": 1}, workers=workers)
    # The price is volume + 300 * (3/4 * 300 + 1/4 * 600) / volume.
    volume = np.sqrt(300 * 375)
    assert optimum.objective == pytest.approx(2 * volume, rel=2e-4)
    design = {"pot.volume": volume, "pot.growth": 300 / volume, "peak:pot.growth": 600 / volume}
    assert optimum.design == pytest.approx(design, rel=0.02)
    assert [c["active"] for c in optimum.summary["constraints"].values()] == [True, True]
    optimum.save(tmp_path / "out")
    peak = outfall.load(tmp_path / "out/plant-peak.toml").steady().summary["units"]["pot"]
    assert (peak["flow"], peak["S"]) == pytest.approx((200, 5), rel=2e-4)


def test_an_infeasible_study_names_the_limits_that_conflict(study, command):
    status, out, err = command(study(more='"pot.price" = { max = 500 }\n"pot.X" = { min = 1 }'), "--json")
    summary = json.loads(out)
    assert (status, summary["feasible"]) == (1, False)
    nearest = {conflict["constraint"]: conflict["nearest"] for conflict in summary["conflicts"]}
    assert nearest == pytest.approx({"pot.S": 10 / (250**2 / 30000 - 1), "pot.price": least()}, rel=1e-4)
    assert "keeps pot.S at most 5 g/m3 and pot.price at most 500 EUR together" in err


def test_a_study_in_which_every_design_fails(study):
    with pytest.raises(outfall.SimulationError, match=r"(?s)None of \d+ designs .* it foams over"):
        outfall.optimize(study(("min = 50", "min = 900"), ("0.2", "4")), set={"starts": 1})


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("min = 50", "min = 5000", r"line 7: variables.pot.volume: its min of 5000 is above its max of 1000"),
        ("min = 50", "min = 0", r"line 7: .*pot.volume is 0, but must be above 0"),
        ("min = 50", 'min = "3 kg"', r"line 7: .*a mass, where a volume is needed"),
        ("min = 50", "min = nan", r"line 7: .*finite"),
        ("min = 50", "start = 2000, min = 50", r"line 7: .*not between its bounds"),
        ("min = 50", "mn = 50", r"Did you mean 'min'"),
        ('"pot.volume"', '"pot.volum"', r"line 7: .*Did you mean 'volume'"),
        ('"pot.volume"', '"pot.price"', r"line 7: .*computed in the run"),
        ('"pot.volume"', '"volume"', r"line 7: .*no unit 'volume'"),
        ('"pot.price"', '"pot.prize"', r"line 4: minimize: .*Did you mean 'pot.price'"),
        ('"pot.price"', '"cost"', r"line 4: minimize: the plant has no result 'cost'"),
        ('"pot.price"', '"pot.price / 2"', r"line 4: .*is not a result"),
        ('minimize = "pot.price"', "", r"give either minimize or maximize"),
        ('"pot.S"', '"pot.SS"', r"line 10: constraints.pot.SS: .*Did you mean 'pot.S'"),
        ("{ max = 5 }", "5", r"line 10: .*which kind of limit"),
        ("{ max = 5 }", "{ min = 6, max = 5 }", r"line 10: .*its min of 6 is above its max of 5"),
        ("run.steady = true", 'cases.wet.weather = "storm"', r"no influent unit"),
        ('"pot.toml"', '"pan.toml"', r"line 3: .*no such file"),
    ],
)
def test_bad_studies(study, old, new, message):
    with pytest.raises(outfall.InputError, match=message):
        outfall.optimize(study((old, new)), workers=1)
    assert re.search(message, "\n".join(outfall.check(study((old, new)))["problems"]))


def test_a_users_plant_file_is_not_overwritten(study, command, tmp_path):
    (tmp_path / "plant.toml").write_text(PLANT)
    status, _, err = command(study(), "--out", tmp_path)
    assert (status, (tmp_path / "plant.toml").read_text()) == (2, PLANT)
    assert "Surveying" not in err


def test_the_manuals_study_and_the_built_in_ones_are_sound(tmp_path):
    manual = re.search(r"```toml\n(.*?)```", (ROOT / "docs/optimization.md").read_text("utf-8"), re.DOTALL)
    (tmp_path / "study.toml").write_text(manual[1])
    for study in (
        tmp_path / "study.toml",
        "bsm1-operation",
        "bsm1-design",
        ROOT / "examples/bsm1-design-steady.toml",
    ):
        assert outfall.check(study)["study"] == "optimize"


@pytest.mark.parametrize("kind", ["rain", "storm"])
def test_made_up_weather_is_like_the_benchmarks(weather, bsm1, kind):
    dry, real = (bsm1._intake.influent(weather[name]) for name in ("dry", kind))
    made = with_weather(dry, kind)

    def added(wet):
        """The shares by which water and solids rise."""
        columns = [1 + dry.columns.index(name) for name in ("X_I", "X_S")]
        loads = [
            [feed.mean()[0, 1], feed.mean()[0, 1] * feed.mean()[0, columns].sum()] for feed in (wet, dry)
        ]
        return np.divide(*loads) - 1

    assert added(made) == pytest.approx(added(real), rel=0.15, abs=1e-4)
    assert made.rows[:, 1].max() == pytest.approx(real.rows[:, 1].max(), rel=0.15)
