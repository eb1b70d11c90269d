"""The native FMU: generated C and the shared runtime, for Co-Simulation and Model Exchange."""

import tempfile
from pathlib import Path

from outfall_kit.export.archive import Files, content_guid, table_files
from outfall_kit.export.c_source import c_source
from outfall_kit.export.compiler import RUNTIME, Platform, compile_library
from outfall_kit.export.model_description import native_description
from outfall_kit.language.equations import Equations

GUID_TO_COME = "{guid to come}"


def native_sources(equations: Equations) -> Files:
    """All of the FMU but its binary."""
    files = {f"sources/{path.name}": path.read_bytes() for path in sorted((RUNTIME / "c").glob("*.h"))}
    generated = {
        f"sources/{equations.name}.c": c_source(equations, GUID_TO_COME).encode(),
        "modelDescription.xml": native_description(equations, GUID_TO_COME),
    }
    guid = content_guid(*files.values(), *generated.values())
    files |= {name: text.replace(GUID_TO_COME.encode(), guid.encode(), 1) for name, text in generated.items()}
    return files | table_files(equations)


def native_binary(name: str, files: Files, platform: Platform, compiler_cache: Path) -> Files:
    """The binary for `native_sources`. It needs no SymPy, so several may be compiled at once."""
    with tempfile.TemporaryDirectory(prefix="outfall-", ignore_cleanup_errors=True) as scratch:
        for path, content in files.items():
            if path.startswith("sources/"):
                Path(scratch, Path(path).name).write_bytes(content)
        library = compile_library(Path(scratch, f"{name}.c"), platform, compiler_cache)
    return {f"binaries/{platform.folder}/{name}{platform.suffix}": library}
