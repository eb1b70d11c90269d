import json
import os
from pathlib import Path

import numpy as np
import pytest
from typer.testing import CliRunner

import outfall
from outfall import InputError
from outfall.cli import app
from outfall_kit.biology.asm1 import AT_10_C
from outfall_kit.synthetic_influent import BENCHMARK_MEANS, synthetic_influent
from support.influents import write_rows

LAB = """Date;Flow (m3/h);COD;TKN;pH
01.03.2024;700;400;50;7,1
02.03.2024;800;;50;7,2
03.03.2024;700;400;50;7
"""
DAY = synthetic_influent()[:97]


@pytest.fixture
def lab(tmp_path):
    (tmp_path / "lab.txt").write_text(LAB)
    return tmp_path / "lab.txt"


def test_check_shows_how_a_file_was_read(lab):
    report = json.loads(CliRunner().invoke(app, ["check", str(lab), "--json"]).stdout)
    assert (report["ok"], report["kind"], report["unused_columns"]) == (True, "influent", ["pH"])
    assert report["columns"]["Q"] == {
        "numbers": [2], "headings": ["Flow (m3/h)"], "unit": "m3/h", "missing": 0, "min": 16800, "max": 19200
    }  # fmt: skip
    assert report["columns"]["COD"]["missing"] == 1
    assert report["period"] == {
        "start": "2024-03-01 00:00:00", "end": "2024-03-03 00:00:00", "days": 2,
        "rows": 3, "spacing_seconds": 86400
    }  # fmt: skip
    assert [report["means"]["Q"], report["loads"]["COD"], report["loads"]["TKN"]] == pytest.approx(
        [18000, 7200, 900]
    )
    shown = CliRunner().invoke(app, ["check", str(lab), "--set", "influent.fractions.S_S=0.25"]).output
    assert all(words in shown for words in ("2024-03-01", "Flow (m3/h)", "7200", "S_S 25 %", "not used: pH"))


def test_check_reads_a_file_as_a_plant_would(lab):
    lab.write_text(LAB.replace(" (m3/h)", ""))
    assert outfall.check(lab)["ok"]
    assert "implausible for a plant of this size" in outfall.check(lab, plant="bsm1")["problems"][0]
    settled = outfall.check(lab, plant="bsm1", set={"influent.columns.Q.unit": "m3/h"})
    assert settled["means"]["Q"] == pytest.approx(18000)


def test_a_run_reports_what_was_assumed_and_filled(bsm1, lab):
    summary = bsm1.steady(lab).summary
    assert summary["units"]["influent"]["COD"] == pytest.approx(400)
    assert "S_ALK = 7" in "".join(summary["assumptions"])
    assert "COD (1 of 3)" in "".join(summary["warnings"])


@pytest.mark.parametrize(
    ("table", "words"),
    [
        ('columns.CDO = "x"', "line 4: influent.columns: this plant takes no 'CDO'. Did you mean 'COD'"),
        ('columns.Q = { value = 1, unit = "kg" }', "line 4.*kg is a mass"),
        ("fractions.S_S = 0.9", "line 4.*add up to 1.187"),
        ('time_zone = "Brussels"', "line 4.*no time zone"),
        ("pattern.flow = [1, 2]", "line 4.*at least 24"),
    ],
)
def test_a_faulty_mapping_is_refused_as_the_plant_is_loaded(tmp_path, table, words):
    (tmp_path / "plant.toml").write_text(f'format = 1\nextends = "bsm1"\n[influent]\n{table}\n')
    with pytest.raises(InputError, match=words):
        outfall.load(tmp_path / "plant.toml")


def with_temperature(path, degrees):
    header = ",".join(["time", *BENCHMARK_MEANS, "Temp (degC)"])
    np.savetxt(path, np.column_stack([DAY, np.broadcast_to(degrees, 97)]), delimiter=",", header=header)
    return path


def test_at_15_degrees_nothing_changes_and_at_10_the_kinetics_are_the_colder_set(bsm1, tmp_path):
    def effluent(plant, path):
        return plant.steady(path).summary["effluent"]["mean"]

    plain = write_rows(tmp_path / "plain.csv", DAY)
    colder = bsm1.with_values({f"biology.{name}": value for name, value in AT_10_C.items()})
    for degrees, same in ((15, bsm1), (10, colder)):
        path = with_temperature(tmp_path / "warm.csv", degrees)
        assert effluent(bsm1, path) == pytest.approx(effluent(same, plain), rel=1e-6)


def test_a_changing_temperature_reaches_each_tank_that_sets_none(bsm1, tmp_path):
    path = with_temperature(tmp_path / "cooling.csv", np.linspace(18, 8, 97))
    result = bsm1.run(path, evaluate_last="1d", fused=True)
    assert result.timeseries["influent.temperature"].iloc[[0, -1]].tolist() == pytest.approx([18, 8])
    sheet, _ = bsm1.with_values({"tank2.temperature": 20})._prepared(path)
    followers = [name for name, source in sheet.connections.items() if source == "influent.temperature"]
    assert sorted(followers) == [f"tank{n}.temperature" for n in (1, 3, 4, 5)]


# What each lacks, the mapping that supplies it, and how pandas finds its COD.
REAL = {
    "uci-water-treatment.data": (
        "39 columns and no header",
        "time = { column = 1 }\nQ = { column = 2 }\nBOD = { column = 5 }\n"
        "COD = { column = 6 }\nTSS = { column = 7 }\nTKN = 40",
        {"header": None, "na_values": "?"}, 5,
    ),
    "melbourne-lab.csv": ("lacks the flow", "Q = 15000", {}, "COD_mg_L_1"),
    "melbourne-daily.csv": ("flow Q has no unit", 'Q = { unit = "m3/s" }', {}, "Chemical Oxygen Demand"),
    "wwdata-online.txt": (
        "lacks COD",
        'Q = { column = "Flow_line3", unit = "m3/h" }\nCOD = "CODtot_line3"\nTSS = "TSS_line3"',
        {"sep": "\t"}, "CODtot_line3",
    ),
}  # fmt: skip


@pytest.mark.parametrize("name", REAL)
def test_a_real_file_says_what_it_lacks_and_runs_with_a_mapping(bsm1, tmp_path, name):
    import pandas as pd

    path = Path(os.environ.get("OUTFALL_TEST_DATA", "")) / "influents" / name
    if not path.is_file():
        pytest.skip(f"OUTFALL_TEST_DATA does not name a folder with influents/{name}")
    lack, mapping, options, heading = REAL[name]
    with pytest.raises(InputError, match=lack):
        bsm1.run(path)
    plant = tmp_path / "plant.toml"
    plant.write_text(f'format = 1\nextends = "bsm1"\n[influent.columns]\n{mapping}\n')
    report, theirs = outfall.check(path, plant=plant), pd.read_csv(path, **options)[heading]
    COD = report["columns"]["COD"]
    assert [COD["min"], COD["max"], COD["missing"]] == pytest.approx(
        [theirs.min(), theirs.max(), theirs.isna().sum()]
    )
    assert report["period"]["rows"] == len(theirs)
    summary = outfall.load(plant).steady(path).summary
    assert summary["units"]["influent"]["COD"] == pytest.approx(report["means"]["COD"])
    assert abs(summary["balance"]["COD"]) < 1e-6
