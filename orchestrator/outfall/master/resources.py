"""The resources folder that an instance is given."""

import shutil
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from outfall.files import is_plain, plain_folder
from outfall.fmus.fmu import Fmu
from outfall.master.calls import Array
from outfall_kit.tables import encode_table, table_file


@contextmanager
def resources_of(fmu: Fmu, influent: Array) -> Iterator[Path]:
    """The FMU's own, or a copy: with `influent` as its table, or in a place that pythonfmu can open."""
    own = fmu.folder / "resources"
    if not fmu.fed_table and (not fmu.uses_pythonfmu or is_plain(own)):
        yield own
        return
    parent = plain_folder() if fmu.uses_pythonfmu else None
    with tempfile.TemporaryDirectory(prefix="outfall-", dir=parent, ignore_cleanup_errors=True) as scratch:
        copy = Path(scratch)
        if fmu.uses_pythonfmu or len(fmu.interface.tables) > 1:
            copy = shutil.copytree(own, copy / "resources")
        if fmu.fed_table:
            (copy / table_file(fmu.fed_table)).write_bytes(encode_table(influent))
        yield copy
