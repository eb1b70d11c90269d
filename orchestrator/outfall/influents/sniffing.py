"""Whether a cell looks like data, before its column is known."""

import re

from outfall.influents.dates import is_clock, is_date

NUMBER = re.compile(
    r"[-+<\N{MINUS SIGN}]?(?:\d{1,3}(?:[.,'\N{RIGHT SINGLE QUOTATION MARK}\s]\d{2,3})+|\d+|(?=[.,]\d))"
    r"(?:[.,]\d*)?(?:[eE][-+]?\d+)?"
)
DIGIT = re.compile(r"\d")


def is_value(cell: str) -> bool:
    text = cell.strip()
    if len(text) > 60 or not DIGIT.search(text):
        return False
    return bool(NUMBER.fullmatch(text)) or is_date(text) or is_clock(text)
