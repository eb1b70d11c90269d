"""Finding and reading a price book."""

from pathlib import Path

from outfall.documents import Document
from outfall.files import PathLike
from outfall_kit.economics.extension import extend_book, in_its_own_year
from outfall_kit.economics.price_book import PriceBook


def load_prices(name: PathLike, folder: Path | None = None) -> tuple[PriceBook, str]:
    """A built-in book or a file, and what to call it."""
    document = Document.read("price_books", name, folder)
    book = document.parse(PriceBook, lambda base, own, _: extend_book(base, own))
    return in_its_own_year(book), document.label
