"""The files of FMUs, from their equations. Each compiled library is kept by the digest of its source."""

import atexit
import hashlib
import os
import shutil
import tempfile
from collections.abc import Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from functools import cache as remembered
from pathlib import Path
from typing import Literal

from outfall.files import plain_folder
from outfall.fmus import cache
from outfall.fmus.fmu import Runtime
from outfall.fmus.store import check_runtime
from outfall.progress import Advance, task
from outfall_kit.errors import InputError
from outfall_kit.export.archive import Files, zipped
from outfall_kit.export.compiler import toolchain_identity
from outfall_kit.export.documentation import documentation_files
from outfall_kit.export.native import native_library, native_sources
from outfall_kit.export.platforms import Platform, all_platforms, placed, this_platform
from outfall_kit.export.python_fmu import python_files
from outfall_kit.language.equations import Equations

Platforms = Literal["this", "all"]


@dataclass(frozen=True)
class Build:
    """Which kind of FMU to make."""

    runtime: Runtime = "native"
    fmi: int = 2
    platforms: Platforms = "this"

    def __post_init__(self) -> None:
        check_runtime(self.runtime)
        if self.fmi not in (2, 3):
            raise InputError(f"FMI {self.fmi!r} is not offered. Choose 2 or 3.")
        if self.platforms not in ("this", "all"):
            raise InputError(f"'{self.platforms}' names no platforms. Choose 'this' or 'all'.")
        if self.runtime == "python" and (self.fmi == 3 or self.platforms == "all"):
            raise InputError("pythonfmu offers only FMI 2, on Windows and Linux. Use the native runtime.")

    @property
    def targets(self) -> list[Platform]:
        if self.runtime == "python":
            return []
        return all_platforms(self.fmi) if self.platforms == "all" else [this_platform()]


def make_archives(units: Sequence[Equations], build: Build, *, progress: bool) -> Iterator[bytes]:
    """Each unit as the contents of an .fmu file."""
    with task("Building FMUs", 2 * len(units), shown=progress) as advance:
        for equations, files in zip(units, make_files([(e, build) for e in units], advance), strict=True):
            yield zipped(files | documentation_files(equations))


def make_files(units: Sequence[tuple[Equations, Build]], advance: Advance) -> Iterator[Files]:
    """Each unit's FMU. The compiler works while the next is generated; `advance` counts both stages."""
    folder = _compiler_folder(cache.cache_folder())
    pool = ThreadPoolExecutor(os.cpu_count())
    try:
        jobs = []
        for equations, build in units:
            files = native_sources(equations, build.fmi) if build.targets else python_files(equations)
            compiling = {
                target: pool.submit(_library, equations.name, files, target, folder)
                for target in build.targets
            }
            jobs.append((equations.name, build.fmi, files, compiling))
            advance(len(jobs))
        for done, (name, fmi, files, compiling) in enumerate(jobs, start=len(jobs) + 1):
            yield files | placed(name, {target: job.result() for target, job in compiling.items()}, fmi)
            advance(done)
    finally:
        pool.shutdown(cancel_futures=True)


def library_of(name: str, source: bytes, platform: Platform) -> bytes:
    """Of one C file that is no FMU."""
    return native_library(
        name, {f"sources/{name}.c": source}, platform, _compiler_folder(cache.cache_folder())
    )


@remembered
def _compiler_folder(cache_folder: Path) -> Path:
    if "%" not in str(cache_folder):
        return cache_folder / "compiler"
    # The linker cannot write there, so its own cache lasts only as long as this process.
    folder = tempfile.mkdtemp(prefix="outfall-", dir=plain_folder())
    atexit.register(shutil.rmtree, folder, ignore_errors=True)
    return Path(folder)


def _library(name: str, files: Files, platform: Platform, compiler_folder: Path) -> bytes:
    sources = b"".join(content for path, content in files.items() if path.startswith("sources/"))
    key = f"{name}-{platform.name}-{hashlib.sha256(toolchain_identity() + sources).hexdigest()[:16]}"
    entry = cache.find(key) or cache.store(
        key, {"library": native_library(name, files, platform, compiler_folder)}
    )
    return (entry / "library").read_bytes()
