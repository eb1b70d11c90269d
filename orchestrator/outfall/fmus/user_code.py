"""A user's Python file that defines a unit. Loading it runs it."""

from __future__ import annotations

import hashlib
import sys
import traceback
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from types import ModuleType
from typing import TYPE_CHECKING

from outfall.files import read_text
from outfall.fmus import cache
from outfall_kit.errors import InputError, OutfallError

if TYPE_CHECKING:
    from outfall_kit.language.equations import Equations

MOST_MEGABYTES = 1


@dataclass(frozen=True)
class UserCode:
    path: Path
    text: str

    @classmethod
    def read(cls, path: Path) -> UserCode:
        return cls(path, read_text(path, MOST_MEGABYTES))

    @property
    def digest(self) -> str:
        return hashlib.sha256(f"{self.path.stem}\n{self.text}".encode()).hexdigest()[:16]

    def equations(self) -> Equations:
        """Of the unit that the file's function of the same name returns."""
        from outfall_kit.language import Unit
        from outfall_kit.language.equations import Equations

        with self._loaded() as module:
            define = getattr(module, self.path.stem, None)
            unit = define() if callable(define) else None
            if not isinstance(unit, Unit):
                raise InputError(f"it must define a function {self.path.stem}() that returns a Unit.")
            return Equations.of(unit)

    def python_fmu(self, version: str) -> Path:
        """The folder of the FMU around the file's pythonfmu class. `version` is Outfall's."""
        key = f"python-{self.digest}-{version}"
        if entry := cache.find(key):
            return entry
        from outfall_kit.export.python_class import python_class_files

        with self._loaded() as module:
            files = python_class_files(module, self.text.encode())
        return cache.store(key, files)

    @contextmanager
    def _loaded(self) -> Iterator[ModuleType]:
        """Whatever goes wrong inside is reported with its line in the user's file."""
        module = ModuleType(f"outfall_user_{self.digest}")
        module.__file__ = str(self.path)
        sys.modules[module.__name__] = module
        try:
            exec(compile(self.text, str(self.path), "exec"), vars(module))
            yield module
        except Exception as error:
            lines = [
                f.lineno for f in traceback.extract_tb(error.__traceback__) if f.filename == str(self.path)
            ]
            place = f"{self.path}, line {lines[-1]}" if lines else str(self.path)
            kind = "" if isinstance(error, OutfallError) else f"{type(error).__name__}: "
            raise InputError(f"{place}: {kind}{error}") from None
