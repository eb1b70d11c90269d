"""BSM1 against the published results."""

from decimal import Decimal

import pytest

from support.summaries import figures


def ours(name):
    """The benchmark writes SNH where we write S_NH."""
    return name if name in ("TSS", "TKN", "TN", "COD", "BOD5", "Q") else f"{name[0]}_{name[1:]}"


def as_printed(value):
    """To 1e-4, or to half a unit of the last printed digit."""
    return pytest.approx(value, rel=1e-4, abs=0.5 * 10 ** min(-1, Decimal(str(value)).as_tuple().exponent))


def test_the_steady_state(bsm1, published):
    summary = bsm1.steady().summary
    for number, tank in enumerate(published["open_loop_steady_state"]["tanks"], start=1):
        for name, value in tank.items():
            assert summary["units"][f"tank{number}"][ours(name)] == as_printed(value), (number, name)
    exact = published["open_loop_steady_state_full_precision"]
    layers = [summary["units"]["settler"][f"layer{number}"]["TSS"] for number in range(1, 11)]
    # The reference is itself a run of 200 days, settled to about 1e-8.
    assert layers == pytest.approx(exact["settler_tss_top_to_bottom"], rel=1e-6)
    for name, value in exact["effluent"].items():
        assert summary["effluent"]["mean"][ours(name)] == pytest.approx(value, rel=1e-6), name


@pytest.mark.parametrize("name", ["dry", "rain", "storm"])
def test_each_weather(bsm1, published, weather, name):
    coupled, fused = (bsm1.run(weather[name], warmup=weather["dry"], fused=fused) for fused in (False, True))
    summary, report = coupled.summary, published["open_loop_dynamic"][name]
    assert summary["run"]["step_seconds"] == 300
    expected = {key: report[key] for key in ("IQ", "AE", "PE", "ME")} | published["open_loop_dynamic_rerun"][
        name
    ]
    assert {key: summary["criteria"][key] for key in expected} == pytest.approx(expected, rel=1e-3)
    assert figures(coupled) == pytest.approx(figures(fused), rel=1e-3)
    assert max(map(abs, summary["balance"].values())) < 1e-3
    # With no coupling error, all that is missing is the settler model's.
    assert fused.summary["balance"]["COD"] == pytest.approx(0, abs=1e-8)
    assert fused.summary["balance"]["N"] == pytest.approx(fused.summary["balance"]["N_settler"], abs=1e-8)
    if name == "dry":
        check_dry_weather(summary, report)


def check_dry_weather(summary, report):
    effluent = summary["effluent"]
    assert summary["criteria"] == pytest.approx(
        summary["criteria"] | {key: report[key] for key in ("EQ", "sludge", "OCI")}, rel=1e-3
    )
    for name, value in (report["effluent_mean"] | {"Q": report["Qe"]}).items():
        assert effluent["mean"][ours(name)] == pytest.approx(value, rel=1e-3), name
    for name, value in report["p95"].items():
        assert effluent["p95"][ours(name)] == pytest.approx(value, rel=0.02)
    for name, violation in report["violations"].items():
        assert {key: effluent["violations"][ours(name)][key] for key in violation} == pytest.approx(
            violation, rel=0.02
        )
    assert effluent["violations"]["TSS"]["days"] == 0
    # AE and PE are published; the others come from a separate single-ODE implementation.
    old = {"EQ": 7066.2, "AE": 6476.11, "PE": 2966.76, "sludge": 2436.4, "TCI": 772115}
    assert {key: summary["criteria_2002"][key] for key in old} == pytest.approx(old, rel=1e-3)
