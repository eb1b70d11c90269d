"""A coupled run is right within 1 %, or says that its step is too long."""

import re
from pathlib import Path

import pytest

import outfall
from support.summaries import flatten
from support.tools import need_pythonfmu

HEADLINE = [
    *(f"effluent.mean.{name}" for name in ("Q", "S_NH", "S_NO", "TSS", "COD", "BOD5", "TN")),
    *(f"criteria.{name}" for name in ("EQ", "AE", "PE", "ME", "sludge", "OCI")),
    "criteria_2002.TCI",
    "cost.operating",
]


def headline(result):
    flat = flatten(result.summary)
    return {key: flat[key] for key in HEADLINE}


def alarm(result):
    return "".join(text for text in result.summary["warnings"] if "too long for the connection" in text)


@pytest.fixture(scope="module")
def three_loops(weather):
    plant = outfall.load("bsm1-3do")
    return plant, headline(plant.run(weather["storm"], fused=True))


@pytest.mark.parametrize("step", ["1min", "3min", "4min", "270s", "5min", "450s", "11min", "15min"])
def test_fast_loops_are_right_or_warned_of(three_loops, weather, step):
    plant, exact = three_loops
    result = plant.run(weather["storm"], step=step)
    assert alarm(result) or headline(result) == pytest.approx(exact, rel=0.01)
    assert not alarm(result) or headline(result) != pytest.approx(exact, rel=0.005)


def test_the_warning_names_the_loop_and_a_step_that_does(three_loops, weather):
    plant, exact = three_loops
    warning = alarm(plant.run(weather["storm"], step="15min"))
    assert re.search(r"tank(\d).outlet.S_O -> oxygen\1.measurement", warning)
    advised = plant.run(weather["storm"], step=re.search(r"Use a step of (\w+)", warning)[1])
    assert not alarm(advised)
    assert headline(advised) == pytest.approx(exact, rel=0.005)


@pytest.mark.parametrize("name", ["dry", "rain", "storm"])
def test_the_benchmark_is_not_even_suspect(bsm1, weather, name):
    assert not bsm1.run(weather[name])._outcome.defect.is_suspect


def test_held_inputs_are_warned_of(bsm1, one_day):
    assert alarm(bsm1.run(one_day, jacobi=True))


def test_a_plant_that_cannot_be_fused_is_set_against_shorter_steps(tmp_path, one_day):
    need_pythonfmu()
    example = Path(__file__).parents[2] / "examples/own_strategy.toml"
    (tmp_path / "own.toml").write_text(f"format = 1\nextends = '{example}'\nrun.start = 'initial'\n")
    plant = outfall.load(tmp_path / "own.toml")
    advised = re.search(r"Use a step of (\w+)", alarm(plant.run(one_day, step="30min")))[1]
    assert not alarm(plant.run(one_day, step=advised))
