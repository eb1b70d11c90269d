"""A sweep's table, statistics and messages."""

import json
import re
import sys
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import outfall
from outfall.cli import main

HEAD = 'format = 1\nkind = "sweep"\nplant = "bsm1"\nrun.steady = true\n'
KLA = "grid.tank5.kla = [60, 120]\n"
PAGE = (Path(__file__).parents[2] / "docs/sweeps.md").read_text("utf-8")


@pytest.fixture
def study(tmp_path):
    def write(text, head=HEAD):
        (tmp_path / "study.toml").write_text(head + text, "utf-8")
        return tmp_path / "study.toml"

    return write


@pytest.fixture(scope="module")
def risk(tmp_path_factory):
    """The manual's example."""
    path = tmp_path_factory.mktemp("risk") / "study.toml"
    path.write_text(re.search(r"```toml\n(.*?)```", PAGE, re.DOTALL)[1])
    return outfall.sweep(path, set={"samples": 12, "run.steady": "true"}, workers=1)


def command(monkeypatch, capsys, *arguments):
    monkeypatch.setattr(sys, "argv", ["outfall", *map(str, arguments)])
    with pytest.raises(SystemExit) as end:
        main()
    return end.value.code, *capsys.readouterr()


def test_a_row_is_what_the_plant_gives_by_itself(study, one_day, tmp_path):
    varied = 'grid.tank5.kla = [60, "5 1/h"]\ngrid.scale.flow = [1.1]\nset.scale.S_NH = 0.5\n'
    varied += "uncertain.cost.electricity_price = { low = 0.05, high = 0.2 }\nsamples = 1\n"
    results = 'results = ["cost.npv", "effluent.p95.S_NH"]'
    sweep = outfall.sweep(study(varied + results), one_day, set={"run.steady": "false"}, workers=1)
    row = sweep.table.loc[2]
    influent = pd.read_csv(one_day)
    influent.assign(Q=influent.Q * 1.1, S_NH=influent.S_NH / 2).to_csv(tmp_path / "more.csv", index=False)
    plant = outfall.load(
        "bsm1", set={"tank5.kla": 120, "cost.electricity_price": row["cost.electricity_price"]}
    )
    expected = plant.run(tmp_path / "more.csv", fused=True).summary
    assert row["cost.npv"] == pytest.approx(expected["cost"]["npv"], rel=1e-6)
    assert row["effluent.p95.S_NH"] == pytest.approx(expected["effluent"]["p95"]["S_NH"], rel=1e-5)


def test_the_statistics_are_those_of_the_table(risk):
    table, summary = risk.table, risk.summary
    assert len(table) == summary["cases"] == 36
    assert table.groupby("sample")["scale.flow"].nunique().eq(1).all()
    for point, (kla, cases) in zip(summary["points"], table.groupby("tank5.kla"), strict=True):
        nitrogen = cases["effluent.mean.TN"]
        hazen = stats.mstats.mquantiles(nitrogen, [0.05, 0.5, 0.95], alphap=0.5, betap=0.5)
        assert point["values"] == {"tank5.kla": kla}
        assert list(point["results"]["effluent.mean.TN"].values()) == pytest.approx(
            [nitrogen.mean(), nitrogen.std(), nitrogen.min(), *hazen, nitrogen.max()]
        )
        limit, count = point["limits"]["effluent.mean.TN"], int((nitrogen > 18).sum())
        assert limit["probability"] == count / 12
        assert limit["interval"] == pytest.approx(stats.binomtest(count, 12).proportion_ci(method="wilson"))
        assert point["limits"]["tank5.S_O"]["broken"] == (cases["tank5.S_O"] < 0.5).sum()
    assert 0 < summary["limits"]["effluent.mean.TN"]["broken"] < summary["any_limit"]["broken"] < 36
    assert summary["any_limit"]["probability"] == table["limits_broken"].ne("").mean()
    ranks = [stats.spearmanr(c["scale.flow"], c["cost.npv"]).statistic for _, c in table.groupby("tank5.kla")]
    assert summary["correlations"]["cost.npv"]["scale.flow"] == pytest.approx(np.mean(ranks), abs=1e-6)


def test_the_files_and_the_manuals_keys(risk, tmp_path):
    risk.save(tmp_path)
    risk.save(tmp_path)
    saved = pd.read_csv(tmp_path / "table.csv", index_col="case", keep_default_na=False)
    pd.testing.assert_frame_equal(saved, risk.table)
    assert json.loads((tmp_path / "summary.json").read_text()) == risk.summary
    assert [key for key in risk.summary if f"`{key}" not in PAGE] == []
    broken = f"A limit is broken in {risk.summary['any_limit']['broken']} of 36 cases"
    assert broken in (tmp_path / "report.html").read_text("utf-8")
    assert broken in risk._repr_html_()


def test_a_users_own_table_is_not_overwritten(study, tmp_path):
    (tmp_path / "table.csv").write_text("case,mine\n")
    with pytest.raises(outfall.InputError, match="Outfall did not write it"):
        outfall.sweep(study(KLA), out=tmp_path)
    assert (tmp_path / "table.csv").read_text() == "case,mine\n"


def test_a_failed_case_is_recorded_and_the_rest_go_on(study, tmp_path, monkeypatch, capsys):
    # Each share is possible by itself, but 0.6 and 0.5 of the same COD are not.
    path = study("[grid]\ninfluent.fractions.S_S = [0.2, 0.6]\ninfluent.fractions.X_I = [0.1, 0.5]")
    status, out, err = command(monkeypatch, capsys, "sweep", path, "--workers", 1, "--json")
    summary = json.loads(out)
    assert (status, summary["failed"]) == (0, 1)
    assert [row["cost.npv"] is None for row in summary["table"]] == [False, False, False, True]
    assert "add up to" in summary["table"][3]["error"]
    assert "1 of 4 cases failed" in err
    limit = summary["limits"]["effluent.mean.COD"]
    assert (limit["probability"], limit["probability_with_failed"]) == (0, 0.25)


def test_a_grid_of_influent_files_beside_the_study_that_lists_them(study, one_day, tmp_path):
    for name, flow in [("dry.csv", 15000), ("wet.csv", 25000)]:
        pd.read_csv(one_day).assign(Q=flow).to_csv(tmp_path / name, index=False)
    study('grid.run.influent = ["dry.csv", "wet.csv"]\nresults = ["effluent.mean.Q"]')
    (tmp_path / "more").mkdir()
    (path := tmp_path / "more/study.toml").write_text('format = 1\nextends = "../study.toml"')
    table = outfall.sweep(path, workers=1).table.set_index("run.influent")
    assert table["effluent.mean.Q"].to_dict() == pytest.approx({"dry.csv": 14615, "wet.csv": 24615})
    assert len(outfall.sweep(path, one_day, workers=1).table) == 1


def test_values_with_units_and_us_units_in_print(study, monkeypatch, capsys):
    path = study("""samples = 1
results = ["effluent.mean.Q"]
grid.waste_sludge.flow = { from = "0.1 MGD", to = "0.2 MGD", count = 2 }
uncertain.tank5.temperature = { distribution = "normal", mean = "59 degF", sd = "1.8 degF" }
""")
    spread = outfall.sweep(path, workers=1).summary["uncertain"]["tank5.temperature"]
    assert (spread["mean"], spread["sd"]) == pytest.approx((15, 1))
    out = command(monkeypatch, capsys, "sweep", path, "--workers", 1, "--units", "us")[1]
    # 18 446 m3/d come in, which are 4.8729 MGD.
    assert re.search(r"effluent.mean.Q, MGD +4.7229 +0.070711 +4.6729", out)


def test_a_varied_limit_counts_case_by_case(study):
    table = outfall.sweep(study("grid.limits.S_NH = { from = 1, to = 2.5, count = 4 }"), workers=1).table
    assert table["limits.S_NH"].tolist() == [1, 1.5, 2, 2.5]
    assert table["limits_broken"].tolist() == ["effluent.mean.S_NH"] * 2 + [""] * 2


def test_the_built_in_study_is_listed_copied_checked_and_run(tmp_path, monkeypatch, capsys):
    assert "bsm1-uncertainty" in outfall.catalogue()["studies"]
    path = outfall.init("bsm1-uncertainty", tmp_path / "mine.toml")
    assert "120 fused runs of bsm1" in command(monkeypatch, capsys, "check", path)[1]
    quick = ["--set", "samples=2", "--set", "run.steady=true", "--set", "tank5.kla=20", "--workers", 1]
    status, out, _ = command(monkeypatch, capsys, "sweep", path, *quick, "--set", "limits.S_NH=0.1")
    assert status == 0
    assert re.search(r"effluent.mean.S_NH, g/m3 +at most 0.1 +2 +100 % +34.2 to 100 %", out)
    with pytest.raises(outfall.InputError, match=r"is a study, not a plant\. Give it to `outfall sweep`"):
        outfall.load(path)


def test_users_text_stays_text(study, tmp_path):
    path = study('description = "<script>alert(1)</script>"\ngrid.tank5.kla = ["+5 1/h", 60]')
    outfall.sweep(path, workers=1, out=tmp_path)
    assert "\n1,'+5 1/h," in (tmp_path / "table.csv").read_text()
    page = (tmp_path / "report.html").read_text("utf-8")
    assert "alert(1)" in page
    assert "<script>alert" not in page


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "nothing varies"),
        ("grid.tank5.kl = [1]", "line 5: tank5 has no 'kl'. Did you mean 'kla'"),
        ("grid.tank5.kla = [60, -1]", "line 5: tank5.kla is -1, but must be"),
        ("grid.tank5.kla = 60", "line 5: grid.tank5.kla: give a list"),
        ("grid.tank5.kla = [60, nan]", "give a list"),
        ("grid.scale.flows = [1]", "line 5: The influent has no 'flows' to scale. Did you mean 'flow'"),
        ("grid.tank5.kla = { from = 1, to = 2, count = 1000000000 }", "whole number from 2 to 100000"),
        (KLA + "samples = 100000\nuncertain.tank4.kla = { low = 1, high = 2 }", "makes 200000 cases"),
        (KLA + "uncertain.tank5.kla = { low = 1, high = 2 }", "under [grid] too"),
        ("uncertain.tank5.kla = { low = 2, high = 1 }", "Put low below high"),
        ("uncertain.tank5.kla = { mean = 84, sd = 9 }", "name another distribution"),
        ('uncertain.tank5.kla = { distribution = "normal", mean = 84, sd = 80 }', "cut that off"),
        ('uncertain.tank5.kla = "range"', "has no range for tank5.kla"),
        ("uncertain.tank5.high = { low = 1, high = 2 }", "tank5 has no 'high'"),
        (KLA + r'run.influent = "data\new.csv"', "line 6: TOML reads a backslash as an escape. Write"),
        (KLA + r'run.influent = "C:\Users\me.csv"', "Write a path with / or in 'single quotes'"),
        (KLA + r'run.influent = "data\\new.csv"', "no such file"),
        (KLA + "seed =\N{NO-BREAK SPACE}1", "special blank"),
        ('uncertain.tank5.kla = { low = "1 1/h", high = 90 }', "in the same unit"),
        ('uncertain.tank5.kla = { low = "1 m", high = "2 m" }', "line 5: tank5.kla is"),
        (KLA + "set.tank4.kla = -1", "line 6: tank4.kla is -1"),
        (KLA + "sample = 3", "line 6: sample: this key is unknown. Did you mean 'samples'"),
        (KLA + 'results = ["cost.nvp"]', "line 6: The result has no number 'cost.nvp'. Did you mean"),
        (KLA + "limits.effluent.p95.S_NH = 4", "line 6: The result has no number 'effluent.p95.S_NH'. A st"),
    ],
)
def test_a_fault_is_named_with_its_line(study, tmp_path, text, message):
    with pytest.raises(outfall.InputError, match=re.escape(message)):
        outfall.sweep(study(text), workers=1, out=tmp_path / "out")
    assert not (tmp_path / "out").exists()


def test_check_reports_a_studys_faults(study):
    report = outfall.check(study("grid.tank5.kl = [1]\ngrid.tank9.kla = [1]"))
    assert (report["ok"], report["kind"], len(report["problems"])) == (False, "study", 2)
