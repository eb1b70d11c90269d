"""The plant of Espírito Santo et al.: their Table 1, and the optima of a separate implementation."""

import numpy as np
import pytest

import outfall
from support.fmus import driven

# Volume, area, depth, air flow; the total cost with and without sludge treatment; the share of that in %.
PRINTED = {
    "Murca": (1903, 173, 7.1, 9271, 6.43e6, 5.50e6, 14),
    "Sabrosa": (540, 97.5, 4.3, 5588, 3.96e6, 3.56e6, 10),
    "Sanfins": (612, 108, 4.4, 6334, 4.33e6, 3.89e6, 10),
}
# The two totals by the paper's formulas, worked out separately.
WORKED = {"Murca": (6416262, 5499902), "Sabrosa": (3929949, 3536850), "Sanfins": (4297103, 3869911)}
# What a recycle ratio of 2 holds by the ATV rules, in g/m3.
SOLIDS = 16000 / 3
# By study and primary removal: the cost, then volume, air flow, area, depth, return flow and waste flow.
OPTIMA = {
    ("sanfins", 0.6): (6662474, [316.28, 13795, 108.33, 3.020, 2 * 530, 10.653]),
    ("sanfins", 0.7): (5427114, [234.23, 10315, 108.33, 2.641, 2 * 530, 7.869]),
    ("sabrosa", 0.6): (6087193, [279.04, 12169, 97.50, 2.991, 2 * 467.5, 9.398]),
    ("sanfins-no-sludge", 0.6): (6384149, [364.8, 13796, 89.54, 3.253, 1.371 * 530, 10.711]),
    ("sanfins-no-sludge", 0.7): (5191539, [321.4, 10314, 70.84, 3.060, 0.944 * 530, 7.933]),
    ("sabrosa-no-sludge", 0.6): (5830560, [326.2, 12170, 79.16, 3.243, 1.329 * 467.5, 9.455]),
}


@pytest.fixture(scope="module")
def accumulator(tmp_path_factory):
    built = outfall.build("cost_accumulator", out=tmp_path_factory.mktemp("cost"), prices="espirito-santo")
    return built["cost_accumulator"]


@pytest.fixture(scope="module")
def sanfins():
    return outfall.optimize("sanfins")


def extended(folder, study, text=""):
    (folder / "study.toml").write_text(f'format = 1\nextends = "{study}"\nremove = ["fronts"]\n{text}')
    return folder / "study.toml"


@pytest.mark.parametrize("plant", PRINTED)
def test_the_printed_designs_cost_what_is_printed(accumulator, plant):
    volume, area, depth, air, with_sludge, without, share = PRINTED[plant]
    sizes = {"reactor_volume": volume, "settler_area": area, "settler_depth": depth, "air_capacity": air}
    with driven(accumulator) as cost:
        cost.start(sizes | {"air_flow": air, "sludge_wasted": volume * SOLIDS / 20 / 1000}).step()
        total, sludge = cost["npv"], cost["items.centrifuge.npv"] + cost["items.landfill.npv"]
    # The paper rounds its exponents.
    assert total == pytest.approx(with_sludge, rel=8e-3)
    assert total - sludge == pytest.approx(without, rel=7e-3)
    assert (total, total - sludge) == pytest.approx(WORKED[plant], rel=1e-6)
    assert round(100 * sludge / total) == share


@pytest.mark.parametrize("plant", PRINTED)
def test_the_atv_rules_give_the_printed_depths_and_area(native_fmus, plant):
    volume, area, depth, *_ = PRINTED[plant]
    with driven(native_fmus["atv_settler"]) as settler:
        feed = {name: 0 for name in settler.inputs if name.startswith("inlet.X_")}
        feed |= {"inlet.X_I": SOLIDS / 0.75, "inlet.Q": 3 * 530, "return_flow": 2 * 530, "sludge_flow": 1070}
        settler.start(feed | {"area": area, "tank_volume": volume, "peak_flow": 54})
        assert settler.get(["recycle_ratio", "recycle_use"]) == pytest.approx([2, 1])
        assert settler["depth_needed"] == pytest.approx(depth, abs=0.05)
        # Only the peak flow of Sanfins is known.
        assert area * settler["area_use"] == pytest.approx(PRINTED["Sanfins"][1], rel=5e-3)


@pytest.mark.parametrize(("study", "removal"), OPTIMA)
def test_the_reference_optima(tmp_path, study, removal):
    cost, design = OPTIMA[study, removal]
    optimum = outfall.optimize(extended(tmp_path, study), set={"primary.efficiency": removal, "starts": 2})
    summary = optimum.summary
    assert [start["objective"] for start in summary["search"]["starts"]] == pytest.approx(
        [cost] * 2, rel=1e-4
    )
    assert optimum.objective == pytest.approx(cost, rel=1e-4)
    # Without sludge treatment the optimum is very flat.
    assert list(optimum.design.values()) == pytest.approx(design, rel=0.02 if "no-sludge" in study else 1e-3)
    assert summary["report"]["tank.X_BA"]["value"] > 1 > summary["report"]["effluent.mean.S_NH"]["value"]
    assert summary["check"]["stable"] and summary["check"]["largest_difference"] < 1e-5
    assert summary["warnings"] == []


def test_the_state_at_the_optimum_of_sanfins(sanfins):
    case = sanfins.summary["cases"]["main"]
    tank = {
        "S_S": 2.598, "S_NO": 4.124, "S_NH": 0.1599, "S_ND": 0.6573, "S_ALK": 5.603, "X_I": 3873.2,
        "X_S": 17.959,
        "X_BH": 1425.0, "X_BA": 47.24, "X_P": 1364.3, "X_ND": 1.1257, "X_II": 787.55, "kla": 77.00,
    }  # fmt: skip
    assert {name: case["units"]["tank"][name] for name in tank} == pytest.approx(tank, rel=1e-3)
    assert [case["units"]["settler"][f"layer{j}"]["TSS"] for j in range(1, 11)] == pytest.approx(
        [6.230, 7.233, 8.691, 11.445, 18.682, 50.16, 384.77, 384.77, 384.77, 7917.4], rel=1e-3
    )
    assert np.abs([case["balance"]["COD"], case["balance"]["N"]]).max() < 1e-6
    assert sanfins.design["settler.area"] == pytest.approx(PRINTED["Sanfins"][1], rel=5e-3)


def test_a_margin_is_the_slope_of_the_front(sanfins):
    points = sanfins.summary["fronts"]["settler.sludge_age"]["points"]
    limits, costs, margins = np.array([[p["limit"], p["objective"], p["marginal_cost"]] for p in points]).T
    secants = np.diff(costs) / np.diff(limits)
    assert np.all((margins[:-1] > secants) & (secants > margins[1:]))
    assert sanfins.summary["constraints"]["settler.sludge_age"]["marginal_cost"] == pytest.approx(margins[3])


def test_the_saved_plant_costs_the_same(sanfins, tmp_path):
    sanfins.save(tmp_path)
    plant = outfall.load(tmp_path / "plant.toml")
    assert plant.steady().summary["cost"]["npv"] == pytest.approx(sanfins.objective, rel=1e-9)
    assert plant.run().summary["cost"]["npv"] == pytest.approx(sanfins.objective, rel=1e-6)
    assert "The cost of settler.sludge_age" in (tmp_path / "report.html").read_text("utf-8")


def test_washout_is_pointed_out_where_the_limits_allow_it(tmp_path):
    changes = {"constraints.settler.sludge_age.equals": 1, "variables.tank.volume.min": 10, "starts": 1}
    summary = outfall.optimize(extended(tmp_path, "sanfins"), set=changes).summary
    assert summary["feasible"] and summary["check"]["washout"]
    assert any("nitrifiers are washed out" in warning for warning in summary["warnings"])
