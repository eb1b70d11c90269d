"""What is in the FMU files, on every platform. The macOS and ARM Windows libraries are inspected, not run."""

import re
import struct
import sys
import zipfile
from pathlib import Path

import fmpy
import pytest
from lxml import etree

import outfall
from outfall.fmus.cache import cache_folder
from support.fmus import UNITS, VARIED_UNITS, driven
from support.tools import execute, need, need_linux

FMPY = Path(fmpy.__file__).parent
ROOT = Path(__file__).parents[2]
FOLDERS = {
    2: {"win64", "linux64", "darwin64", "aarch64-linux", "aarch64-darwin"},
    3: {
        f"{machine}-{system}"
        for machine in ("x86_64", "aarch64")
        for system in ("windows", "linux", "darwin")
    },
}
# Written out here, so that a slip in the exporter's own list would show.
RESERVED = {
    "flow",
    "stream",
    "input",
    "output",
    "in",
    "end",
    "model",
    "type",
    "initial",
    "der",
    "loop",
    "each",
}
RESERVED |= {"time", "logLevel", "debugLogging", "nextEventTime", "fmi_x"}


def fmi_functions(version):
    header = (FMPY / "c-code" / f"fmi{version}Functions.h").read_text()
    return set(re.findall(rf"FMI{version}_Export \w+\s+(\w+);", header))


@pytest.fixture(scope="module", params=[2, 3])
def everywhere(request, tmp_path_factory):
    """The version, and each unit's folder: several units in FMI 2, and two in FMI 3."""
    folder, version = tmp_path_factory.mktemp("all"), request.param
    if version == 2:
        built = request.getfixturevalue("portable_fmus")
    else:
        built = outfall.build(["influent", "takacs_settler"], out=folder, fmi=3, platforms="all")
    return version, [Path(fmpy.extract(file, folder / name)) for name, file in built.items()]


def check_linux(library, version):
    need("readelf")
    listing = execute("readelf", "--wide", "--dynamic", "--dyn-syms", library).stdout
    assert set(re.findall(r"NEEDED.*\[(.*)\]", listing)) <= {"libc.so.6", "libm.so.6", "libdl.so.2"}
    symbols = re.findall(r"(GLOBAL|WEAK) +DEFAULT +(\w+) (\S+)", listing)
    assert {name for _, section, name in symbols if section != "UND"} == fmi_functions(version)
    for name in (name for binding, section, name in symbols if (binding, section) == ("GLOBAL", "UND")):
        assert tuple(map(int, name.partition("@GLIBC_")[2].split("."))) <= (2, 17), name


def check_windows(library, version):
    image = library.read_bytes()
    (machine,) = struct.unpack_from("<H", image, struct.unpack_from("<I", image, 0x3C)[0] + 4)
    assert machine == (0xAA64 if "aarch64" in library.parent.name else 0x8664)
    imported = {name.decode().lower() for name in re.findall(rb"\0(\w+\.dll)(?=\0)", image)}
    assert imported - {library.name} <= {"ucrtbase.dll", "kernel32.dll"}
    if machine == 0x8664:
        need("x86_64-w64-mingw32-objdump")
        names = execute("x86_64-w64-mingw32-objdump", "-p", library).stdout.partition(
            "[Ordinal/Name Pointer]"
        )[2]
        assert set(re.findall(r"\[ *\d+\] (\w+)", names.partition("\n\n")[0])) == fmi_functions(version)


def check_macos(image, version):
    """Returns the processors that the library holds."""
    if image[:4] == b"\xca\xfe\xba\xbe":
        slices = [struct.unpack_from(">5I", image, 8 + 20 * k) for k in range(image[7])]
        return {cpu for *_, at, size, _ in slices for cpu in check_macos(image[at : at + size], version)}
    magic, processor, _, kind, count = struct.unpack_from("<5I", image)
    assert (magic, kind) == (0xFEEDFACF, 6)
    commands, at = {}, 32
    for _ in range(count):
        command, size = struct.unpack_from("<2I", image, at)
        commands.setdefault(command, []).append(image[at : at + size])
        at += size
    symbols, needs, build_version, signature = 0x2, 0xC, 0x32, 0x1D
    assert [entry[24:].rstrip(b"\0") for entry in commands[needs]] == [b"/usr/lib/libSystem.B.dylib"]
    assert struct.unpack_from("<I", commands[build_version][0], 12)[0] == 11 << 16
    table, count, names, _ = struct.unpack_from("<4I", commands[symbols][0], 8)
    entries = [struct.unpack_from("<IB", image, table + 16 * k) for k in range(count)]
    exported = {
        image[names + at : image.index(0, names + at)].decode() for at, kind in entries if kind == 0x0F
    }
    assert {name[1:] for name in exported - {"__mh_dylib_header", "___dso_handle"}} == fmi_functions(version)
    arm = processor == 0x0100000C
    assert signature in commands or not arm
    return {"aarch64" if arm else "x86_64"}


def test_each_library_exports_fmi_alone_and_needs_only_an_old_c_runtime(everywhere):
    version, folders = everywhere
    for folder in folders:
        libraries = list(folder.glob("binaries/*/*"))
        assert sorted(library.parent.name for library in libraries) == sorted(FOLDERS[version])
        for library in libraries:
            assert library.stem == folder.name
            if library.suffix == ".dylib":
                wanted = (
                    {"x86_64", "aarch64"} if library.parent.name == "darwin64" else {library.parent.name[:-7]}
                )
                assert check_macos(library.read_bytes(), version) == wanted
            else:
                (check_linux if library.suffix == ".so" else check_windows)(library, version)


def test_the_same_input_gives_the_same_bytes(tmp_path, comma_locale):
    """Compiled again, with other hash seeds and in a locale with decimal commas."""
    here = outfall.build("tank", out=tmp_path / "here", platforms="all")["tank"]
    script = "import locale, outfall; locale.setlocale(locale.LC_ALL, '')\n"
    script += "outfall.build('tank', out='.', platforms='all')"
    elsewhere = [*comma_locale, "PYTHONHASHSEED=7", f"OUTFALL_CACHE={tmp_path / 'cache'}"]
    (tmp_path / "cache").mkdir()
    (tmp_path / "cache/compiler").symlink_to(cache_folder() / "compiler")
    execute("env", *elsewhere, sys.executable, "-c", script, cwd=tmp_path)
    assert (tmp_path / "tank.fmu").read_bytes() == here.read_bytes()


@pytest.mark.parametrize("version", [2, 3])
@pytest.mark.parametrize("name", UNITS)
def test_names_units_licence_and_page(fmus_by_version, name, version):
    file = fmus_by_version[version][name]
    description = fmpy.read_model_description(file)
    variables = [variable for variable in description.modelVariables if variable.causality != "independent"]
    assert not RESERVED & {variable.name for variable in variables}
    assert {v.unit for v in variables if v.unit} <= {unit.name for unit in description.unitDefinitions}
    with zipfile.ZipFile(file) as archive:
        assert archive.read("documentation/licenses/license.txt") == (ROOT / "LICENSE").read_bytes()
        page = etree.HTML(archive.read("documentation/index.html"))
        assert f"sources/{name}.c" in archive.namelist()
    shown = [line.partition(" = ")[0] for line in page.findtext(".//pre").splitlines()]
    assert {output.variable.name for output in description.outputs} <= set(shown)
    assert {f"d {rate.variable.derivative.name} / dt" for rate in description.derivatives} <= set(shown)


def test_streams_are_terminals(fmus_by_version):
    with zipfile.ZipFile(fmus_by_version[3]["splitter"]) as archive:
        terminals = etree.fromstring(archive.read("terminalsAndIcons/terminalsAndIcons.xml"))
        building = etree.fromstring(archive.read("sources/buildDescription.xml"))
    etree.XMLSchema(file=FMPY / "schema/fmi3/fmi3TerminalsAndIcons.xsd").assertValid(terminals)
    etree.XMLSchema(file=FMPY / "schema/fmi3/fmi3BuildDescription.xsd").assertValid(building)
    with driven(fmus_by_version[3]["splitter"]) as splitter:
        streams = {name for name in splitter.references if "." in name}
    assert [terminal.get("name") for terminal in terminals.iter("Terminal")] == ["inlet", "side", "rest"]
    assert {member.get("variableName") for member in terminals.iter("TerminalMemberVariable")} == streams


@pytest.mark.parametrize("version", [2, 3])
def test_sources_link_into_one_program_that_survives_abuse(fmus_by_version, tmp_path, version):
    """Under the address and undefined-behaviour sanitizers."""
    need_linux()
    need("gcc")
    flags = [
        "-fsanitize=address,undefined",
        "-fno-sanitize-recover=all",
        "-I",
        FMPY / "c-code",
        f"-DVERSION={version}",
    ]
    # FMPy's copy of the FMI 2 header has the standard's function prefix taken out.
    header = (FMPY / "c-code/fmi2Functions.h").read_text()
    prefixing = "#define JOIN(a, b) a##b\n#define PASTE(a, b) JOIN(a, b)\n"
    prefixing += "#define fmi2FullName(name) PASTE(FMI2_FUNCTION_PREFIX, name)"
    (tmp_path / "fmi2Functions.h").write_text(re.sub(r"#define fmi2FullName.*", prefixing, header))
    sources, calls = [], []
    # The units differ in what they generate, and the versions only in the shared runtime.
    names = VARIED_UNITS if version == 2 else ["influent", "tank", "dosing_law"]
    for name in names:
        file = fmus_by_version[version][name]
        folder = Path(fmpy.extract(file, tmp_path / name))
        source = tmp_path / f"{name}.c"
        included = folder / "sources" / f"{name}.c", Path(__file__).parent / "hosts" / "abuse.h"
        source.write_text(
            f"#define ABUSE abuse_{name}\n" + "".join(f'#include "{path}"\n' for path in included)
        )
        sources.append(source)
        calls.append(f'void abuse_{name}(const char *); abuse_{name}("{folder}/resources");')
    (tmp_path / "main.c").write_text(f"int main(void) {{ {' '.join(calls)} }}")
    execute(
        "gcc", "-I", tmp_path, *flags, *sources, tmp_path / "main.c", "-o", tmp_path / "abuse", "-lm", "-ldl"
    )
    counts = [tuple(map(int, line.split())) for line in execute(tmp_path / "abuse").stdout.splitlines()]
    assert len(counts) == len(names)
    assert all(steps > 20 and refusals > 200 for steps, refusals in counts)


def test_libraries_loaded_globally_keep_to_their_own_code(native_fmus, tmp_path):
    need_linux()
    script = """
import ctypes, os, sys, fmpy
files = sys.argv[1:]
alone = [fmpy.simulate_fmu(file, stop_time=900)[-1] for file in files]
folders = [fmpy.extract(file, os.path.abspath(os.path.basename(file))) for file in files]
for folder in folders:
    name = fmpy.read_model_description(folder).modelName
    ctypes.CDLL(f"{folder}/binaries/linux64/{name}.so", ctypes.RTLD_GLOBAL)
assert [fmpy.simulate_fmu(str(folder), stop_time=900)[-1] for folder in folders] == alone
"""
    execute(sys.executable, "-c", script, *native_fmus.values(), cwd=tmp_path)
