"""Whatever the plant and the influent, a run ends in closed balances or in a clear error."""

import re
from random import Random

import numpy as np
from hypothesis import example, given, settings
from hypothesis import strategies as st

import outfall
from outfall.master.simulation import simulate
from support.random_plants import write_case

SEEDS = st.integers(0, 10**6)
# Each needs a fused FMU of its own, which takes seconds to build.
LAYOUTS = st.sampled_from([0, 3])
CLOSED = 1e-3


def unless_refused(action):
    try:
        return action()
    except outfall.OutfallError as error:
        # It names the unit, the loop or the line at fault.
        assert re.search(r"\b[a-z_]+\d+[.:]|csv, line", str(error))
        assert not re.search(r"\b(nan|inf|None)\b|no reason", str(error))
        return None


def leak(result):
    """The settler model's own loss of nitrogen is measured, and reported apart."""
    assert np.isfinite(result.timeseries.to_numpy()).all()
    balance = result.summary["balance"]
    assert abs(balance["N"]) <= CLOSED or "nitrogen balance is off" in str(result.summary["warnings"])
    return max(abs(balance["COD"]), abs(balance["N"] - balance["N_settler"]))


@settings(max_examples=100)
@given(LAYOUTS, SEEDS, st.sampled_from(["initial", "steady"]))
@example(0, 244, "initial").via("no inflow")
def test_a_fused_run(tmp_path, layout, seed, start):
    plant = outfall.load(write_case(tmp_path, Random(layout), Random(seed), start))
    if result := unless_refused(lambda: plant.run(fused=True)):
        assert leak(result) < CLOSED


@given(LAYOUTS, SEEDS)
def test_a_steady_state(tmp_path, layout, seed):
    if result := unless_refused(outfall.load(write_case(tmp_path, Random(layout), Random(seed))).steady):
        assert leak(result) < 1e-6


@settings(max_examples=20)
@given(LAYOUTS, SEEDS)
def test_a_coupled_run_that_leaks_says_so(tmp_path, layout, seed):
    if result := unless_refused(
        outfall.load(write_case(tmp_path, Random(layout), Random(seed), "steady")).run
    ):
        assert leak(result) <= CLOSED or "Use a shorter step" in str(result.summary["warnings"])


@settings(max_examples=25)
@given(SEEDS, SEEDS)
def test_any_layout_is_coupled_or_refused(tmp_path, layout, seed):
    def run():
        plant = outfall.load(write_case(tmp_path, Random(layout), Random(seed), days=0.25))
        return simulate(*plant._prepared(), progress=False)

    if outcome := unless_refused(run):
        assert np.isfinite([*outcome.final.values(), *outcome.series.flat]).all()


def test_most_random_plants_do_run_and_some_have_no_flow_or_no_biomass(tmp_path):
    plants = (outfall.load(write_case(tmp_path, Random(0), Random(seed))) for seed in range(60))
    rows = [run.timeseries for plant in plants if (run := unless_refused(lambda: plant.run(fused=True)))]  # noqa: B023
    assert len(rows) > 40
    assert any(series["influent1.outlet.Q"].min() == 0 for series in rows)
    assert any(series["tank1.X_BH"].iloc[0] == 0 for series in rows)
