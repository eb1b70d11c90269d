"""Finding and reading a price book."""

from pathlib import Path

from outfall.builtin import locate
from outfall.documents import Document
from outfall.files import PathLike
from outfall_kit.economics.price_book import PriceBook


def load_prices(name: PathLike, folder: Path | None = None) -> tuple[PriceBook, str]:
    """A built-in book or a file, and what to call it."""
    document = Document.read(*locate("price_books", name, folder))
    return document.parse(PriceBook), document.label
