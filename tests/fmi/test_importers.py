"""Every unit's FMU, alone on its start values, in hosts that we did not write or that have no Python."""

import os
import sys
from pathlib import Path

import fmpy
import numpy as np
import pytest
from fmpy.validation import validate_fmu

from outfall.fmus.cache import cache_folder
from outfall_kit.export.compiler import PLATFORMS, compile_library
from support.fmus import UNITS, driven
from support.tools import execute, need, need_linux

HOSTS = Path(__file__).parent / "hosts"
HEADERS = Path(fmpy.__file__).parent / "c-code"


def in_fmpy(file):
    """Rates at the start, and all variables after an hour."""
    with driven(file) as unit:
        rates = unit.start().get(unit.rates)
        unit.step(900, 4)
        return rates, unit.get([name for name in unit.references if name not in unit.rates])


def in_bare_host(command, file, folder, library, uri=None):
    rates, values = in_fmpy(file)
    guid = fmpy.read_model_description(file).guid
    uri = uri or (folder / "resources").as_uri()
    printed = execute(*command, library, guid, uri, len(values), len(rates)).stdout
    return np.split(np.array(printed.split(), dtype=float), [len(rates)]), (rates, values)


@pytest.mark.parametrize("name", UNITS)
def test_fmpy_validates_and_all_three_routes_agree(native_fmus, python_fmus, name):
    routes = [(native_fmus, "CoSimulation"), (native_fmus, "ModelExchange"), (python_fmus, "CoSimulation")]
    ends = []
    for fmus, kind in routes:
        assert validate_fmu(str(fmus[name])) == []
        rows = fmpy.simulate_fmu(fmus[name], fmi_type=kind, stop_time=21600, relative_tolerance=1e-8)
        assert rows["time"][-1] == 21600
        ends.append(tuple(rows[-1]))
    # Three solvers, each a hundred times tighter than this.
    assert ends[1] == pytest.approx(ends[0], rel=1e-6, abs=1e-6)
    assert ends[2] == pytest.approx(ends[0], rel=1e-6, abs=1e-6)


@pytest.fixture(scope="module")
def linux_host(tmp_path_factory):
    need_linux()
    need("gcc")
    host = tmp_path_factory.mktemp("host") / "host"
    execute("gcc", HOSTS / "bare_host.c", "-I", HEADERS, "-o", host, "-ldl")
    return [host]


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


def test_the_windows_build_runs_under_wine(native_fmus, windows_host, tmp_path):
    for name in UNITS:
        folder = Path(fmpy.extract(native_fmus[name], tmp_path / name / "é 100%"))
        library = tmp_path / f"{name}.dll"
        source = folder / "sources" / f"{name}.c"
        library.write_bytes(
            compile_library(source, PLATFORMS["win32", "x86_64"], cache_folder() / "compiler")
        )
        uri = (folder / "resources").as_uri().replace("file://", "file:///Z:")
        (rates, values), expected = in_bare_host(windows_host, native_fmus[name], folder, library, uri)
        assert rates == pytest.approx(expected[0], rel=0, abs=1e-12 * np.abs(expected[0]).max(initial=0))
        assert values == pytest.approx(expected[1], rel=1e-5, abs=1e-5)


@pytest.mark.parametrize("name", UNITS)
def test_libcosim_gets_the_same_digits(native_fmus, name):
    pytest.importorskip("libcosimpy")
    _, values = in_fmpy(native_fmus[name])
    printed = execute(sys.executable, HOSTS / "in_libcosim.py", native_fmus[name], len(values)).stdout
    assert np.array(printed.split(), dtype=float) == pytest.approx(values, rel=1e-12)
