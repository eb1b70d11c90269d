"""The database was fitted to the poster of Bozkurt et al. (2014), so this is calibration, not validation.

The figures that the poster does not print come from a separate implementation with the same database.
"""

import pytest

import outfall


@pytest.mark.parametrize("method", ["milp", "enumeration"])
@pytest.mark.parametrize(
    ("study", "limit", "feasible", "route", "cost", "figures"),
    [
        ("bozkurt-1", 18, 48, "II-2 III-2 IV-3 V-4", 339.413, (5436.03, 1996.28, 34.10, 8.12)),
        ("bozkurt-2", 18, 48, "II-2 III-1 IV-3 V-4", 983.176, (4814.28, 2340.11, 36.92, 12.92)),
        ("bozkurt-3", 10, 28, "II-2 III-2 IV-3 V-4", 1119.413, (5436.03, 1996.28, 34.10, 8.12)),
        ("bozkurt-1", 30, 60, "II-2 III-3 IV-2 V-4", 175.482, (1340.80, 1910.89, 48.92, 21.26)),
        ("bozkurt-2", 7, 4, "II-1 III-2 IV-2 V-4", 1727.946, (3926.81, 3082.23, 30.76, 6.83)),
    ],
)
def test_calibration_of_the_scenarios(method, study, limit, feasible, route, cost, figures):
    changes = {"limits.TN": limit, "method": method, "alternatives": 100 if method == "enumeration" else 3}
    summary = outfall.synthesize(study, set=changes).summary
    assert (summary["method"], summary["combinations"], summary["route"]) == (method, 96, route.split())
    assert summary["objective"] == pytest.approx(cost, abs=5e-4)
    effluent = summary["effluent"]["mean"]
    ours = summary["supplied"]["O2"], summary["sludge"]["load"]["TSS"], effluent["COD"], effluent["TN"]
    assert ours == pytest.approx(figures, abs=5e-3)
    assert 1 + len(summary["alternatives"]) == (feasible if method == "enumeration" else 4)


def test_calibration_of_the_posters_cost_lines():
    cost = outfall.synthesize("bozkurt-2").summary["cost"]
    lines = cost["items"]["aeration"], cost["items"]["landfill"], cost["capital"]
    assert lines == pytest.approx((111.421, 250.392, 621.363), abs=5e-4)


def test_calibration_with_uv_forced():
    result = outfall.synthesize("bozkurt-2", set={"force": "V-3"})
    assert (result.route[-1], result.objective) == ("V-3", pytest.approx(1165.484, abs=5e-4))


@pytest.mark.parametrize(
    ("limit", "method", "wins", "design", "indicators"),
    [
        (
            18,
            "auto",
            {"II-2 III-1 IV-3": 44, "II-1 III-4 IV-2": 5, "II-2 III-3 IV-2": 1},
            "III-1",
            (976.505, 984.073, 7.568, 0),
        ),
        (
            15,
            "auto",
            {"II-2 III-1 IV-3": 43, "II-2 III-2 IV-3": 7},
            "III-2",
            (1003.546, 1120.207, 116.661, None),
        ),
        (
            15,
            "milp",
            {"II-2 III-1 IV-3": 43, "II-2 III-2 IV-3": 7},
            "III-2",
            (1003.546, 1120.207, 116.661, None),
        ),
        (10, "auto", {"II-2 III-2 IV-3": 50}, "III-2", (1120.207, 1120.207, 0, 0)),
    ],
)
def test_calibration_under_uncertainty(limit, method, wins, design, indicators):
    changes = {"limits.TN": limit, "method": method, "alternatives": 0}
    result = outfall.synthesize("bozkurt-uncertain", set=changes, workers=1)
    risk = result.summary["uncertainty"]
    assert {" ".join(winner["route"][:3]): winner["wins"] for winner in risk["winners"]} == wins
    assert result.route == ["II-2", design, "IV-3", "V-4"]
    assert tuple(risk[key] for key in ("WS", "RP", "EVPI", "VSS")) == pytest.approx(indicators, abs=5e-4)
