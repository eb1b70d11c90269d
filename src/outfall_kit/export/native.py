"""The native FMU: generated C and the shared runtime, for Co-Simulation and Model Exchange."""

import tempfile
from pathlib import Path
from xml.etree.ElementTree import Element, SubElement

from outfall_kit.errors import OutfallError
from outfall_kit.export.archive import Files, content_guid, table_files
from outfall_kit.export.c_source import c_source
from outfall_kit.export.compiler import RUNTIME, compile_library
from outfall_kit.export.model_description import native_description, xml_bytes
from outfall_kit.export.platforms import Platform
from outfall_kit.language.equations import Equations

GUID_TO_COME = "{guid to come}"


def native_sources(equations: Equations, fmi: int) -> Files:
    """All of the FMU but its libraries."""
    files = {f"sources/{path.name}": path.read_bytes() for path in sorted((RUNTIME / "c").glob("*.h"))}
    generated = {
        f"sources/{equations.name}.c": c_source(equations, GUID_TO_COME, fmi).encode(),
        "modelDescription.xml": native_description(equations, GUID_TO_COME, fmi),
    }
    guid = content_guid(*files.values(), *generated.values())
    files |= {name: text.replace(GUID_TO_COME.encode(), guid.encode(), 1) for name, text in generated.items()}
    if fmi == 3:
        files["sources/buildDescription.xml"] = _build_description(equations.name)
        if equations.inlets or equations.outlets:
            files["terminalsAndIcons/terminalsAndIcons.xml"] = _terminals(equations)
    return files | table_files(equations)


def native_library(name: str, files: Files, platform: Platform, compiler_folder: Path) -> bytes:
    """The library of `native_sources`. It needs no SymPy, so several may be compiled at once."""
    try:
        compiler_folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise OutfallError(
            f"{compiler_folder} cannot be made ({error.strerror}). Set OUTFALL_CACHE to another folder."
        ) from None
    with tempfile.TemporaryDirectory(
        prefix="build-", dir=compiler_folder, ignore_cleanup_errors=True
    ) as scratch:
        for path, content in files.items():
            if path.startswith("sources/"):
                Path(scratch, Path(path).name).write_bytes(content)
        return compile_library(Path(scratch, f"{name}.c"), platform, compiler_folder)


def _build_description(name: str) -> bytes:
    root = Element("fmiBuildDescription", fmiVersion="3.0")
    sources = SubElement(
        SubElement(root, "BuildConfiguration", modelIdentifier=name), "SourceFileSet", language="C99"
    )
    SubElement(sources, "SourceFile", name=f"{name}.c")
    return xml_bytes(root)


def _terminals(equations: Equations) -> bytes:
    """A stream flows one way, so its members are plain signals, and plug into those of the same name."""
    root = Element("fmiTerminalsAndIcons", fmiVersion="3.0")
    terminals = SubElement(root, "Terminals")
    for port, members in (equations.inlets | equations.outlets).items():
        terminal = SubElement(terminals, "Terminal", name=port, matchingRule="plug")
        for member in members:
            names = {"variableName": f"{port}.{member}", "memberName": member, "variableKind": "signal"}
            SubElement(terminal, "TerminalMemberVariable", names)
    return xml_bytes(root)
