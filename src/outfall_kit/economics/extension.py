"""A price book on top of another, and money brought from one year to another."""

from typing import Any

from outfall_kit.economics.price_book import PriceBook
from outfall_kit.errors import InputError, suggest

TABLES = ("prices", "sizes", "signals", "investment", "operating", "totals")
# A new figure does not come from where the old one did.
ORIGIN = ("source", "assumption", "year", "currency", "range")
FIGURES = ("value", "a", "rate", "sum")

Content = dict[str, Any]


def extend_book(base: Content, own: Content) -> Content:
    """Both are as TOML gives them. What is malformed is passed on, for the book's own checks to name."""
    merged = {**base, **own}
    for table in (*TABLES, "index"):
        entries = dict(base[table]) if isinstance(base.get(table), dict) else {}
        if table in ("prices", "investment"):
            money = {key: base[key] for key in ("year", "currency") if key in base}
            entries = {name: money | e if isinstance(e, dict) else e for name, e in entries.items()}
        if isinstance(changes := own.get(table, {}), dict):
            if table == "index":
                entries = _linked(entries, changes)
            else:
                _refuse_half_entries(table, entries, changes)
            merged[table] = entries | {name: _changed(entries.get(name), e) for name, e in changes.items()}
    removed = merged.pop("remove", [])
    for name in removed if isinstance(removed, list) else [removed]:
        known = [
            f"{table}.{key}" for table in TABLES if isinstance(merged[table], dict) for key in merged[table]
        ]
        if name not in known:
            raise InputError(f"remove: there is no '{name}'. {suggest(str(name), known)}")
        table, _, key = name.partition(".")
        del merged[table][key]
    return merged


def _linked(earlier: Content, later: Content) -> Content:
    """The earlier index on the later one's scale, if they have a year in common."""
    numbers = all(type(value) in (int, float) and value > 0 for value in (*earlier.values(), *later.values()))
    if not numbers or not (common := earlier.keys() & later.keys()):
        return earlier
    return {year: value * later[max(common)] / earlier[max(common)] for year, value in earlier.items()}


def _refuse_half_entries(table: str, entries: Content, changes: Content) -> None:
    for name, change in changes.items():
        if not isinstance(change, dict):
            continue
        if name not in entries and not change.keys() & {*FIGURES, "unit"}:
            raise InputError(
                f"{table}.{name}: the book that this extends has no such entry. {suggest(name, entries)}"
            )
        if table == "prices" and "unit" in change and "value" not in change:
            raise InputError(f"{table}.{name}: a new unit needs a new value. Give both.")


def _changed(entry: Any, changes: Any) -> Any:
    if not isinstance(entry, dict) or not isinstance(changes, dict):
        return changes
    dropped = ORIGIN if any(key in changes for key in FIGURES) else ()
    # An investment's range is of sizes, which a new factor leaves as they are.
    kept = {
        key: value
        for key, value in entry.items()
        if key not in dropped or (key == "range" and "size" in entry)
    }
    return kept | changes


def in_its_own_year(book: PriceBook) -> PriceBook:
    """With every sum of another year scaled by the book's index."""

    def factor(year: int | None) -> float:
        return 1.0 if year in (None, book.year) else book.index[str(book.year)] / book.index[str(year)]

    prices = dict(book.prices)
    for name, price in book.prices.items():
        if price.is_money:
            scale = factor(price.year)
            span = price.range and [scale * end for end in price.range]
            prices[name] = price.model_copy(
                update={"value": scale * price.value, "range": span, "year": None}
            )
    investment = {
        name: item.model_copy(update={"a": factor(item.year) * item.a, "year": None})
        for name, item in book.investment.items()
    }
    return book.model_copy(update={"prices": prices, "investment": investment, "index": {}})
