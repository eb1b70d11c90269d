"""A plant with all the files that it needs, for a machine that has none of them."""

from __future__ import annotations

import copy
import hashlib
from dataclasses import dataclass
from functools import cache as remembered
from pathlib import Path

import tomli_w

import outfall
import outfall_units
from outfall.builtin import is_built_in
from outfall.documents import Content, Document
from outfall.files import read_bytes
from outfall.fmus import cache
from outfall.fmus.recipes import source_version
from outfall.fmus.unpacking import MOST_MEGABYTES
from outfall.plant import Changes, Plant
from outfall.plants.extension import extend_plant
from outfall.plants.prices import load_prices
from outfall_kit.economics.price_book import PriceBook

BOOK = "prices.toml"


@remembered
def code_version() -> str:
    """A digest of all of Outfall's code and built-in files."""
    digest = hashlib.sha256(source_version().encode())
    for folder in (*outfall.__path__, *outfall_units.__path__):
        for path in sorted(Path(folder).rglob("*"), key=Path.as_posix):
            if path.suffix in (".py", ".toml"):
                digest.update(path.read_bytes())
    return digest.hexdigest()[:16]


@dataclass(frozen=True)
class PortablePlant:
    """Holds no path, so it passes between systems. Its influents are left to the case."""

    label: str
    # The plant file merged with those that it extends, naming `files` by their keys.
    content: Content
    files: dict[str, bytes]
    changes: Changes
    # The book that replaces the plant's own, and its name.
    book: tuple[PriceBook, str] | None

    @classmethod
    def of(cls, plant: Plant) -> PortablePlant:
        document, folder = plant._document, plant._document.path.parent
        content, files = copy.deepcopy(document.merged(extend_plant)), {}
        for table in content["units"].values():
            if "file" in table:
                code = read_bytes(folder / table["file"], MOST_MEGABYTES)
                # A unit in the unit language is found by its file's name, so that stays.
                table["file"] = f"{hashlib.sha256(code).hexdigest()[:16]}/{Path(table['file']).name}"
                files[table["file"]] = code
        run = content.setdefault("run", {})
        for feed in ("influent", "warmup"):
            run.pop(feed, None)
        if not is_built_in("price_books", plant._file.run.prices):
            own, _ = load_prices(plant._file.run.prices, folder)
            run["prices"], files[BOOK] = BOOK, tomli_w.dumps(own.model_dump(exclude_none=True)).encode()
        return cls(document.label, content, files, plant._changes, plant._book)

    @property
    def files_digest(self) -> str:
        digest = hashlib.sha256()
        for name, content in sorted(self.files.items()):
            digest.update(name.encode() + hashlib.sha256(content).digest())
        return digest.hexdigest()[:16]

    def plant(self) -> Plant:
        key = f"carried-{self.files_digest}"
        folder = (cache.find(key) or cache.store(key, self.files)) if self.files else Path()
        return Plant(
            Document(folder / "plant.toml", self.label, "", self.content, None), self.changes, self.book
        )
