"""The units that headings give: `m³/hr`, `mg_L_1`, `mg N/L`, `mg/L as CaCO3`."""

import re
import unicodedata
from functools import cache

from outfall.influents.vocabulary import UNIT_OF, squashed
from outfall.quantities import conversion, read_measure
from outfall_kit.errors import InputError

LOAD = "g/d"
BASIS = re.compile(
    r"(?:\bas\s+|(?<=g)|(?<=mol)|(?<=mole)|(?<![a-z]))[ _]*"
    r"(n[ho][34x][+-]*n|nh4\+?|nh3|no3-?|caco3|hco3-?|\(?-?cod\)?|bod5?|t?ss|o2|n)(?![a-z\d])",
    re.IGNORECASE,
)
# What a gram of each counts as: grams of nitrogen, or moles of alkalinity.
NITROGEN_IN = {"nh4": 14.007 / 18.039, "nh3": 14.007 / 17.031, "no3": 14.007 / 62.004}
GRAMS_PER_EQUIVALENT = {"caco3": 50.04, "hco3": 61.02}


@cache
def _parts(spelled: str) -> tuple[str, str]:
    """The unit, in Outfall's words if it is a usual one, and the substance in which it is expressed."""
    text = unicodedata.normalize("NFKC", spelled)
    basis = BASIS.search(text)
    text = BASIS.sub("", text).strip(" -")
    letters = squashed(re.sub(r"(?i)per|(?<=[a-z])\W*[-\N{MINUS SIGN}_]1$", "", text))
    # Without its sign, mg/d would pass for million gallons.
    usual = None if text == "mg/d" else UNIT_OF.get(letters)
    return usual or text.replace("_", "/"), squashed(basis[1]) if basis else ""


def is_unit(spelled: str) -> bool:
    """Told without pint, which is slow to load, and would take many a word for a unit."""
    text = _parts(spelled)[0]
    return text in UNIT_OF.values() or bool(
        re.fullmatch(r"(?i)mld|k|[\w^ .]{1,12}/ ?(?:[dhsl]|day|hr|min|m\^?3)", text)
    )


def is_basis(spelled: str) -> bool:
    text, basis = _parts(spelled)
    return bool(basis) and not text


def states_basis(spelled: str) -> bool:
    return bool(_parts(spelled)[1])


@cache
def is_of_kind(spelled: str, ours: str) -> bool:
    try:
        return is_unit(spelled) and read_measure(_parts(spelled)[0]).exponents == read_measure(ours).exponents
    except InputError:
        return False


def converter(spelled: str, ours: str) -> tuple[float, float]:
    """The factor and the offset from a heading's unit to ours."""
    text, basis = _parts(spelled)
    if ours == "mol/m3" and is_of_kind(text, "g/m3"):
        return conversion(text, "g/m3")[0] / GRAMS_PER_EQUIVALENT.get(
            basis, GRAMS_PER_EQUIVALENT["caco3"]
        ), 0.0
    scale = 1.0
    if thousands := re.fullmatch(
        r"[x*\N{MULTIPLICATION SIGN}]? ?(?:1[ ,]?000|10\^?3) ?[*x]? ?([a-z].*)", text
    ):
        scale, text = 1000.0, _parts(thousands[1])[0]
    if text == "ms":
        scale, text = 1e-3, "s"
    factor, offset = (1.0, 0.0) if text in (ours, "") else conversion(text, ours)
    return scale * factor * NITROGEN_IN.get(basis, 1.0), offset
