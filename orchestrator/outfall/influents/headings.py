"""What a heading says: which quantity, and in which unit."""

import re
import unicodedata
from collections.abc import Mapping
from dataclasses import dataclass

from outfall.influents.column_units import is_basis, is_unit
from outfall.influents.vocabulary import FILLERS, plain, squashed

BRACKETS = re.compile(r"[(\[{]((?:[^()\[\]{}]|\([^()]*\))*)[)\]}]?")
WORDS = re.compile(r"[^\W_]+")
# Such a bracket belongs to the name: it tells the column from the quantity itself.
OTHER_QUANTITY = re.compile(r"effl|\bout|final|treated|sol|filt|diss|max|min\b|peak|air|%|flag|tank|line")
LONGEST = 120


@dataclass(frozen=True)
class Heading:
    """`label` is the heading without its unit. `quantity` is empty if it names none."""

    text: str
    label: str = ""
    quantity: str = ""
    unit: str = ""

    @property
    def words(self) -> set[str]:
        return set(WORDS.findall(plain(self.text)))


def read_heading(text: str, spellings: Mapping[str, str]) -> Heading:
    text = " ".join(text.split())
    clean = unicodedata.normalize("NFKC", text[:LONGEST]).lstrip("#% ")
    label, units = BRACKETS.sub(" ", clean).strip(), []
    for inner in BRACKETS.findall(clean):
        words = WORDS.findall(plain(inner))
        if is_unit(inner) or is_basis(inner):
            units.append(inner.strip())
        elif set(words) <= FILLERS or OTHER_QUANTITY.search(plain(inner)):
            label += f" {inner}"
        elif "".join(words) in spellings:
            # An abbreviation beside the name, as in "Chemical oxygen demand (COD)".
            label = label if _quantity(label, spellings) else f"{label} {inner}"
        else:
            units.append(inner.strip())
    if quantity := _quantity(label, spellings):
        return Heading(text, label, quantity, " ".join(units))
    # The unit may follow without brackets, as in "Flow m3/h" or "COD_mg_L".
    splits = [
        (label[: word.end()], rest)
        for word in WORDS.finditer(label)
        if (rest := re.sub(r"^[\s_,:/-]*(?:in\s+)?", "", label[word.end() :]))
        and (is_unit(rest) or is_basis(rest))
    ]
    for name, rest in reversed(splits):
        if quantity := _quantity(name, spellings):
            return Heading(text, name, quantity, " ".join([rest, *units]))
    name, rest = splits[0] if splits and not units else (label, " ".join(units))
    return Heading(text, name, "", rest)


def _quantity(label: str, spellings: Mapping[str, str]) -> str:
    if found := spellings.get(squashed(label)):
        return found
    words = WORDS.findall(plain(re.sub(r"(?<=[a-z]{2})(?=[A-Z])", " ", label)))
    # "Total" is a part of some names, and "inflow" a name of its own.
    for kept in ({"total", "tot"}, set(), {"inflow"}, {"zulauf"}):
        if found := spellings.get("".join(word for word in words if word in kept or word not in FILLERS)):
            return found
    return ""
