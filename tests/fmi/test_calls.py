"""The ways in which hosts call an FMU, over every unit of the library."""

import ctypes

import numpy as np
import pytest
from fmpy.fmi1 import FMICallException

from support.fmus import UNITS, Driven, driven

DAY = 86400
WARNING = 1


@pytest.fixture(params=[(name, version) for name in UNITS for version in (2, 3)], ids=str)
def file(request, fmus_by_version):
    name, version = request.param
    return fmus_by_version[version][name]


@pytest.fixture
def unit(file):
    with driven(file) as unit:
        yield unit


def nudged(unit, factor=0.97):
    """Other values for every parameter and input, all within their bounds."""
    names = unit.parameters + unit.inputs
    # The report's own final clarifier is only just large enough.
    tolerant = {"allow_overload": 1} if "allow_overload" in names else {}
    return dict(zip(names, factor * unit.get(names), strict=True)) | tolerant


def solo(file, values=(), **options):
    with driven(file, **options) as unit:
        return unit.start(values).step(count=4)


URIS = {
    "escaped": lambda path: path.as_uri(),
    "plain": lambda path: "file:///" + path.as_posix().lstrip("/"),
    "a path": lambda path: f"{path}/",
    "one slash": lambda path: path.as_uri().replace("file:///", "file:/"),
    "four slashes": lambda path: "file:////" + path.as_posix().lstrip("/") + "/",
}


@pytest.mark.parametrize("spell", URIS.values(), ids=URIS)
def test_any_folder_and_any_spelling_of_its_uri(file, spell):
    found = solo(file, folder_name="a b é 100%41 {x}", uri=lambda path: spell(path).encode())
    np.testing.assert_array_equal(found, solo(file))


def test_no_resource_location_is_needed(file):
    np.testing.assert_array_equal(solo(file, folder_name="é %41", uri=lambda path: None), solo(file))


def test_a_table_that_is_not_there_is_named(native_fmus):
    with driven(native_fmus["influent"], uri=lambda path: (path / "elsewhere").as_uri().encode()) as unit:
        assert unit.fmu.component is None
        assert "rows.table" in unit.log[0]


def test_instances_of_one_library_share_nothing(file, unit):
    other = Driven(unit.fmu.unzipDirectory, "CoSimulation")
    other.instantiate(None)
    values = nudged(unit)
    unit.start(values)
    other.start()
    ends = [(unit.step(), other.step()) for _ in range(4)][-1]
    other.fmu.freeInstance()
    np.testing.assert_array_equal(ends, [solo(file, values), solo(file)])


def test_reset_gives_a_fresh_instance_even_after_an_error(file, unit):
    for _ in range(5):
        unit.start(nudged(unit), start=77).step()
        with pytest.raises(FMICallException):
            unit.step(-1)
        unit.fmu.reset()
        np.testing.assert_array_equal(unit.start().step(count=4), solo(file))
        unit.fmu.reset()


def test_a_late_start_only_shifts_the_run(file, unit):
    np.testing.assert_array_equal(unit.start(start=100 * DAY).step(count=4), solo(file))


def test_a_saved_state_brings_back_everything(unit):
    unit.start(nudged(unit)).step()
    saved, time = unit.call("getFMUstate", "getFMUState"), unit.time
    serial = unit.call("serializeFMUstate", "serializeFMUState", saved)
    expected = unit.step(count=3)
    for state in (saved, unit.call("deSerializeFMUstate", "deserializeFMUState", serial)):
        unit.set(nudged(unit))
        unit.step()
        unit.call("setFMUstate", "setFMUState", state)
        unit.time = time
        np.testing.assert_array_equal(unit.step(count=3), expected)
        unit.call("freeFMUstate", "freeFMUState", state)


@pytest.mark.parametrize("step", [0.04, 1 / 60])
def test_many_short_steps_add_up(file, unit, step):
    unit.start(stop=100_000 * step, tolerance=1e-9)
    do_step, time = getattr(unit.fmu.dll, f"fmi{unit.version}DoStep"), 0.0
    answers = [kind() for kind in (*[ctypes.c_bool] * 3, ctypes.c_double)] if unit.version == 3 else []
    for _ in range(100_000):
        assert do_step(unit.fmu.component, time, step, 1, *answers) <= WARNING
        time += step
    with driven(file) as once:
        expected = once.start(tolerance=1e-9).step(100_000 * step)
    assert unit.step(count=0) == pytest.approx(expected, rel=1e-6, abs=1e-6)


def test_a_run_ends_at_its_stop_time_and_no_later(unit):
    unit.start(stop=1000).step(333, 3)
    unit.step(1)
    assert (unit.fmu.getRealStatus(2) if unit.version == 2 else unit["time"]) == 1000
    with pytest.raises(FMICallException):
        unit.step(1)
    assert "stop time" in unit.log[-1]


def test_values_set_just_after_initialisation_take_effect(file, unit):
    values = nudged(unit)
    unit.start().get(unit.outputs)
    unit.set(values)
    np.testing.assert_array_equal(unit.step(count=4), solo(file, values))


def test_the_time_may_be_set_before_initialisation(file):
    with driven(file, "ModelExchange") as early, driven(file, "ModelExchange") as usual:
        early.fmu.setTime(5 * DAY)
        early.fmu.enterInitializationMode(*([None, 5 * DAY] if early.version == 3 else []))
        early.fmu.exitInitializationMode()
        usual.start()
        for unit, start in ((early, 5 * DAY), (usual, 0)):
            unit.call("newDiscreteStates", "updateDiscreteStates")
            unit.fmu.enterContinuousTimeMode()
            unit.fmu.setTime(start + 600)
        np.testing.assert_array_equal(
            early.get(early.outputs + early.rates), usual.get(usual.outputs + usual.rates)
        )


def test_all_is_finite_with_nothing_set_and_with_every_input_zero(unit):
    assert np.isfinite(unit.start().get(unit.outputs + unit.rates)).all()
    unit.set(dict.fromkeys(unit.inputs, 0))
    assert np.isfinite([*unit.get(unit.outputs + unit.rates), *unit.step(DAY)]).all()


def test_declared_dependencies_and_derivatives_match_perturbation(unit):
    random = np.random.default_rng(0)
    knowns, unknowns = unit.states + unit.inputs, unit.outputs + unit.rates
    unit.start().step()
    # Away from the start values, where layers tie.
    point = (unit.get(knowns) + 1) * random.uniform(0.9, 1.1, len(knowns))
    declared = {
        unknown.variable.name: {known.name for known in unknown.dependencies}
        for unknown in unit.description.outputs + unit.description.derivatives
    }
    for known, value in zip(knowns, point, strict=True):
        sides = []
        for change in (-1e-5, 1e-5, 0):
            unit.set(dict(zip(knowns, point, strict=True)) | {known: value * (1 + change)})
            sides.append(unit.get(unknowns))
        moved = {name for name, low, high in zip(unknowns, *sides[:2], strict=True) if low != high}
        assert moved <= {name for name in unknowns if known in declared[name]}
        exact = unit.fmu.getDirectionalDerivative(
            [unit.references[n] for n in unknowns], [unit.references[known]], [value]
        )
        difference = (sides[1] - sides[0]) / 2e-5
        assert np.all(np.abs(exact - difference) <= 1e-6 * (np.abs(difference) + np.abs(sides[2])) + 1e-9), (
            known
        )


@pytest.mark.parametrize(
    ("misuse", "words"),
    [
        (lambda u: u.step(), "may not be called"),
        (lambda u: u.start({"volume": -1}), "volume is -1, but must be above 0 m3"),
        (lambda u: u.start().set({"kla": float("nan")}), "kla was given no finite number"),
        (lambda u: u.start({"temperature": 288.15}).step(), "temperature is 288.15, but must be"),
        (lambda u: u.start().set({"outlet.Q": 1}), "nothing that can be set"),
        (lambda u: u.start().fmu.getReal([10**6]), "unknown value reference"),
        (lambda u: u.start().fmu.doStep(5, 1), "where the last step ended"),
        (lambda u: u.start().fmu.setFMUstate(ctypes.create_string_buffer(64)), "no state of this FMU"),
    ],
)
def test_misuse_is_refused_in_words(native_fmus, misuse, words):
    with driven(native_fmus["tank"]) as unit, pytest.raises(FMICallException):
        misuse(unit)
    assert words in unit.log[0]


def test_a_wrong_guid_is_refused(unit):
    first, unit.description.guid = unit.fmu.component, "{other}"
    assert unit.instantiate(None) is None
    assert "GUID" in unit.log[0]
    unit.fmu.component = first
