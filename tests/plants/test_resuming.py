"""A run that is stopped, saved and resumed against the unbroken one."""

import json

import numpy as np
import pytest
from typer.testing import CliRunner

import outfall
from outfall.cli import app
from outfall_kit.synthetic_influent import synthetic_influent
from support.influents import write_rows
from support.summaries import figures

# The run is cut after 23 and after 48 of its 96 rows.
PARTS = {"whole": (0, 96), "first": (0, 23), "second": (23, 48), "last": (48, 96)}
CLOCKED = """
from outfall_kit.language import Unit


def clocked():
    unit = Unit("clocked", "Reads the time in every way that a unit can.")
    ticks, alarms = unit.sampled("ticks", 0, "1", "Ticks"), unit.sampled("alarms", 0, "1", "Alarms")
    unit.clock(first=0.01, period=1 / 7).update[ticks] = ticks + 1
    for day in (0, 0.1, 0.5, 0.7):
        unit.clock(first=day).update[alarms] = alarms + 1
    level = unit.table("schedule", ["level"], [[0, 0], [0.4, 1], [0.8, 0]])["level"]
    total = unit.integral("total", level + unit.time, "d", "An integral")
    unit.output("all", ticks + 10 * alarms + total, "1", "All of them")
    return unit
"""


@pytest.fixture(scope="module")
def parts(tmp_path_factory):
    folder, rows = tmp_path_factory.mktemp("parts"), synthetic_influent()
    return {name: write_rows(folder / f"{name}.csv", rows[a : b + 1]) for name, (a, b) in PARTS.items()}


def unbroken_and_resumed(plant, parts, folder, **options):
    """Both start from one state, since the steady state would follow each file's own mean."""
    start = plant.steady(parts["whole"])
    unbroken = plant.run(parts["whole"], start_from=start, evaluate_last="12h", **options)
    plant.run(parts["first"], start_from=start, **options).save_state(folder / "state.json")
    second = plant.run(parts["second"], start_from=folder / "state.json", **options)
    return unbroken, plant.run(parts["last"], start_from=second, **options)


@pytest.mark.parametrize(
    ("name", "fused"),
    [("bsm1", False), ("bsm1", True), ("bsm1-closed-loop", False), ("bsm1-surmacz", False)],
)
def test_a_resumed_run_is_the_unbroken_one(name, fused, parts, tmp_path):
    unbroken, resumed = unbroken_and_resumed(outfall.load(name), parts, tmp_path, fused=fused, tolerance=1e-9)
    ours = resumed.timeseries.filter(regex=r"^(?!cost|criteria|balance|effluent\.mean)").iloc[1:]
    np.testing.assert_allclose(ours, unbroken.timeseries.tail(len(ours))[ours.columns], rtol=1e-5, atol=1e-6)
    assert figures(resumed) == pytest.approx(figures(unbroken), rel=1e-6)
    assert "state.json" not in str(resumed.summary["warnings"])


def test_at_the_usual_tolerance_too(bsm1, parts, tmp_path):
    unbroken, resumed = unbroken_and_resumed(bsm1, parts, tmp_path)
    assert figures(resumed) == pytest.approx(figures(unbroken), rel=2e-4)


def test_a_units_own_clocks_and_schedule_go_on(parts, tmp_path):
    (tmp_path / "clocked.py").write_text(CLOCKED)
    (tmp_path / "plant.toml").write_text(
        'format = 1\nextends = "bsm1"\nrun.start = "initial"\n'
        'units.own = { type = "equations", file = "clocked.py" }'
    )
    plant, result = outfall.load(tmp_path / "plant.toml"), None
    for part in ("first", "second", "last"):
        result = plant.run(parts[part], start_from=result)
    assert result.timeseries["own.all"].iloc[-1] == pytest.approx(7 + 40 + 0.4 + 0.5)


def test_the_command_line(parts, tmp_path):
    state = str(tmp_path / "new" / "state.json")
    assert CliRunner().invoke(app, ["steady", "bsm1", "--save-state", state]).exit_code == 0
    arguments = ["--influent", str(parts["first"]), "--start-from", state, "--save-state", state, "--json"]
    summary = json.loads(CliRunner().invoke(app, ["run", "bsm1", *arguments]).stdout)
    assert summary["run"]["start_from"] == state
    assert json.loads((tmp_path / "new/state.json").read_text())["days"] == pytest.approx(23 / 96)


def test_the_first_format_and_a_state_of_another_plant(bsm1, parts, tmp_path):
    states = {"tank1.S_NH": 44, "tank9.S_NH": 1}
    content = {"format": 1, "kind": "state", "plant": "old", "days": 3, "states": states}
    (tmp_path / "state.json").write_text(json.dumps(content))
    result = bsm1.run(parts["first"], start_from=tmp_path / "state.json")
    assert result.timeseries["tank1.S_NH"].iloc[0] == 44
    assert "state.json lacks" in str(result.summary["warnings"])
    assert "has tank9.S_NH, which this plant does not" in str(result.summary["warnings"])


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"states": {"pond.level": 1}}, "none of this plant's states"),
        ({"states": {"tank1.S_NH": "4"}}, "states.tank1.S_NH"),
        ({"states": {"tank1.S_NH": float("nan")}}, "finite"),
        ({"format": 2}, "format 1 only"),
        ({"kind": "sweep"}, "not a saved state"),
    ],
)
def test_what_is_no_state_is_refused(bsm1, tmp_path, change, message):
    content = {"format": 1, "kind": "state", "plant": "old", "days": 3, "states": {}} | change
    (tmp_path / "state.json").write_text(json.dumps(content))
    with pytest.raises(outfall.InputError, match=message):
        bsm1.run(start_from=tmp_path / "state.json")


def test_a_users_file_is_not_overwritten(bsm1, tmp_path):
    (tmp_path / "notes.json").write_text('{"format": 1}')
    with pytest.raises(outfall.InputError, match="left as it is"):
        bsm1.steady().save_state(tmp_path / "notes.json")
    assert (tmp_path / "notes.json").read_text() == '{"format": 1}'
