"""Writes the tables of docs/costs.md from the built-in price books: python docs/cost_tables.py"""

from collections.abc import Iterable
from functools import partial
from pathlib import Path
from typing import Any

from outfall.plants.prices import load_prices
from outfall_kit.economics.price_book import PriceBook

PAGE = Path(__file__).with_name("costs.md")
MARK = "<!-- The rest of this page is written by cost_tables.py. -->\n"
BOOKS = ("flanders-1998", "gillot-1999", "gillot-1999-quality")


def table(title: str, header: list[str], rows: Iterable[list[object]]) -> str:
    lines = [f"| {' | '.join(map(str, row))} |" for row in rows]
    return (
        "\n".join([f"\n### {title}\n", f"| {' | '.join(header)} |", "| --- " * len(header) + "|", *lines, ""])
        if lines
        else ""
    )


def differing(book: PriceBook, earlier: PriceBook | None, kind: str) -> list[tuple[str, Any]]:
    # An inherited entry differs only in having its currency and year spelled out.
    old = {
        key: entry.model_dump(exclude={"currency", "year"})
        for key, entry in getattr(earlier, kind, {}).items()
    }
    return [
        (k, e)
        for k, e in getattr(book, kind).items()
        if old.get(k) != e.model_dump(exclude={"currency", "year"})
    ]


def tables() -> str:
    """Each book shows what it adds to the one before, or changes."""
    text, earlier = "", None
    for name in BOOKS:
        book, _ = load_prices(name)
        new = partial(differing, book, earlier)
        text += f"\n## {name}\n\n{book.description}.\n"
        investments = (
            [
                key,
                f"{e.a:g} * {e.size}^{e.b:g}",
                "{:g} to {:g} ".format(*e.range) + book.sizes[e.size].unit,
                e.origin,
            ]
            for key, e in new("investment")
        )
        text += table("Investments", ["Item", book.currency, "Fitted for", "Source"], investments)
        operating = (
            [key, book.kind_of(key), f"`{' '.join(e.rate.split())}`", e.origin] for key, e in new("operating")
        )
        text += table("Operating costs", ["Item", "Kind", "Rate", "Source"], operating)
        prices = ([f"`{key}`", f"{e.value:g}", e.unit, e.description, e.origin] for key, e in new("prices"))
        text += table("Prices", ["Name", "Value", "Unit", "Meaning", "Source"], prices)
        earlier = book
    return text


if __name__ == "__main__":
    PAGE.write_text(PAGE.read_text("utf-8").partition(MARK)[0] + MARK + tables(), "utf-8", newline="\n")
