import math

import numpy as np
import pytest
import sympy
from fmpy import simulate_fmu
from fmpy.fmi1 import FMICallException
from hypothesis import given
from hypothesis import strategies as st

import outfall
from outfall_kit.errors import InputError
from outfall_kit.export.sparsity import plan_factorisation
from outfall_kit.language import Unit, exp
from outfall_kit.language.equations import Equations
from outfall_kit.measures import parse_measure
from support.fmus import driven
from support.tools import need_pythonfmu

DAY = 86400
AWKWARD = 'a "quoted" 100% \\ */ ??/ #1 <b> é'


def probe():
    """Problems with known answers, side by side in one unit."""
    unit = Unit("probe", AWKWARD)
    u = unit.input("u", 0, "1", AWKWARD)
    stiff = unit.state("stiff", 1, "1", "Follows exp(-t), however hard it is pulled")
    unit.der[stiff] = -1e6 * (stiff - exp(-unit.time)) - exp(-unit.time)
    logistic = unit.state("logistic", 0.01, "1", "Logistic growth")
    unit.der[logistic] = 5 * logistic * (1 - logistic)
    runaway = unit.state("runaway", 0, "1", "Infinite after 1/start days")
    unit.der[runaway] = runaway**2
    held = unit.sampled("held", 0, "1", "The logistic state, as last sampled")
    unit.clock(first=0.1, period=0.25).update[held] = logistic
    for name, value in {"a": stiff, "b": logistic, "c": held, "area": unit.integral("i", u, "d", "")}.items():
        unit.output(name, value, "1", name)
    unit.check(u > -1, AWKWARD + " at {u}")
    return unit


def logistic(day):
    return 1 / (1 + 99 * math.exp(-5 * day))


@pytest.fixture(scope="module")
def probe_fmu(tmp_path_factory):
    return outfall.build(probe(), out=tmp_path_factory.mktemp("probe"))["probe"]


@pytest.mark.parametrize("tolerance", [1e-4, 1e-6, 1e-9])
def test_the_solver_keeps_to_its_tolerance(probe_fmu, tolerance):
    with driven(probe_fmu) as unit:
        unit.start(tolerance=tolerance).step(DAY)
        assert unit["a"] == pytest.approx(math.exp(-1), abs=10 * tolerance)
        # Early errors grow as the state does, some fiftyfold.
        assert unit["b"] == pytest.approx(logistic(1), abs=50 * tolerance)


@pytest.mark.parametrize("route", ["CoSimulation", "ModelExchange", "python"])
def test_a_clock_ticks_between_communication_points(probe_fmu, tmp_path, route):
    if route == "python":
        need_pythonfmu()
        probe_fmu, route = outfall.build(probe(), out=tmp_path, runtime="python")["probe"], "CoSimulation"
    rows = simulate_fmu(
        probe_fmu, fmi_type=route, stop_time=DAY, output_interval=DAY / 3, relative_tolerance=1e-9
    )
    assert rows["c"][0] == 0
    assert rows["c"][-1] == pytest.approx(logistic(0.85), rel=1e-5)


def test_input_derivatives_hold_for_one_step(probe_fmu):
    with driven(probe_fmu) as unit:
        unit.start({"u": 1})
        unit.fmu.setRealInputDerivatives([unit.references["u"]] * 2, [1, 2], [2 / DAY, 6 / DAY**2])
        unit.step(DAY)
        assert (unit["area"], unit["u"]) == pytest.approx((1 + 1 + 1, 1 + 2 + 3), rel=1e-7)
        unit.step(DAY)
        assert unit["area"] == pytest.approx(3 + 6, rel=1e-7)


def test_a_state_that_blows_up_is_named_with_its_time(probe_fmu):
    with driven(probe_fmu) as unit, pytest.raises(FMICallException):
        unit.start({"runaway": 2}).step(DAY)
    assert unit.log[0].startswith("runaway diverges")
    assert unit.log[0].endswith("[day 0.5]")


@pytest.mark.parametrize("value", [-1, -1.5, -123456.7, -999999.7, -2.5e-0, -3.25e17])
def test_a_message_stays_text_and_quotes_its_value(probe_fmu, value):
    with driven(probe_fmu) as unit, pytest.raises(FMICallException):
        unit.start({"u": value}).step()
    text, _, quoted = unit.log[0].removesuffix(" [day 0]").partition(" at ")
    assert text == AWKWARD.replace("%", "%%").replace("#", "##")
    assert float(quoted) == pytest.approx(value, rel=1e-5)
    assert unit.description.description == AWKWARD


@pytest.mark.parametrize(
    ("mistake", "words"),
    [
        (lambda u: u.state("x", 0, "1", ""), "x has no `der`"),
        (lambda u: u.output("y", sympy.Symbol("z"), "1", ""), "z is used but not declared"),
        (lambda u: u.let("a", u.let("b", sympy.Symbol("a"))), "algebraic loop"),
        (lambda u: u.parameter("p", 0, "1", "", above=0), "must be above 0"),
        (lambda u: u.parameter("p", 0, "furlong", ""), "'furlong' is not a unit"),
        (lambda u: u.input("time", 0, "d", ""), "'time' is taken"),
        (lambda u: u.input("a b", 0, "1", ""), "cannot be a name"),
        (lambda u: (u.input("a", 0, "1", ""), u.input("a.b", 0, "1", "")), "both a variable and a group"),
        (lambda u: u.clock(period=u.input("a", 0, "d", "")), "not a parameter"),
        (lambda u: u.check(u.input("flow", 0, "1", "") > 0, "{flwo}"), "Did you mean 'flow'"),
    ],
)
def test_a_faulty_definition_is_refused(mistake, words):
    unit = Unit("faulty", "")
    with pytest.raises(InputError, match=words):
        mistake(unit)
        Equations.of(unit)


@pytest.mark.parametrize(
    ("unit", "other", "factor"),
    [
        ("m3/d", "m3/h", 1 / 24),
        ("mg/L", "g/m3", 1),
        ("EUR/MWh*kW", "EUR/d", 0.024),
        ("m3/(g.d)", "m3/g/d", 1),
    ],
)
def test_measures_convert(unit, other, factor):
    assert parse_measure(unit).factor_to(parse_measure(other)) == pytest.approx(factor)
    assert parse_measure(unit).factor_to(parse_measure("USD/d")) is None


@given(st.sets(st.tuples(st.integers(0, 11), st.integers(0, 11)), max_size=40))
def test_the_planned_pattern_holds_all_fill_in(entries):
    plan = plan_factorisation(12, entries)
    order = np.argsort(plan.ranks)
    filled = np.eye(12, dtype=bool)
    for entry in entries:
        filled[entry] = True
    for done, pivot in enumerate(order, start=1):
        rest = order[done:]
        filled[np.ix_(rest, rest)] |= np.outer(filled[rest, pivot], filled[pivot, rest])
    assert set(plan.positions) == set(map(tuple, np.argwhere(filled).tolist()))
