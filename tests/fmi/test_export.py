"""Whole plants in other people's masters and solvers."""

import json
import re
import sys
import zipfile
from dataclasses import replace
from pathlib import Path

import fmpy
import numpy as np
import pytest
from fmpy.validation import validate_fmu
from lxml import etree

import outfall
from outfall.master.simulation import started
from support.fmus import driven
from support.summaries import figures
from support.tools import execute, outfall_command

HOSTS = Path(__file__).parent / "hosts"
# The tolerance of an FMU whose host names none.
FMUS_OWN = 1e-6
MASTERS = {"libcosim": "libcosimpy", "ecos": "ecospy"}


def in_master(master, package, seconds, names):
    pytest.importorskip(MASTERS[master])
    step = step_of(package)
    command = (
        sys.executable,
        HOSTS / "in_other_master.py",
        master,
        package,
        step,
        round(seconds / step),
        *names,
    )
    printed = execute(*command, cwd=package.parent).stdout.partition("values")[2].split()
    return dict(zip(names, map(float, printed), strict=False))


def step_of(package):
    return float(re.search(rb'baseStepSize="(.*?)"', zipfile.ZipFile(package).read("SystemStructure.ssd"))[1])


def edited_package(package, path, *changes):
    with zipfile.ZipFile(package) as old, zipfile.ZipFile(path, "w") as new:
        for name in old.namelist():
            content = old.read(name)
            for pattern, replacement in changes if name.endswith(".ssd") else ():
                content, count = re.subn(pattern, replacement, content)
                assert count
            new.writestr(name, content)
    return path


def test_the_system_package_in_two_other_masters(bsm1, weather, tmp_path):
    package = tmp_path / "plant.ssp"
    outfall_command(
        "export", "bsm1", "--set", "tank4.kla=200", "--influent", weather["dry"], "--out", package
    )
    structure = etree.fromstring(zipfile.ZipFile(package).read("SystemStructure.ssd"))
    etree.XMLSchema(
        file=Path(fmpy.__file__).parent / "ssp/schema/SystemStructureDescription.xsd"
    ).assertValid(structure)
    plant = bsm1.with_values({"tank4.kla": 200})
    ours = {
        k: v for k, v in figures(plant.run(weather["dry"])).items() if k.startswith(("effluent", "cost.npv"))
    }

    changed = edited_package(
        package,
        tmp_path / "changed.ssp",
        (rb'(name="kla">\s*<ssv:Real value=)"84.0"', rb'\1"150"'),
    )
    for master in MASTERS:
        assert in_master(master, package, 14 * 86400, list(ours)) == pytest.approx(ours, rel=2e-3)
        assert in_master(master, changed, 60, ["tank5.aeration_power"]) == pytest.approx(
            {"tank5.aeration_power": 8 / 1800 * 1333 * 150 / 24}
        )

    # With no extrapolation, libcosim does just what the Jacobi mode does. Ecos reads its outputs again
    # after setting inputs, so what passes straight through a unit shows there a step earlier.
    holding = (rb'(name="extrapolate_inputs">\s*<ssv:Real value=)"1.0"', rb'\1"0"')
    held = edited_package(package, tmp_path / "held.ssp", holding)
    usual = plant._protocol(weather["dry"], None, None, None)
    protocol = replace(usual, scheme="jacobi", asked_tolerance=FMUS_OWN)
    names, step = ["effluent.S_NH", "effluent.Q", "effluent.TSS"], step_of(package)
    with started(plant._flowsheet, protocol, progress=False) as start:
        for taken in range(1000):
            start.stepper.step(taken * step, step)
        jacobi = {name: start.stepper.read_all()[name] for name in names}
    assert in_master("libcosim", held, 1000 * step, names) == pytest.approx(jacobi, rel=1e-9)


def test_the_jacobi_mode_shows_the_cost_of_held_inputs(bsm1, weather):
    """Each unit delays a recycle by a step, which acts as extra tank volume."""
    held, usual = (bsm1.run(weather["dry"], jacobi=jacobi).summary for jacobi in (True, False))
    assert held["run"]["jacobi"]
    assert held["effluent"]["mean"]["S_NH"] < 0.95 * usual["effluent"]["mean"]["S_NH"]


def test_the_whole_plant_as_one_fmu(bsm1, one_day, tmp_path):
    file = tmp_path / "my plant.fmu"
    bsm1.export(file, one_day)
    assert validate_fmu(str(file)) == []
    ours = bsm1.run(one_day, fused=True)
    expected = {name: figures(ours)[name] for name in ("effluent.mean.S_NH", "criteria.OCI", "cost.npv")}
    expected |= ours.timeseries.iloc[-1][["effluent.Q", "effluent.S_NH"]].to_dict()
    for kind in ("CoSimulation", "ModelExchange"):
        last = fmpy.simulate_fmu(file, fmi_type=kind, output=list(expected), relative_tolerance=1e-7)[-1]
        assert last["time"] == 86400
        assert {name: last[name] for name in expected} == pytest.approx(expected, rel=1e-4)


@pytest.fixture(scope="module", params=[2, 3])
def open_plant(request, bsm1, tmp_path_factory):
    file = tmp_path_factory.mktemp("plant") / "plant.fmu"
    bsm1.export(file, fmi=request.param)
    return file


def test_without_an_influent_it_is_an_input_and_the_plant_is_steady(bsm1, open_plant):
    assert validate_fmu(str(open_plant)) == []
    with driven(open_plant) as plant:
        assert {"influent.Q", "influent.S_NH", "tank3.kla"} <= set(plant.inputs)
        plant.start().step(86400)
        assert plant["effluent.S_NH"] == pytest.approx(1.733331, rel=1e-6)
        plant.set({"influent.Q": 20000, "settler.area": 600})
        plant.step()
        assert plant["effluent.Q"] == 20000 - 385
        assert round(plant["cost.items.settler.investment"]) == 201160


def test_its_two_interfaces_agree_under_fmpy(open_plant):
    options = {"start_values": {"influent.Q": 25000}, "stop_time": 21600, "relative_tolerance": 1e-7}
    options["output"] = ["effluent.S_NH", "effluent.TSS", "cost.npv"]
    stepped, exchanged = (
        tuple(fmpy.simulate_fmu(open_plant, fmi_type=kind, **options)[-1])
        for kind in ("CoSimulation", "ModelExchange")
    )
    assert stepped[1] > 2.5
    assert exchanged == pytest.approx(stepped, rel=1e-4)


@pytest.mark.parametrize("name", ["tank", "takacs_settler", "cost_accumulator", "plant"])
def test_model_exchange_under_casadi(fmus_by_version, open_plant, tmp_path, name):
    pytest.importorskip("casadi")
    version = int(fmpy.read_model_description(open_plant, validate=False).fmiVersion[0])
    file = open_plant if name == "plant" else fmus_by_version[version][name]
    inputs = {"influent.Q": 25000, "tank5.kla": 150} if name == "plant" else {}
    command = sys.executable, HOSTS / "in_casadi.py", fmpy.extract(file, tmp_path), 21600, json.dumps(inputs)
    theirs = json.loads(execute(*command).stdout.splitlines()[-1])
    with driven(file) as unit:
        before = unit.start(inputs, tolerance=1e-8).get(unit.states)
        ours = unit.step(21600)[-len(before) :]
    assert not np.allclose(ours, before, rtol=0.01)
    assert theirs == pytest.approx(dict(zip(unit.states, ours, strict=True)), rel=1e-4, abs=1e-4)


def test_extrapolation_follows_a_ramp_but_not_a_jump(native_fmus, python_fmus):
    for fmus in (native_fmus, python_fmus):
        signal = np.array(
            [(60.0 * k, flow) for k, flow in enumerate([90, 80, 70, 60, 60, 900, 900, 50, 20, 5, 5])]
        )
        inputs = np.rec.fromarrays(signal.T, names=["time", "inlet.Q"])
        start = {"extrapolate_inputs": 1}
        rows = fmpy.simulate_fmu(
            fmus["pump"], input=inputs, start_values=start, stop_time=600, output_interval=60
        )
        assert rows["outlet.Q"][1:] == pytest.approx([90, 80, 60, 50, 60, 900, 900, 50, 0, 0], abs=1e-9)


def test_modelica_from_the_command_line(tmp_path):
    outfall_command("export", "bsm1", "--out", tmp_path / "Plant.mo")
    assert "package Plant" in (tmp_path / "Plant.mo").read_text("utf-8")


@pytest.mark.parametrize(
    ("name", "options", "words"), [("a.zip", {}, "end the name"), ("a.ssp", {"fmi": 3}, "FMI 2")]
)
def test_what_cannot_be_exported_is_refused(bsm1, tmp_path, name, options, words):
    with pytest.raises(outfall.InputError, match=words):
        bsm1.export(tmp_path / name, **options)
