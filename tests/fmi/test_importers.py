"""Every unit's FMU, alone on its start values, in hosts that we did not write or that have no Python."""

import os
import shutil
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import fmpy
import numpy as np
import pytest
from fmpy.validation import validate_fmu

from outfall.fmus.cache import cache_folder
from outfall.fmus.making import library_of
from outfall.master.relay import SOURCE
from outfall_kit.export.compiler import compile_library
from outfall_kit.export.platforms import Platform
from support.fmus import UNITS, VARIED_UNITS, driven
from support.tools import execute, need, need_linux

HOSTS = Path(__file__).parent / "hosts"
HEADERS = Path(fmpy.__file__).parent / "c-code"


def in_fmpy(file):
    """Rates at the start, and all variables after an hour."""
    with driven(file) as unit:
        rates = unit.start().get(unit.rates)
        unit.step(900, 4)
        return rates, unit.get(
            [name for name in unit.references if name not in (*unit.rates, "extrapolate_inputs")]
        )


def printed_by(host, file, folder, library, uri=None, mark="."):
    """`mark` is the decimal mark that the host must still be using when it prints."""
    description = fmpy.read_model_description(file, validate=False)
    n_states = len(description.derivatives)
    counts = len(description.modelVariables) - n_states - 1, n_states
    uri = (folder / "resources").as_uri() if uri is None else uri
    *numbers, half = execute(*host, library, description.guid, uri, *counts).stdout.split()
    assert half == f"0{mark}5"
    return [float(number.replace(mark, ".")) for number in numbers]


def in_bare_host(host, file, folder, library, uri=None):
    rates, values = in_fmpy(file)
    return np.split(np.array(printed_by(host, file, folder, library, uri)), [len(rates)]), (rates, values)


@pytest.mark.parametrize("name", UNITS)
def test_fmpy_validates_and_all_routes_agree(fmus_by_version, python_fmus, name):
    routes = [(fmus, kind) for fmus in fmus_by_version.values() for kind in ("CoSimulation", "ModelExchange")]
    routes.append((python_fmus, "CoSimulation"))
    ends = []
    for fmus, kind in routes:
        assert validate_fmu(str(fmus[name])) == []
        rows = fmpy.simulate_fmu(fmus[name], fmi_type=kind, stop_time=21600, relative_tolerance=1e-8)
        assert rows["time"][-1] == 21600
        ends.append(tuple(rows[-1]))
    # Three solvers, each a hundred times tighter than this.
    for end in ends[1:]:
        assert end == pytest.approx(ends[0], rel=1e-6, abs=1e-6)


@pytest.fixture(scope="module")
def linux_host(tmp_path_factory):
    need_linux()
    need("gcc")
    host = tmp_path_factory.mktemp("host") / "host"
    execute("gcc", HOSTS / "bare_host.c", "-I", HEADERS, "-o", host, "-ldl")
    return ["env", "LC_ALL=C", host]


@pytest.fixture(scope="module")
def windows_host(tmp_path_factory):
    need("wine", "x86_64-w64-mingw32-gcc")
    host = tmp_path_factory.mktemp("host") / "host.exe"
    execute("x86_64-w64-mingw32-gcc", HOSTS / "bare_host.c", "-I", HEADERS, "-o", host)
    wine = ["env", f"WINEPREFIX={host.parent / 'wine'}", "WINEDEBUG=-all", "LC_ALL=C.UTF-8"]
    # A server that stays up saves seconds on every start.
    (host.parent / "wine").mkdir()
    os.spawnvp(os.P_WAIT, "env", [*wine, "wineserver", "--persistent"])
    os.spawnvp(os.P_WAIT, "env", [*wine, "WINEDLLOVERRIDES=mscoree,mshtml=", "wine", "wineboot"])
    yield [*wine, "wine", host]
    execute(*wine, "wineserver", "--kill")


@pytest.mark.parametrize("name", UNITS)
def test_a_bare_c_host_gets_the_same_digits(native_fmus, linux_host, tmp_path, name):
    fmpy.extract(native_fmus[name], tmp_path)
    found, expected = in_bare_host(
        linux_host, native_fmus[name], tmp_path, tmp_path / f"binaries/linux64/{name}.so"
    )
    np.testing.assert_array_equal(np.concatenate(found), np.concatenate(expected))


@pytest.fixture(scope="module")
def arm_host(tmp_path_factory):
    need("qemu-aarch64")
    host = tmp_path_factory.mktemp("host") / "host"
    compiler = [sys.executable, "-m", "ziglang", "cc", "-target", Platform("aarch64", "linux").target]
    cache = {"ZIG_GLOBAL_CACHE_DIR": cache_folder() / "compiler", "ZIG_LOCAL_CACHE_DIR": host.parent}
    execute(*compiler, "-O1", HOSTS / "bare_host.c", "-I", HEADERS, "-o", host, "-ldl", env_changes=cache)
    return ["qemu-aarch64", "-L", "/usr/aarch64-linux-gnu", host]


@pytest.mark.parametrize("system", ["windows", "arm"])
def test_other_systems_give_the_linux_result(request, portable_fmus, tmp_path, system):
    host = request.getfixturevalue(f"{system}_host")
    for name, file in portable_fmus.items():
        folder = Path(fmpy.extract(file, tmp_path / name))
        (library,) = folder.glob(f"binaries/{'win64' if system == 'windows' else 'aarch64-linux'}/*")
        locations = [(folder / "resources").as_uri()]
        if (folder / "resources").exists():
            locations += ["", shutil.copytree(folder / "resources", folder / "é 100%").as_uri()]
        for location in locations:
            location = location.replace("file://", "file:///Z:" if system == "windows" else "file://")
            assert_as_on_linux(*in_bare_host(host, file, folder, library, location))


def test_every_other_unit_runs_under_wine(native_fmus, windows_host, tmp_path):
    """A unit's own functions may be more than a library for Windows is linked with."""

    def compiled(name):
        source = Path(fmpy.extract(native_fmus[name], tmp_path / name)) / f"sources/{name}.c"
        library = compile_library(source, Platform("x86_64", "windows"), cache_folder() / "compiler")
        (tmp_path / name / "unit.dll").write_bytes(library)
        return name

    with ThreadPoolExecutor(2) as pool:
        for name in pool.map(compiled, [name for name in UNITS if name not in VARIED_UNITS]):
            folder = tmp_path / name
            place = (folder / "resources").as_uri().replace("file://", "file:///Z:")
            assert_as_on_linux(
                *in_bare_host(windows_host, native_fmus[name], folder, folder / "unit.dll", place)
            )


def test_a_fused_plant_runs_under_wine(bsm1, windows_host, tmp_path):
    """Every run needs one, and only it has stack frames of more than a page."""
    bsm1.export(tmp_path / "plant.fmu")
    folder = Path(fmpy.extract(tmp_path / "plant.fmu", tmp_path / "plant"))
    library = compile_library(
        folder / "sources/plant.c", Platform("x86_64", "windows"), cache_folder() / "compiler"
    )
    (folder / "plant.dll").write_bytes(library)
    assert_as_on_linux(*in_bare_host(windows_host, tmp_path / "plant.fmu", folder, folder / "plant.dll"))


def test_the_masters_relay_runs_under_wine(windows_host, tmp_path):
    (tmp_path / "relay.dll").write_bytes(
        library_of("relay", SOURCE.read_bytes(), Platform("x86_64", "windows"))
    )
    execute("x86_64-w64-mingw32-gcc", HOSTS / "relay_host.c", "-o", tmp_path / "host.exe")
    assert execute(*windows_host[:-1], "host.exe", "relay.dll", cwd=tmp_path).stdout.split() == [
        "360",
        "1080",
        "3",
    ]


def assert_as_on_linux(found, expected):
    assert found[0] == pytest.approx(expected[0], rel=0, abs=1e-12 * np.abs(expected[0]).max(initial=0))
    # Ten times the solver's tolerance.
    assert found[1] == pytest.approx(expected[1], rel=1e-5, abs=1e-5)


@pytest.mark.parametrize("name", UNITS)
def test_two_hosts_in_one_folder_with_decimal_commas(native_fmus, linux_host, comma_locale, tmp_path, name):
    fmpy.extract(native_fmus[name], tmp_path)
    before = sorted(tmp_path.rglob("*"))
    host = ["env", "-C", tmp_path, *comma_locale, linux_host[-1]]
    with ThreadPoolExecutor(2) as pool:
        arguments = host, native_fmus[name], tmp_path, tmp_path / f"binaries/linux64/{name}.so"
        runs = [pool.submit(printed_by, *arguments, mark=",") for _ in range(2)]
    assert runs[0].result() == runs[1].result() == printed_by(linux_host, *arguments[1:])
    assert sorted(tmp_path.rglob("*")) == before


@pytest.mark.parametrize("name", UNITS)
def test_libcosim_gets_the_same_digits(native_fmus, name):
    pytest.importorskip("libcosimpy")
    _, values = in_fmpy(native_fmus[name])
    printed = execute(sys.executable, HOSTS / "in_libcosim.py", native_fmus[name], len(values)).stdout
    assert np.array(printed.split(), dtype=float) == pytest.approx(values, rel=1e-12)
