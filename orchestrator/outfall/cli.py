"""The `outfall` command."""

import io
import pkgutil
import sys
from importlib import import_module

import outfall
from outfall import commands
from outfall.commands.common import app

for module in pkgutil.iter_modules(commands.__path__):
    import_module(f"{commands.__name__}.{module.name}")


def main() -> None:
    if isinstance(sys.stdout, io.TextIOWrapper):
        # A file's name may have letters that the console's code page lacks.
        sys.stdout.reconfigure(errors="backslashreplace")
    try:
        app(prog_name="outfall")
    except outfall.OutfallError as error:
        print(f"Error: {error}", file=sys.stderr)
        sys.exit(2 if isinstance(error, outfall.InputError) else 1)
