"""The resources folder that an instance is given."""

import os
import shutil
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from outfall.fmus.fmu import Fmu
from outfall.master.calls import Array
from outfall_kit.errors import SimulationError
from outfall_kit.tables import encode_table, table_file


@contextmanager
def resources_of(fmu: Fmu, influent: Array) -> Iterator[Path]:
    """The FMU's own, or a copy: with `influent` as its table, or in a place that pythonfmu can open."""
    own = fmu.folder / "resources"
    if not fmu.interface.tables and (_is_plain(str(own)) or not fmu.uses_pythonfmu):
        yield own
        return
    parent = _plain_folder() if fmu.uses_pythonfmu else None
    with tempfile.TemporaryDirectory(prefix="outfall-", dir=parent, ignore_cleanup_errors=True) as scratch:
        copy = shutil.copytree(own, Path(scratch, "resources"))
        for table in fmu.interface.tables:
            (copy / table_file(table)).write_bytes(encode_table(influent))
        yield copy


def _is_plain(path: str) -> bool:
    return path.isascii() and "%" not in path


def _plain_folder() -> str:
    """On Windows, the usual temporary folder has the user's name in it."""
    for folder in (tempfile.gettempdir(), os.environ.get("PUBLIC", ""), "/tmp"):
        if _is_plain(folder) and os.access(folder, os.W_OK):
            return folder
    raise SimulationError("pythonfmu needs a folder with no accents in its path. Set TMPDIR to one.")
