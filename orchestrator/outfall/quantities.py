"""Numbers with a unit, as engineers write them: `8.95 Mgal`, `10 MGD`, `20000 ft2`, `59 degF`.

pint gives the size of each name that Outfall's own units lack. It never sees the whole text, because it
reads `MG` as megagauss, `mgal` as a thousandth of a gallon and `m3/m2.d` as a length times a time.
"""

import re
import unicodedata
from functools import cache
from numbers import Real
from typing import Any

from outfall_kit.errors import InputError
from outfall_kit.measures import Measure, parse_measure

LONGEST = 100
# Blanks may group a number's digits, as in the tables that Outfall prints.
NUMBER = r"[-+]?(?:\d{1,3}(?: \d{3})+(?!\d)|\d+|(?=\.\d))(?:\.\d*)?(?:[eE][-+]?\d+)?"
# Whole phrases, and what to read in their place.
PHRASES = {
    r"(?:°|\bdeg(?:rees?)?\.?)[ _]*(?=[cf])": "deg",
    r"\b(mg|g|kg|lbs?) ?(?:[cb]od5?|[tv]?ss|ds|o2|n|p)\b": r"\1",
    r"\bmg ?/ ?l\b|\bppm\b": "mg/L",
    r"\bml(?= ?/ ?(?:g|l|min)\b)": "mL",
    r"\b(?:square|sq\.?)[ _]*([a-z]+)": r"\g<1>2",
    r"\b(?:cubic|cu\.?)[ _]*([a-z]+)": r"\g<1>3",
    r"\b(?:imperial|imp\.?|uk)[ _]*gal[a-z]*": "imperial_gallon",
    r"\bus[ _]*gal": "gal",
    r"\b(?:million|mil\.?) gal[a-z]*": "Mgal",
    r"\b(short|long|metric) tons?": r"\1_ton",
    r"\bper\b": "/",
    r"\$": "USD",
    "€": "EUR",
}
# Names in any case, and what they are in Outfall's own words.
TRADE = {
    "mgd": "Mgal/d",
    "mgal mmgal": "Mgal",
    "gal gals": "gal",
    "gpd": "gal/d",
    "gph": "gal/h",
    "gpm": "gal/min",
    "cfs": "ft3/s",
    "cfm": "ft3/min",
    "ft": "ft",
    "sf": "ft2",
    "cf": "ft3",
    "lb lbs": "lb",
    "hp": "hp",
    "y yr yrs a year years annum": "y",  # of 365 days, where pint's has 365.25
    "d day days": "d",
    "h hr hrs": "h",
    "l": "L",
    "m": "m",
    "kg": "kg",
    "kw": "kW",
    "kwh": "kWh",
    "c degc celsius degcelsius": "degC",
}
# And in pint's.
RARER = {"mld": "megaliter/day", "ac": "acre", "psi psia": "psi", "kpa": "kilopascal"}
FAHRENHEIT = ("f", "degf", "fahrenheit", "degfahrenheit")
UNCLEAR = {
    "ton tons": "Write t for the metric ton, or short_ton",
    "psig barg": "Give the absolute pressure, in psia or kPa",
    "scfm scf nm": "Give the volume at the gas's own temperature and pressure",
}
# Before any other name, an M is a thousand to some and a million to others.
METRIC = {"gram", "meter", "liter", "second", "mole", "watt", "watt_hour", "joule", "pascal", "bar", "newton"}
KINDS = {
    "1": "a pure number",
    "m": "a length",
    "m2": "an area",
    "m3": "a volume",
    "m3/d": "a flow",
    "m/d": "a speed",
    "kg": "a mass",
    "kg/d": "a load",
    "g/m3": "a concentration",
    "d": "a time",
    "1/d": "a rate",
    "kW": "a power",
    "kWh": "an energy",
    "Pa": "a pressure",
    "K": "a temperature",
}


def quantity(value: object, unit: str, name: str = "the value") -> float:
    """A number, or text such as "10 MGD", in `unit`. A number alone is in `unit` already."""
    try:
        if isinstance(value, Real | str) and not isinstance(value, bool):
            return float(value)
    except (ValueError, OverflowError):
        pass
    text = " ".join(str(value).replace("\N{MINUS SIGN}", "-").split()) if isinstance(value, str) else ""
    if re.match(r"[-+]?[\d .]*,\d", text):
        raise InputError(f"{name} is {value!r:.60}. Write its number with no comma, and a decimal point.")
    if not (match := re.fullmatch(rf"({NUMBER}) ?((?:1 ?/|[^\d. ]).*)?", text)):
        example = f' in {unit}, or one with its unit, such as "10 {unit}"' if unit not in ("", "1") else ""
        raise InputError(f"{name} is {value!r:.60}. Give a plain number{example}, with a decimal point.")
    number = float(match[1].replace(" ", ""))
    try:
        factor, offset = conversion(match[2], unit) if match[2] else (1.0, 0.0)
    except InputError as error:
        raise InputError(f"{name} is {value!r:.60}, but {error}") from None
    # So that 59 degF is 15 degC to the last digit.
    return round(number * factor + offset, 11) if offset else number * factor


@cache
def conversion(spelled: str, unit: str) -> tuple[float, float]:
    """The factor, and the offset to add after it, that take a value from `spelled` to Outfall's `unit`."""
    if not unit:
        raise InputError("its unit is not known, so nothing can be converted. Give a plain number.")
    # Interest and escalation are yearly without saying so.
    theirs = read_measure("%/y" if (spelled.strip(), unit) == ("%", "1/y") else spelled)
    ours = parse_measure(unit)
    if theirs.exponents != ours.exponents:
        such_as = "" if unit == "1" else f", such as {unit}"
        raise InputError(f"{spelled} is {_kind(theirs)}, where {_kind(ours, unit)} is needed{such_as}.")
    return float(f"{theirs.factor / ours.factor:.15g}"), (theirs.offset - ours.offset) / ours.factor


def _kind(measure: Measure, unit: str = "") -> str:
    kinds = (kind for known, kind in KINDS.items() if parse_measure(known).exponents == measure.exponents)
    bases = ".".join(base + (str(power) if power != 1 else "") for base, power in measure.exponents)
    return next(kinds, "another kind of unit" if unit else f"a unit of {bases}")


def read_measure(spelled: str) -> Measure:
    """All that follows a slash divides, as in `lb/ft2.d`. A number is a factor, as in `lb/d/1000 ft3`."""
    text = unicodedata.normalize("NFKC", spelled.replace("º", "°")).replace("\N{MINUS SIGN}", "-")
    for phrase, reading in PHRASES.items():
        text = re.sub(phrase, reading, text, flags=re.IGNORECASE)
    if scaled := re.search(r"\b(Mm|kft|km(?!\W*2))\W*[23]", text):
        raise InputError(f"'{scaled[0]}' can be read in more than one way. Put its factor in the number.")
    tokens = re.findall(r"([^\W\d]+|%)(?:\^|\*\*)?(-?\d(?!\d))?|(\d+|[^\s.*·⋅-])", text)[::-1]

    def product() -> Measure:
        parts, power = [], 1
        while tokens and tokens[-1][2] != ")":
            name, exponent, sign = tokens.pop()
            if sign == "/":
                power = -1
                if not tokens:
                    raise ValueError
                continue
            if sign == "(":
                part = product()
                tokens.pop()
            elif name:
                part = _named(name) ** int(exponent) if exponent else _named(name)
            elif sign == "1" or (power < 0 and re.fullmatch("10+", sign)):
                part = Measure(float(sign))
            else:
                raise ValueError
            parts.append(part if power > 0 else part**power)
        # A temperature keeps its zero only when it stands alone.
        result = parts[0]
        for part in parts[1:]:
            result *= part
        return result

    try:
        if len(spelled) < LONGEST and (measure := product()) and not tokens:
            return measure
    except InputError:
        raise
    except (ValueError, IndexError, ArithmeticError):
        pass
    raise InputError(f"{spelled!r:.60} is not a unit. Write one such as m3/d, MGD, mg/L or lb/d/ft2.")


@cache
def _named(name: str) -> Measure:
    def entry(table: dict[str, str]) -> str:
        return next((meaning for names, meaning in table.items() if name.lower() in names.split()), "")

    if remedy := "Write mL, or ML for megalitres" if name == "ml" else entry(UNCLEAR):
        raise InputError(f"'{name}' can be read in more than one way. {remedy}.")
    if name in ("%", "percent"):
        return Measure(0.01)
    if name.lower() in FAHRENHEIT:
        return Measure(5 / 9, parse_measure("K").exponents, 459.67 * 5 / 9)
    if expression := entry(RARER):
        return _by_pint(expression)
    try:
        return parse_measure("Mgal" if name == "MG" else entry(TRADE) or name)
    except InputError:
        pass
    readings = _registry().parse_unit_name(name) or _registry().parse_unit_name(name.lower())
    for prefix, root, _ in readings:
        if prefix in ("", "kilo") or (
            root in METRIC and (name != name.upper() or name in ("ML", "MW", "MJ"))
        ):
            return _by_pint(prefix + root)
    raise InputError(f"'{name}' is not a unit that Outfall knows. Write one such as m3/d, MGD, mg/L or ft2.")


def _by_pint(expression: str) -> Measure:
    bases = {"kilogram": "kg", "meter": "m", "second": "s", "kelvin": "K", "mole": "mol"}
    registry = _registry()
    zero, one = (registry.Quantity(value, expression).to_base_units() for value in (0.0, 1.0))
    exponents = sorted((bases.get(base, base), int(power)) for base, power in one.unit_items())
    return Measure(one.magnitude - zero.magnitude, tuple(exponents), zero.magnitude)


@cache
def _registry() -> Any:
    import pint

    return pint.UnitRegistry()
