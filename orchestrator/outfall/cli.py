"""The `outfall` command."""

import atexit
import gc
import io
import os
import sys

import outfall
from outfall.commands import built_ins, check, compare, export, optimize, run, sweep, synthesize
from outfall.commands.common import app

# Importing each has added its commands.
__all__ = ["app", "built_ins", "check", "compare", "export", "main", "optimize", "run", "sweep", "synthesize"]

# Imports make many objects and no garbage, and looking for some takes a tenth of a run.
OBJECTS_BETWEEN_COLLECTIONS = 100_000


def main() -> None:
    gc.set_threshold(OBJECTS_BETWEEN_COLLECTIONS)
    # A plant's matrices are too small for threads to pay.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    # The search for plugins, of which Outfall has none, reads every installed package's metadata.
    os.environ.setdefault("PYDANTIC_DISABLE_PLUGINS", "true")
    # Nothing is left to collect at the end that the system does not free faster.
    atexit.register(gc.freeze)
    if isinstance(sys.stdout, io.TextIOWrapper):
        # A file's name may have letters that the console's code page lacks.
        sys.stdout.reconfigure(errors="backslashreplace")
    try:
        app(prog_name="outfall")
    except outfall.OutfallError as error:
        print(f"Error: {error}", file=sys.stderr)
        sys.exit(2 if isinstance(error, outfall.InputError) else 1)
