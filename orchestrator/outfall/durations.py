"""Lengths of time as users write them: `30s`, `5min`, `1.5h`, `7d`."""

import re

from outfall_kit.errors import InputError
from outfall_kit.measures import parse_measure

SPELLINGS = {"s": "s|secs?|seconds?", "min": "mins?|minutes?", "h": "h|hrs?|hours?", "d": "d|days?"}
SHORTEST = 1e-3


def seconds(text: str) -> float:
    for unit, spellings in SPELLINGS.items():
        if match := re.fullmatch(
            rf"\s*(\d{{1,12}}\.?\d*|\.\d+)\s*(?:{spellings})\s*", str(text), re.IGNORECASE
        ):
            length = round(float(match[1]) * parse_measure(unit).factor, 6)
            if length < SHORTEST:
                raise InputError(f"'{text}' is too short. Give at least {SHORTEST:g}s.")
            return length
    raise InputError(
        f"'{text}' is not a length of time. Write a positive number and s, min, h or d, as in 5min."
    )


def describe(length: float) -> str:
    """Seconds in the largest unit that makes a whole number of them."""
    for unit in ("d", "h", "min"):
        if length % (factor := parse_measure(unit).factor) == 0:
            return f"{length / factor:g}{unit}"
    return f"{length:g}s"
