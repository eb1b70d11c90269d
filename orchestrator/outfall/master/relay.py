"""Several FMI calls for the price of one, through the few lines of relay.c."""

import ctypes
import hashlib
import sysconfig
from collections.abc import Sequence
from functools import cache as remembered
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from outfall.fmus import cache
from outfall.master.calls import Call, Relayable, address
from outfall_kit.export.platforms import this_platform

SOURCE = Path(__file__).with_suffix(".c")


def relayed(calls: Sequence[Relayable]) -> Call:
    """It returns 0, or else the place, from 1, of the call that failed. The calls must outlive it."""
    words = np.zeros((len(calls) + 1, 7), np.uintp)
    for row, call in zip(words, calls, strict=False):
        row[: len(call.words)] = call.words
    return partial(_relay(), address(words))


@remembered
def _relay() -> Any:
    source, here = SOURCE.read_bytes(), this_platform()
    key, file = (
        f"relay-{sysconfig.get_platform()}-{hashlib.sha256(source).hexdigest()[:16]}",
        f"relay{here.suffix}",
    )
    if not (entry := cache.find(key)):
        from outfall.fmus.making import library_of

        entry = cache.store(key, {file: library_of("relay", source, here)})
    return ctypes.PyDLL(str(entry / file)).relay
