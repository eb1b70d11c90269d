"""Both cases of Gillot et al. (1999). The expected figures come from a separate fixed-step implementation."""

import json

import numpy as np
import pytest

import outfall
from support.tools import outfall_command

# Polymer in kg, its tolerance, and the blanket's peak in m.
DOSING = {
    "polymer-constant": (84.0, 0.01, 1.33),
    "polymer-blanket": (7.94, 0.05, 1.55),
    "polymer-flow": (27.14, 0.01, 1.35),
    "polymer-load": (10.30, 0.01, 1.59),
    "polymer-none": (0, 0, 3.44),
}


@pytest.fixture(scope="module")
def dosing():
    return outfall.compare(DOSING)


def figure(summary, name):
    return summary["figures"][name]["value"]


@pytest.mark.parametrize("name", DOSING)
def test_each_dosing_strategy(dosing, name):
    (polymer, tolerance, peak), result = DOSING[name], dosing.results[name]
    summary = result.summary
    assert summary["figures"]["polymer"] == {"value": pytest.approx(polymer, rel=tolerance), "unit": "kg"}
    assert summary["cost"]["running"] == pytest.approx(4 * polymer, rel=tolerance)
    assert figure(summary, "peak_blanket") == pytest.approx(peak, abs=0.05)
    assert (figure(summary, "peak_effluent_solids") > 10) == (name == "polymer-none")
    assert abs(summary["balance"]["solids"]) < 1e-6
    assert result.timeseries.filter(like="layer").to_numpy().min() >= 0
    assert result.timeseries["clarifier.blanket_height"].loc[2.0] == pytest.approx(1.329, abs=0.001)
    assert ["blanket reaches" in text for text in summary["warnings"]] == [True] * (name == "polymer-none")


def test_the_ranking_and_the_payback(dosing):
    plants = dosing.summary["plants"]
    constant, blanket, flow, load, _ = (figure(summary, "polymer") for summary in plants.values())
    assert blanket < load < flow < constant
    assert flow > 2 * blanket
    assert max(plants, key=lambda name: figure(plants[name], "dose_changes")) == "polymer-blanket"
    # The other implementation counts the first dose too: 0.02 m3/h by flow, none by load.
    changes = [figure(plants[name], "dose_changes") for name in ("polymer-flow", "polymer-load")]
    assert changes == pytest.approx([1.02 - 0.02, 0.52], abs=0.005)
    change = dosing.summary["differences"]["polymer-blanket"]
    assert (change["investment"], change["payback_years"]) == pytest.approx((17000, 1.07), abs=0.01)
    years = change["discounted_payback_years"]
    assert -change["operating"] * (1 - 1.05**-years) / 0.05 == pytest.approx(17000)


def test_a_sampled_dose_is_not_smeared(dosing):
    constant = dosing.results["polymer-constant"]
    assert set(constant.timeseries["pump.delivered"]) == {0, 0.1}
    assert constant.summary["cost"]["running"] == pytest.approx(4 * 84, rel=1e-9)
    series = dosing.results["polymer-blanket"].timeseries.loc[2.0:]
    held = np.sum(series["pump.polymer_dosed"].to_numpy()[:-1] * np.diff(series.index))
    assert series["cost.running"].iloc[-1] == pytest.approx(4 * held, rel=1e-9)


def test_the_coupled_dosing_converges_on_the_fused():
    """The storm's jump in flow is spread over one step, which is an error of first order."""
    plant = outfall.load("polymer-flow")
    fused, long, short = (plant.run(**how).summary for how in ({"fused": True}, {}, {"step": "1min"}))
    assert figure(long, "polymer") == pytest.approx(figure(fused, "polymer"), rel=1e-9)
    errors = [figure(run, "peak_blanket") - figure(fused, "peak_blanket") for run in (long, short)]
    assert errors[0] / errors[1] == pytest.approx(6, rel=0.25)


def test_what_would_mislead_is_warned_of_or_refused():
    late = outfall.load("polymer-blanket").run(step="5min").summary["warnings"]
    assert "law samples every 6min, which a step of 5min does not divide" in late[0]
    wearing = outfall.compare(
        ["polymer-constant", "polymer-blanket"], set={"cost.items.controller.life": 1}
    ).summary
    assert wearing["differences"]["polymer-blanket"]["npv"] > 0
    assert "Go by the NPV" in wearing["warnings"][0]
    with pytest.raises(outfall.InputError, match="no steady state"):
        outfall.load("polymer-constant").steady()


def test_compare_on_the_command_line(dosing, tmp_path):
    printed = outfall_command("compare", *DOSING, "--out", tmp_path).stdout
    assert "Payback, years" in printed
    assert "1.07" in printed
    assert json.loads((tmp_path / "summary.json").read_text()) == dosing.summary
    assert (tmp_path / "2-polymer_blanket" / "timeseries.csv").is_file()


def test_what_cannot_be_compared_or_fed_is_refused(edited, one_day):
    later = edited("polymer-dosing", ("year = 1998", "year = 2020"))
    plant = edited("polymer-none", ('"polymer-dosing"', f'"{later.name}"'))
    with pytest.raises(outfall.InputError, match="different money"):
        outfall.compare(["polymer-none", plant])
    with pytest.raises(outfall.InputError, match="only once"):
        outfall.compare(["polymer-none", "polymer-none"])
    with pytest.raises(outfall.InputError, match="takes no influent"):
        outfall.load("polymer-none").run(one_day)


@pytest.mark.parametrize(("load", "larger_wins"), [("average", False), ("maximum", True)])
def test_the_larger_reactor_trades_investment_against_sludge(load, larger_wins):
    names = [f"design1-{load}", f"design2-{load}"]
    summary = outfall.compare(names).summary
    small, large = (plant["cost"] for plant in summary["plants"].values())
    assert (round(small["investment"]), round(large["investment"])) == (1853947, 1946395)
    assert large["items"]["sludge"]["operating"] < 0.9 * small["items"]["sludge"]["operating"]
    assert (large["npv"] < small["npv"]) == larger_wins
    for plant in summary["plants"].values():
        assert figure(plant, "mixed_liquor_solids") == pytest.approx(4000, rel=0.001)
        assert plant["effluent"]["mean"]["S_O"] == pytest.approx(2, abs=0.01)
        assert plant["effluent"]["violations"]["TN"]["days"] == 0
    assert summary["warnings"] == []

    level = summary["differences"][names[1]]["break_even"]["sludge_price"]
    assert (level["cheaper"], level["value"] < 205) == ("above", larger_wins)
    at_that_price = outfall.compare(names, set={"cost.sludge_price": level["value"]}).summary
    assert at_that_price["differences"][names[1]]["npv"] == pytest.approx(0, abs=0.01)
