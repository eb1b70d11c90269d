"""Text, numbers and arrays as C."""

import math
from collections.abc import Iterable


def c_string(text: str) -> str:
    """Any text as a literal. Escaping '?' too rules out trigraphs."""
    plain = set(range(32, 127)) - set(b'"\\?')
    return '"' + "".join(chr(byte) if byte in plain else f"\\{byte:03o}" for byte in text.encode()) + '"'


def c_array(declaration: str, items: Iterable[object]) -> str:
    """One spare entry at the end, since C has no empty arrays."""
    spare = "{0}" if declaration[0].isupper() else "0"
    return (
        f"static const {declaration}[] = {{\n"
        + "".join(f"    {item},\n" for item in items)
        + f"    {spare}}};"
    )


def c_number(value: float) -> str:
    if not math.isfinite(value):
        return "NAN" if math.isnan(value) else f"({'-' * (value < 0)}INFINITY)"
    return repr(value) if value >= 0 else f"({value!r})"
