"""Plants with other people's FMUs, and with users' own units."""

import json
import shutil
import zipfile
from pathlib import Path

import pytest
from fmpy.validation import validate_fmu

import outfall
from outfall import InputError, SimulationError
from support.influents import write_synthetic
from support.other_tank import other_tank
from support.summaries import figures
from support.tools import need_pythonfmu, outfall_command

EXAMPLES = Path(__file__).parents[2] / "examples"
TANK3 = 'type = "tank"\nvolume = 1333\nkla = 240\n'
MAPPED = """type = "fmu"
file = "basin.fmu"
reactor_volume = 1333
kla = 240

[units.tank3.mapping]
time_unit = "s"
inlets.inlet = { pattern = "feed{Snh}", Q = "inflow" }
outlets.outlet = { pattern = "mixed{Snh}", Q = { name = "outflow", negate = true } }
variables.kla = { name = "kLa", plant_unit = "1/d" }
variables.reactor_volume = "V"
variables.aeration_power = "blower"
variables.aeration_power_2002 = 118.728
variables.solids_held = "solids"
"""


@pytest.mark.parametrize(
    ("interpolates", "time_unit", "step", "tolerance"),
    [(False, "s", "1min", 0.01), (True, "d", "5min", 0.001)],
)
def test_another_groups_tank_gives_the_benchmarks_result(
    bsm1, weather, edited, tmp_path, interpolates, time_unit, step, tolerance
):
    other_tank(tmp_path / "basin.fmu", interpolates=interpolates, seconds={"s": 1, "d": 86400}[time_unit])
    plant = outfall.load(edited("bsm1", (TANK3, MAPPED.replace('"s"', f'"{time_unit}"'))))
    result = plant.run(weather["dry"], step=step)
    assert figures(result) == pytest.approx(figures(bsm1.run(weather["dry"])), rel=tolerance)
    assert "tank3 does not report COD_held, N_held" in str(result.summary["warnings"])


def test_an_fmu_with_our_names_needs_no_mapping(bsm1, fmus_by_version, edited, tmp_path):
    shutil.copy(fmus_by_version[3]["tank"], tmp_path / "tank.fmu")
    path = edited("bsm1", (TANK3, 'type = "fmu"\nfile = "tank.fmu"\n'))
    plant, ours = outfall.load(path), bsm1.steady().summary
    theirs = plant.steady().summary
    for key in ("effluent", "criteria"):
        assert theirs[key].get("mean", theirs[key]) == pytest.approx(
            ours[key].get("mean", ours[key]), rel=1e-4
        )
    assert theirs["units"]["tank3"]["outlet"] == pytest.approx(ours["units"]["tank3"]["outlet"], rel=1e-4)
    with pytest.raises(InputError, match=r"cannot be fused.*tank3"):
        plant.run(fused=True)
    with pytest.raises(InputError, match=r"cannot be exported.*tank3"):
        plant.export(tmp_path / "plant.fmu")
    assert json.loads(outfall_command("check", path, "--json").stdout)["fusable"] is False


@pytest.mark.parametrize(
    ("change", "words"),
    [
        (('Q = "inflow"', 'Q = "inflw"'), "Did you mean 'inflow'?"),
        (('Q = "inflow"', 'Q = "outflow"'), "inlet.Q needs the real input 'outflow'"),
        (('Q = "inflow"', 'Q = "kLa"'), "cannot be converted to m3/d"),
        (('Q = "inflow"', 'Qin = "inflow"'), "a stream has no 'Qin'"),
        (("feed{Snh}", "feed"), "must hold one of"),
        (("plant_unit", "plantunit"), "Did you mean 'plant_unit'?"),
        (('time_unit = "s"', 'time_unit = "week"'), "time_unit"),
        (("aeration_power_2002", "power"), "only a total can be"),
        (("kla = 240", 'kla = "tank1.outlet.Q"'), "tank3.kla is in 1/d"),
        (("basin.fmu", "missing.fmu"), "missing.fmu: there is no such file"),
        (('file = "basin.fmu"', ""), "take file"),
    ],
)
def test_a_faulty_mapping_is_refused(edited, tmp_path, change, words):
    other_tank(tmp_path / "basin.fmu")
    with pytest.raises(InputError) as refusal:
        outfall.load(edited("bsm1", (TANK3, MAPPED.replace(*change))))
    assert words in str(refusal.value)


def test_a_foreign_failure_is_given_in_its_own_words(edited, tmp_path):
    other_tank(tmp_path / "basin.fmu")
    with pytest.raises(SimulationError, match=r"At day 0 .*tank3: the blower is 99"):
        outfall.load(edited("bsm1", (TANK3, MAPPED)), set={"tank3.kla": 1e5}).steady()


def with_member(name, content=b""):
    def make(path):
        with zipfile.ZipFile(other_tank(path), "a", zipfile.ZIP_DEFLATED) as archive:
            archive.writestr(name, content)

    return make


def with_description(old, new):
    def make(path):
        with (
            zipfile.ZipFile(other_tank(path.with_name("good.fmu"))) as good,
            zipfile.ZipFile(path, "w") as archive,
        ):
            for name in good.namelist():
                archive.writestr(
                    name, good.read(name).replace(old, new) if "xml" in name else good.read(name)
                )

    return make


@pytest.mark.parametrize(
    ("make", "words"),
    [
        (lambda path: other_tank(path, platform="win64"), "only for win64"),
        (lambda path: other_tank(path, guid="crash"), "crashed its host"),
        (lambda path: path.write_text("text"), "not a sound zip archive"),
        (lambda path: zipfile.ZipFile(path, "w").close(), "no modelDescription.xml"),
        (with_description(b"CoSimulation", b"ModelExchange"), "no Co-Simulation"),
        (with_description(b"</fmiModelDescription>", b""), "cannot be read"),
        (with_description(b'Identifier="Basin', b'Identifier="../Basin'), "cannot name a library"),
        *(
            (with_member(name), "would leave")
            for name in ("../a", "/a", "a/../../b", "..\\a", "C:/a", ".. /a")
        ),
        (with_member("modelDescription.xml/a"), "inside a file"),
    ],
)
def test_check_says_why_an_fmu_cannot_join(tmp_path, make, words):
    make(tmp_path / "bad.fmu")
    report = outfall.check(tmp_path / "bad.fmu")
    assert not report["ok"]
    assert words in report["problems"][0]


def test_an_archive_past_the_limit_is_refused(tmp_path, monkeypatch):
    monkeypatch.setattr("outfall.fmus.unpacking.MOST_MEGABYTES", 1)
    with_member("resources/zeros", bytes(2_000_000))(tmp_path / "big.fmu")
    assert "limit of 1 MB" in outfall.check(tmp_path / "big.fmu")["problems"][0]


def test_check_on_the_command_line(native_fmus, tmp_path):
    done = outfall_command("check", other_tank(tmp_path / "basin.fmu"))
    assert "feedSnh (kg/m3)" in done.stdout
    assert "can join a plant" in done.stdout
    assert "give its unit a mapping" in done.stderr
    assert outfall.check(native_fmus["splitter"])["outlets"] == ["side", "rest"]
    assert "bsm1 can run" in outfall_command("check", "bsm1").stdout
    assert "above 0" in outfall_command("check", "bsm1", "--set", "tank1.volume=0", status=2).stderr


def test_the_example_with_own_units_runs_from_a_folder_with_an_accent(tmp_path):
    need_pythonfmu()
    folder = shutil.copytree(EXAMPLES, tmp_path / "é 100%")
    options = "--influent", write_synthetic(folder / "day.csv", 1), "--out", folder, "--json"
    accented = {"OUTFALL_CACHE": folder / "cache", "TMPDIR": folder}
    summary = json.loads(
        outfall_command("run", folder / "own_units.toml", *options, env_changes=accented).stdout
    )
    assert summary["effluent"]["mean"]["S_O"] == pytest.approx(1.5, abs=0.1)
    assert "not steady" not in str(summary["warnings"])
    (wrapped,) = (folder / "cache/entries").glob("python-*")
    assert validate_fmu(str(wrapped)) == []


def test_a_unit_in_the_unit_language_is_fused_like_any_other(edited, one_day, tmp_path):
    shutil.copy(EXAMPLES / "buffer_tank.py", tmp_path)
    feed = ('"influent.outlet ->', '"influent.outlet -> buffer.inlet", "buffer.outlet ->')
    unit = ("[units.mixer]", '[units.buffer]\ntype = "equations"\nfile = "buffer_tank.py"\n[units.mixer]')
    plant = outfall.load(edited("bsm1", feed, unit))
    coupled = plant.run(one_day)
    assert figures(coupled) == pytest.approx(figures(plant.run(one_day, fused=True)), rel=1e-3)
    # A lag of 0.1 d passes 85 % of a daily wave and 62 % of a twice-daily one. The influent has both.
    assert 0.62 < coupled.timeseries["buffer.outlet.Q"].std() / coupled.timeseries["influent.Q"].std() < 0.85


@pytest.mark.parametrize(
    ("kind", "code", "words"),
    [
        ("equations", "x = 1\ny = 1 / 0", "mine.py, line 2: ZeroDivisionError"),
        ("equations", "def mine(:", "SyntaxError"),
        ("equations", "x = 1", "a function mine"),
        ("python", "x = 1", "one subclass of pythonfmu.Fmi2Slave"),
    ],
)
def test_a_mistake_in_a_users_file_is_placed(edited, tmp_path, kind, code, words):
    (tmp_path / "mine.py").write_text(code)
    with pytest.raises(InputError, match=words):
        outfall.load(edited("bsm1", (TANK3, f'type = "{kind}"\nfile = "mine.py"\n')))


@pytest.mark.parametrize(
    ("ending", "words"), [("return 1 / 0", "ZeroDivisionError in line 22"), ("pass", "must return True")]
)
def test_a_python_units_failed_step_is_placed(tmp_path, ending, words):
    need_pythonfmu()
    script = shutil.copytree(EXAMPLES, tmp_path / "examples") / "oxygen_control.py"
    script.write_text(script.read_text().replace("return True", ending))
    assert words in outfall_command("run", script.with_name("own_units.toml"), status=1).stderr
