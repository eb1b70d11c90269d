"""Compiles an FMU's C source with the compiler in the `ziglang` wheel, so users need none."""

import os
import subprocess
from importlib.metadata import version
from importlib.util import find_spec
from pathlib import Path

from outfall_kit.errors import SimulationError
from outfall_kit.export.platforms import Platform
from outfall_kit.export.printers import MATH_FUNCTIONS

RUNTIME = Path(__file__).parent.parent / "runtime"
# No contraction into fused multiply-adds, so that every processor rounds alike.
FLAGS = ["-std=c99", "-O2", "-g0", "-ffp-contract=off", "-fno-math-errno"]
FLAGS += ["-DFMI2_OVERRIDE_FUNCTION_PREFIX", "-DFMI3_OVERRIDE_FUNCTION_PREFIX"]
WINDOWS_IMPORTS = {
    "ucrtbase": (
        *MATH_FUNCTIONS,
        *(
            "exp2",
            "cbrt",
            "fabs",
            "calloc",
            "free",
            "memcpy",
            "memmove",
            "memset",
            "memcmp",
            "memchr",
        ),
        *("strcmp", "strlen", "_wfopen", "fread", "fclose"),
    ),
    "kernel32": ("MultiByteToWideChar", "WideCharToMultiByte", "GetModuleFileNameW"),
}


def toolchain_identity() -> bytes:
    """Changes whenever the same source might compile to another library."""
    own = Path(__file__).read_bytes() + (RUNTIME / "windows_startup.c").read_bytes()
    return own + version("ziglang").encode()


def compile_library(source: Path, target: Platform, compiler_cache: Path) -> bytes:
    """The shared library of `source`. The folder of `source` is used as scratch space."""
    folder, library = source.parent, source.stem + target.suffix
    environment = {"ZIG_GLOBAL_CACHE_DIR": str(compiler_cache), "ZIG_LOCAL_CACHE_DIR": str(folder / "zig")}

    def zig(*arguments: str) -> None:
        command = [str(_package("ziglang") / "zig"), *arguments]
        done = subprocess.run(command, cwd=folder, env=os.environ | environment, capture_output=True)
        if done.returncode:
            report = done.stderr.decode(errors="replace").strip()[-2000:]
            raise SimulationError(f"The C compiler failed on {source.name}:\n{report}")

    compile_ = ["cc", "-target", target.target, *FLAGS, "-I", str(_package("fmpy") / "c-code")]
    if target.suffix != ".dll":
        zig(
            *compile_,
            "-shared",
            "-fPIC",
            "-fvisibility=hidden",
            "-s",
            source.name,
            "-o",
            library,
            "-lm",
            "-ldl",
        )
        return (folder / library).read_bytes()

    # Linking by hand skips zig's build of the MinGW runtime, which takes minutes.
    bare = [*compile_, "-c", "-fno-stack-protector", "-fno-sanitize=all"]
    zig(*bare, source.name, "-o", "model.obj")
    zig(*bare, str(RUNTIME / "windows_startup.c"), "-o", "startup.obj")
    for name, functions in WINDOWS_IMPORTS.items():
        (folder / f"{name}.def").write_text("\n".join([f"LIBRARY {name}.dll", "EXPORTS", *functions]))
        zig(
            "dlltool",
            "-m",
            "arm64" if target.machine == "aarch64" else "i386:x86-64",
            "-d",
            f"{name}.def",
            "-l",
            f"{name}.lib",
        )
    inputs = ["model.obj", "startup.obj", *(f"{name}.lib" for name in WINDOWS_IMPORTS)]
    zig(
        "lld-link",
        "-dll",
        "-nodefaultlib",
        "-lldmingw",
        "-Brepro",
        "-entry:start",
        f"-out:{library}",
        *inputs,
    )
    return (folder / library).read_bytes()


def _package(name: str) -> Path:
    spec = find_spec(name)
    if spec is None or spec.origin is None:
        raise SimulationError(f"The package '{name}' is missing. Install Outfall again with pip.")
    return Path(spec.origin).parent
