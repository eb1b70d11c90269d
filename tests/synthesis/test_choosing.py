"""The MILP against enumeration, and what a study can ask."""

import itertools
import json
from random import Random

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import outfall
from outfall.synthesis.description import described
from outfall.synthesis.superstructure import Superstructure
from support.networks import write_network
from support.tools import outfall_command


def assert_both_methods_agree(study, changes):
    milp, every = (
        outfall.synthesize(study, set=changes | {"method": method}, workers=1).summary
        for method in ("milp", "enumeration")
    )
    assert milp["feasible"] == every["feasible"]
    costs = [[route["objective"] or 0 for route in (s, *s["alternatives"])] for s in (milp, every)]
    assert costs[0] == pytest.approx(costs[1], rel=1e-6)
    reach = [{name: found["best"] for name, found in s["unmet"].items()} for s in (milp, every)]
    assert reach[0] == pytest.approx(reach[1], rel=1e-3)
    return every


@settings(max_examples=15)
@given(st.integers(0, 10**6), st.floats(5, 60), st.floats(25, 400), st.sampled_from(["total", "operating"]))
def test_the_posters_network_at_random_prices_and_limits(seed, nitrogen, cod, objective):
    random = Random(seed)
    changes = {f"prices.{name}": random.uniform(0, 0.3) for name in ("oxygen", "solids", "methane")}
    changes |= {f"technologies.{name}.capital": random.uniform(0, 900) for name in ("II-1", "III-1", "IV-2")}
    changes |= {"limits.TN": nitrogen, "limits.COD": cod, "objective": objective, "alternatives": 2}
    assert_both_methods_agree("bozkurt-2", changes)


@settings(max_examples=20)
@given(st.integers(0, 10**6), st.integers(1, 4), st.integers(2, 4), st.booleans(), st.floats(15, 55))
def test_random_networks(tmp_path, seed, steps, alternatives, sludge_line, limit):
    study = write_network(tmp_path / "study.toml", Random(seed), steps, alternatives, sludge_line=sludge_line)
    try:
        found = assert_both_methods_agree(
            study, {"limits.TN": limit, "limits.COD": 7 * limit, "alternatives": 2}
        )
    except outfall.InputError as error:
        assert "on every route, its reactions" in str(error)
    else:
        assert max(map(abs, found.get("balance", {"": 0}).values())) < 1e-9


def test_every_route_closes_its_balances():
    structure = Superstructure.read("bozkurt-2")
    for route in itertools.product(*map(range, (2, 4, 3, 4))):
        found = described(structure, route)
        source, *ends = (found[end]["load"] for end in ("source", "effluent", "sludge", "gas"))
        assert min(min(end.values()) for end in ends) >= 0

        def left(of):
            return sum(map(of, ends))  # noqa: B023

        def demand(f):
            return f["COD"] - (24 * f["NO2"] + 32 * f["NO3"] + 12 * f["N2"]) / 7

        assert left(lambda f: f["Q"]) == pytest.approx(source["Q"], rel=1e-9)
        assert left(lambda f: f["TN"] + f["N2"]) == pytest.approx(source["TN"], rel=1e-9)
        assert left(demand) + found["supplied"].get("O2", 0) == pytest.approx(demand(source), rel=1e-9)


def test_a_by_pass_changes_nothing_and_costs_nothing():
    summary = outfall.synthesize("bozkurt-2", set={"limits.TN": 99, "limits.COD": 999}).summary
    assert (summary["route"], summary["objective"]) == (["II-2", "III-4", "IV-3", "V-4"], 0)
    assert summary["effluent"] == summary["source"]


def test_a_retrofit_and_a_forbidden_technology():
    retrofit = outfall.synthesize("bozkurt-2", set={"existing": "III-2"})
    assert (retrofit.route[1], retrofit.objective) == ("III-2", pytest.approx(339.413, abs=5e-4))
    assert "III-1" not in outfall.synthesize("bozkurt-2", set={"forbid": "III-1"}).route


def test_a_design_may_miss_a_stated_share_of_samples():
    def design(reliability):
        changes = {"limits.TN": 15, "uncertainty.reliability": reliability}
        return outfall.synthesize("bozkurt-uncertain", set=changes).route[1]

    assert (design(0.86), design(0.88)) == ("III-1", "III-2")


def test_random_samples_are_seeded_and_stratified():
    first, again, other = (
        outfall.synthesize("bozkurt-uncertain", set={"uncertainty.seed": seed}) for seed in (1, 1, 2)
    )
    assert first.samples.equals(again.samples)
    assert not first.samples.equals(other.samples)
    assert sorted(((first.samples["organic_load"] - 0.8) / 0.4 * 50).astype(int)) == list(range(50))
    risk = first.summary["uncertainty"]
    assert risk["WS"] <= risk["RP"] <= risk["EEV"]


def test_an_infeasible_study_names_the_limit_and_the_best_within_reach():
    done = outfall_command("synthesize", "bozkurt-2", "--set", "limits.TN=1", "--json", status=1)
    assert (json.loads(done.stdout)["feasible"], json.loads(done.stdout)["route"]) == (False, [])
    assert "limit of 1 g/m3 on TN" in done.stderr
    assert "6.832 g/m3" in done.stderr
    assert outfall.synthesize("bozkurt-2", set={"limits.TN": 6.832}).feasible


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("{ NO3 = 1, O2", "{ NO3 = 0.9, O2", "reactions.nitrification: this reaction is unbalanced"),
        ('O2 = "Y - 1"', 'O2 = "-Y"', "reactions.aerobic_growth: this reaction is unbalanced in III-1"),
        ("solids = 0.5", "solids = 1.5", r"II-1.split.solids: it is 1.5, but must be a fraction"),
        ("nitrification = 0.9,", "nitrification = -0.1,", "III-1.conversions.nitrification: it is -0.1"),
        ("nitrification = 0.9,", "nitrificaton = 0.9,", "Did you mean 'nitrification'"),
        ("force = []", 'force = ["V-1", "V-2"]', "V-1 and V-2 share the step"),
        ('"solids * sludge.TSS"', '"sludge.TSS * sludge.Q"', "not linear"),
        ('{ main = "tertiary" }', '{ main = "tertiery" }', "Did you mean 'tertiary'"),
    ],
)
def test_bad_data_are_refused_by_name_and_line(edited, old, new, message):
    with pytest.raises(outfall.InputError, match=rf"line \d+: .*{message}"):
        outfall.synthesize(edited("bozkurt-2", (old, new)))
