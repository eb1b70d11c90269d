"""The least-cost design, against Tables 3 and 4 of the paper in Koelling and Kincannon (1983).

The plant's inputs were inferred from these tables, so this shows a calibration, not a prediction.
"""

from functools import cache

import pytest

import outfall
from outfall.quantities import quantity

FT2, MGAL = quantity("1 ft2", "m2"), quantity("1 Mgal", "m3")
# The paper's lives and salvage values are not printed, and three fitted lives stand in for them.
COSTS = 1e-3
TABLE_3_COSTS = ("construction", "labour", "power_materials", "local", "federal")
# Recycle ratio, final clarifier in ft2, basin in Mgal, those five costs, the total and the sludge's cost.
TABLE_3 = [
    (0.1, 4902.58, 7.6344, (529167.25, 26005.66, 6321.18, 187390.19, 465190.06), 919974.63, 266378.38),
    (0.3, 13868.74, 3.0945, (325386.0, 21122.03, 14876.9, 131347.69, 286046.25), 683493.13, 265991.25),
    (0.5, 22838.93, 2.1444, (293411.25, 21286.88, 22280.49, 129546.48, 257937.34), 653107.5, 265603.5),
    (0.7, 31809.64, 1.7307, (290352.31, 22259.88, 29103.57, 136446.22, 255248.25), 656904.88, 265215.31),
]
# Overflow rate in gpd/ft2, best recycle ratio, final clarifier, basin, removal, BOD to the basin, the
# total and the sludge's cost. The basin of 2.7293 Mgal is printed with two digits swapped.
TABLE_4 = {
    "diffused": [
        (500, 0.54, 24618.41, 1.9647, 0.474, 165.75, 649731.13, 269026.19),
        (600, 0.55, 25081.54, 2.0133, 0.4266, 171.675, 652287.25, 265506.44),
        (700, 0.56, 25544.79, 2.0611, 0.3792, 177.6, 656094.75, 263325.25),
        (800, 0.57, 26007.96, 2.1081, 0.3318, 183.525, 660699.0, 262041.91),
        (900, 0.58, 26471.16, 2.1544, 0.2844, 189.45, 665834.0, 261384.88),
        (1000, 0.59, 26934.4, 2.1999, 0.237, 195.375, 671335.0, 261183.25),
        (1100, 0.59, 26948.94, 2.2687, 0.1896, 201.3, 677087.38, 261341.75),
        (1200, 0.6, 27412.21, 2.3128, 0.1422, 207.225, 683015.5, 261744.38),
    ],
    "mechanical": [
        (500, 0.37, 16993.5, 2.5535, 0.474, 165.75, 534998.13, 269378.4),
        (600, 0.38, 17456.68, 2.5967, 0.4266, 171.675, 535612.13, 265836.19),
        (700, 0.39, 17919.86, 2.639, 0.3792, 177.6, 537520.63, 263652.25),
        (800, 0.39, 17934.6, 2.7293, 0.3318, 183.525, 540252.75, 262385.0),
        (900, 0.4, 18397.77, 2.7691, 0.2844, 189.45, 543538.63, 261725.4),
        (1000, 0.41, 18861.0, 2.8081, 0.237, 195.375, 547229.0, 261521.06),
        (1100, 0.41, 18875.72, 2.8952, 0.1896, 201.3, 551181.25, 261677.03),
        (1200, 0.42, 19338.92, 2.9321, 0.1422, 207.225, 555350.75, 262077.0),
    ],
}
STUDIES = {"diffused": "koelling-design", "mechanical": "koelling-design-mechanical"}


@cache
def plant(aeration):
    return outfall.load(f"koelling-new-{aeration}")


def design(aeration, rate, alpha, published=1):
    values = {"primary.overflow_rate": f"{rate} gpd/ft2", "reactor.recycle_ratio": alpha}
    return plant(aeration).with_values(values | {"reactor.as_published": published})


def assert_sizes(summary, area, volume):
    assert summary["figures"]["final_clarifier_area"]["value"] / FT2 == pytest.approx(area, rel=1e-5)
    assert summary["figures"]["basin_volume"]["value"] / MGAL == pytest.approx(volume, abs=1e-4)


@pytest.mark.parametrize(("alpha", "area", "volume", "costs", "total", "sludge"), TABLE_3)
def test_table_3_through_coupled_fmus(alpha, area, volume, costs, total, sludge):
    summary = design("diffused", 600, alpha).run().summary
    totals = summary["cost"]["totals"]
    assert_sizes(summary, area, volume)
    assert [totals[name] for name in TABLE_3_COSTS] == pytest.approx(costs, rel=COSTS)
    # The first row's printed total is 1016 dollars more than its own parts.
    assert totals["water_line"] == pytest.approx(total - sludge, rel=2 * COSTS if alpha == 0.1 else COSTS)


@pytest.mark.parametrize("aeration", TABLE_4)
def test_table_4(aeration):
    for rate, alpha, area, volume, removal, bod, total, sludge in TABLE_4[aeration]:
        summary = design(aeration, rate, alpha).steady().summary
        assert_sizes(summary, area, volume)
        assert summary["units"]["primary"]["removal"] == pytest.approx(removal, rel=1e-5)
        assert summary["units"]["reactor"]["inlet_bod"] == pytest.approx(bod, rel=1e-5)
        assert summary["cost"]["totals"]["water_line"] == pytest.approx(total - sludge, rel=COSTS)


@pytest.mark.parametrize("aeration", TABLE_4)
def test_the_optimal_recycle_ratios_of_table_4(aeration):
    summary = outfall.optimize(STUDIES[aeration], set={"reactor.as_published": 1, "scans": 0}).summary
    found = [point["design"] for point in summary["fronts"]["primary.overflow_rate"]["points"]]
    rates, ratios = zip(*(row[:2] for row in TABLE_4[aeration]), strict=True)
    assert [d["primary.overflow_rate"] for d in found] == pytest.approx(
        [quantity(f"{r} gpd/ft2", "m/d") for r in rates]
    )
    assert [d["reactor.recycle_ratio"] for d in found] == pytest.approx(ratios, abs=0.01)
    assert [variable["bound"] for variable in summary["variables"].values()] == [None, "max"]
    assert any("doubtful" in warning for warning in summary["warnings"]) == (aeration == "mechanical")


# These are not printed: they were worked out from the repaired equations, apart from this code.
@pytest.mark.parametrize(
    ("aeration", "alpha", "expected"),
    [
        ("diffused", 0.54, (538800.422, 333407.183, 499922.87, 372284.735)),
        ("mechanical", 0.37, (385975.058, 333595.243, 405420.168, 314150.134)),
    ],
)
def test_the_repaired_costs_and_their_shares(aeration, alpha, expected):
    cost = design(aeration, 500, alpha, published=0).steady().summary["cost"]
    water, sludge, federal, local = (
        cost["totals"][key] for key in ("water_line", "sludge_line", "federal", "local")
    )
    assert (water, sludge, federal, local) == pytest.approx(expected, rel=1e-6)
    assert [water + sludge, federal + local] == pytest.approx([cost["annual_worth"]] * 2, rel=1e-12)


def test_the_repaired_optimum_lies_between_the_local_and_the_federal_one():
    summary = outfall.optimize("koelling-design").summary
    assert summary["objective"] == pytest.approx(805342.439, rel=1e-5)
    curve = summary["scans"]["reactor.recycle_ratio"]
    local, federal = (
        min(curve, key=lambda point: point["report"][f"cost.totals.{payer}"])["value"]
        for payer in ("local", "federal")
    )
    assert local < summary["design"]["reactor.recycle_ratio"] < federal


@pytest.mark.parametrize(
    ("values", "message"),
    [
        ({"primary.overflow_rate": "1501 gpd/ft2"}, r"Lower overflow_rate to .*\(1500 gpd/ft2\)"),
        ({"reactor.effluent_soluble_bod": 2}, "out of range.*Raise effluent_soluble_bod above 2.38636"),
        ({"reactor.effluent_soluble_bod": 150}, "out of range.*Lower effluent_soluble_bod or recycle_ratio"),
        ({"reactor.mu_max": 0.05}, "out of range.*Raise mu_max"),
        ({"reactor.underflow_solids": 40}, "out of range.*Raise underflow_solids"),
    ],
)
def test_a_refusal_says_what_to_change(values, message):
    with pytest.raises(outfall.SimulationError, match=message) as refusal:
        plant("diffused").with_values(values).steady()
    assert str(refusal.value).count("reactor: ") <= 1
