"""From a route to a plant of FMUs, and from a detailed plant to a technology."""

from random import Random

import pytest

import outfall
from outfall.influents.series import Influent
from outfall_kit.synthetic_influent import BENCHMARK_MEANS
from support.networks import write_network


def assert_the_plant_is_the_route(result, folder, **options):
    result.save(folder)
    plant, summary = outfall.load(folder / "plant.toml").run(**options).summary, result.summary
    assert plant["cost"]["annual_worth"] / 365 == pytest.approx(summary["cost"]["total"], rel=1e-9)
    assert plant["cost"]["operating"] / 365 == pytest.approx(summary["cost"]["operating"], rel=1e-9)
    for name in ("COD", "TN", "TSS"):
        expected = summary["effluent"]["mean"][name]
        assert plant["figures"][f"effluent_{name}"]["value"] == pytest.approx(expected, rel=1e-9)
    assert plant["warnings"] == []


def test_the_chosen_route_runs_as_coupled_fmus_and_exports(tmp_path):
    assert_the_plant_is_the_route(outfall.synthesize("bozkurt-2", set={"limits.TN": 7}), tmp_path)
    outfall.load(tmp_path / "plant.toml").export(tmp_path / "route.ssp")
    assert (tmp_path / "route.ssp").stat().st_size > 10_000


def test_so_does_one_with_reject_water(tmp_path):
    study = write_network(
        tmp_path / "study.toml",
        Random(4),
        1,
        2,
        sludge_line=True,
        force=["s0-1"],
        limits={"TN": 99, "COD": 999},
    )
    result = outfall.synthesize(study)
    assert result.summary["intervals"]["s0-1"]["inlet"]["Q"] > 18446
    assert_the_plant_is_the_route(result, tmp_path)


def test_a_users_plant_file_is_not_overwritten(tmp_path):
    (tmp_path / "plant.toml").write_text("format = 1")
    with pytest.raises(outfall.InputError, match=r"plant\.toml"):
        outfall.synthesize("bozkurt-2").save(tmp_path)
    assert [path.name for path in tmp_path.iterdir()] == ["plant.toml"]


def derived_and_detailed(bsm1, flow):
    """Effluent COD, nitrogen and solids, sludge, and cost less the levy, when derived at BSM1's own flow."""
    changes = {"force": "II-2, III-1, IV-3, V-4", "source.Q": flow, "technologies.III-1.derived_at.Q": 18446}
    route = outfall.synthesize("bozkurt-asm1", set=changes | {"limits.TN": 99}).summary
    plant = bsm1.steady(Influent.constant("mean", BENCHMARK_MEANS | {"Q": flow}, 86400)).summary
    cost, names = plant["cost"], ("COD", "TN", "TSS")
    total = (cost["annual_worth"] - cost["items"]["levy"]["operating"]) / 365
    return (
        [*(route["effluent"]["mean"][i] for i in names), route["sludge"]["load"]["TSS"], route["objective"]],
        [*(plant["effluent"]["mean"][i] for i in names), plant["criteria"]["sludge"], total],
        route["warnings"],
    )


def test_a_derived_technology_is_its_plant_where_it_was_derived(bsm1):
    derived, detailed, _ = derived_and_detailed(bsm1, 18446)
    assert derived == pytest.approx(detailed, rel=1e-6)


def test_at_a_fifth_more_load_it_is_as_far_off_as_the_manual_says(bsm1):
    derived, detailed, warnings = derived_and_detailed(bsm1, 1.2 * 18446)
    percent = [round(100 * (ours / theirs - 1)) for ours, theirs in zip(derived, detailed, strict=True)]
    assert percent == [-6, -16, -14, 0, 3]
    assert "III-1 gets 20 % more" in str(warnings)
