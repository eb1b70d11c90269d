"""The files of FMUs, from their equations. Each compiled library is kept by the digest of its source."""

import hashlib
import os
from collections.abc import Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor

from outfall.fmus import cache
from outfall.fmus.store import Runtime
from outfall.progress import Advance
from outfall_kit.export.archive import Files
from outfall_kit.export.compiler import Platform, this_platform, toolchain_identity
from outfall_kit.export.native import native_binary, native_sources
from outfall_kit.export.python_fmu import python_files
from outfall_kit.language.equations import Equations


def make_files(units: Sequence[tuple[Equations, Runtime]], advance: Advance) -> Iterator[Files]:
    """Each unit's FMU. The compiler works while the next is generated; `advance` counts both stages."""
    pool = ThreadPoolExecutor(os.cpu_count())
    try:
        jobs = []
        for equations, runtime in units:
            native = runtime == "native"
            files = native_sources(equations) if native else python_files(equations)
            platforms = [this_platform()] if native else []
            jobs.append(
                (files, [pool.submit(_binary, equations.name, files, target) for target in platforms])
            )
            advance(len(jobs))
        for done, (files, binaries) in enumerate(jobs, start=len(jobs) + 1):
            yield files | {path: content for binary in binaries for path, content in binary.result().items()}
            advance(done)
    finally:
        pool.shutdown(cancel_futures=True)


def _binary(name: str, files: Files, platform: Platform) -> Files:
    sources = b"".join(content for path, content in files.items() if path.startswith("sources/"))
    key = f"{name}-{platform.target}-{hashlib.sha256(toolchain_identity() + sources).hexdigest()[:16]}"
    entry = cache.find(key) or cache.store(
        key, native_binary(name, files, platform, cache.cache_folder() / "compiler")
    )
    return {path.relative_to(entry).as_posix(): path.read_bytes() for path in entry.glob("binaries/*/*")}
