import json
import sys

import pandas as pd
import pytest

import outfall
from support.summaries import flatten
from support.tools import execute, outfall_command

PROMISED = {
    "effluent.mean": ["Q", "S_NH", "S_NO", "TSS", "COD", "BOD5", "TN"],
    "criteria": ["EQ", "AE", "PE", "ME", "sludge", "OCI"],
    "criteria_2002": ["EQ", "AE", "PE", "sludge", "TCI"],
    "cost": ["investment", "operating", "npv", "annual_worth", "currency", "items.levy.operating"],
    "balance": ["COD", "N"],
}


def test_run_prints_and_writes_what_python_returns(bsm1, one_day, tmp_path):
    (tmp_path / "notes.txt").write_text("mine")
    options = [
        "--influent",
        one_day,
        "--set",
        "tank5.kla=120",
        "--step",
        "10min",
        "--out",
        tmp_path,
        "--json",
    ]
    summary = json.loads(outfall_command("run", "bsm1", *options).stdout)
    result = bsm1.with_values({"tank5.kla": 120}).run(influent=one_day, step="10min")
    assert summary == result.summary == json.loads((tmp_path / "summary.json").read_text())
    assert {f"{group}.{key}" for group, keys in PROMISED.items() for key in keys} <= flatten(summary).keys()
    assert summary["format"] == 1
    pd.testing.assert_frame_equal(
        pd.read_csv(tmp_path / "timeseries.csv", index_col="time"),
        result.timeseries,
        check_dtype=False,
        rtol=1e-9,
    )
    assert len(result.timeseries) == 145
    assert sorted(path.name for path in tmp_path.iterdir()) == [
        "notes.txt",
        "report.html",
        "summary.json",
        "timeseries.csv",
    ]


def test_the_default_run_says_that_its_influent_is_synthetic():
    done = outfall_command("run", "bsm1")
    for words in (
        "synthetic",
        "Effluent quality",
        "NPV over 20 years",
        "Balances",
        "Assumed: cost.design_flow",
    ):
        assert words in done.stdout
    assert "Simulating" in done.stderr
    assert "outside the range 175 to 1250" in done.stderr


def test_init_gives_a_plant_that_runs_and_never_overwrites(bsm1, tmp_path):
    outfall_command("init", "bsm1", cwd=tmp_path)
    steady = json.loads(outfall_command("steady", "bsm1.toml", "--json", cwd=tmp_path).stdout)
    assert steady["units"] == bsm1.steady().summary["units"]
    (tmp_path / "bsm1.toml").write_text("edited")
    assert "exists already" in outfall_command("init", "bsm1", cwd=tmp_path, status=2).stderr
    assert (tmp_path / "bsm1.toml").read_text() == "edited"


def test_a_file_name_is_printed_as_it_is(edited):
    path = edited("bsm1", to="[bold]é.toml")
    done = outfall_command(
        "steady", path.name, cwd=path.parent, encoding="utf-8", env_changes={"PYTHONUTF8": "1"}
    )
    assert done.stdout.startswith("[bold]é.toml: steady state")
    assert "1.7333" in done.stdout


def test_list_and_build(tmp_path):
    assert json.loads(outfall_command("list", "--json").stdout) == outfall.catalogue()
    assert "flanders-1998" in outfall_command("list").stdout
    built = json.loads(outfall_command("build", "pump", "mixer", "--out", tmp_path, "--json").stdout)
    assert built == {"fmus": {name: str(tmp_path / f"{name}.fmu") for name in ("pump", "mixer")}}


@pytest.mark.parametrize(
    ("arguments", "status", "words"),
    [
        ("run bms1", 2, "Did you mean 'bsm1'?"),
        ("run missing.toml", 2, "missing.toml: there is no such file"),
        ("run bsm1 --influent missing.csv", 2, "missing.csv: there is no such file"),
        ("run bsm1 --set tank3.kla", 2, "unit.parameter=VALUE"),
        ("run bsm1 --set tank3.kla=-4", 2, "tank3.kla is -4, but must be at least 0 1/d"),
        ("run bsm1 --set tank3.kla=inf", 2, "tank3.kla is inf"),
        ("run bsm1 --step 0s", 2, "too short"),
        ("run bsm1 --step 0.01s", 2, "limit"),
        ("run bsm1 --evaluate-last 20d", 2, "lasts 14 days"),
        ("run bsm1 --prices flanders", 2, "Did you mean 'flanders-1998'?"),
        ("build tnak --out fmus", 2, "Did you mean 'tank'?"),
        ("steady bsm1 --set waste_sludge.flow=20000", 1, "settler: sludge_flow asks for 38446"),
    ],
)
def test_a_failure_is_one_message_and_a_status(tmp_path, arguments, status, words):
    done = outfall_command(*arguments.split(), "--json", status=status, cwd=tmp_path)
    assert words in done.stderr
    assert done.stdout == ""


def test_a_warm_run_imports_nothing_heavy(bsm1, one_day):
    bsm1.run(one_day)
    script = "import outfall, sys; outfall.load('bsm1').run(sys.argv[1]); print(*sys.modules)"
    assert not {"sympy", "scipy", "pandas"} & set(
        execute(sys.executable, "-c", script, one_day).stdout.split()
    )
