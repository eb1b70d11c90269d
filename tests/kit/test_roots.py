import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.special import lambertw

import outfall
from outfall_kit.language import Unit, exp
from support.fmus import driven


def implicit():
    unit = Unit("implicit", "x exp(x) = y, written to rise and to fall")
    y = unit.input("y", 1, "1", "Right side")
    unit.output("rising", unit.root("up", lambda x: x * exp(x) - y, 0, 5), "1", "Lambert's W")
    unit.output("falling", unit.root("down", lambda x: y - x * exp(x), 0, 5), "1", "Lambert's W")
    return unit


@pytest.fixture(scope="module", params=["native", "python"])
def unit(request, tmp_path_factory):
    built = outfall.build(implicit(), out=tmp_path_factory.mktemp("root"), runtime=request.param)
    with driven(built["implicit"]) as unit:
        yield unit.start()


@given(st.floats(1e-9, 700))
def test_a_root_is_right_to_the_last_digits(unit, y):
    unit.set({"y": y})
    assert unit.get(["rising", "falling"]) == pytest.approx([lambertw(y).real] * 2, rel=1e-14, abs=0)


@pytest.mark.parametrize(("y", "end"), [(-1, 0), (1e4, 5)])
def test_with_no_root_it_is_the_nearer_end(unit, y, end):
    unit.set({"y": y})
    assert list(unit.get(["rising", "falling"])) == [end, end]


@pytest.mark.parametrize("unit", ["native"], indirect=True)
def test_its_derivative_is_the_implicit_one(unit):
    unit.set({"y": 3})
    w = lambertw(3).real
    slope = unit.fmu.getDirectionalDerivative([unit.references["rising"]], [unit.references["y"]], [1])
    assert slope[0] == pytest.approx(w / (3 * (1 + w)), rel=1e-12)
