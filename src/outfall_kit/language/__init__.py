"""The unit language: everything that a unit's file needs. See docs/writing-a-unit.md."""

from sympy import exp, log, sqrt

from outfall_kit.language.functions import Expr, clip, maximum, minimum, ratio, where
from outfall_kit.language.streams import Component, Group, Stream
from outfall_kit.language.unit import Unit
from outfall_kit.language.window import Window

__all__ = [
    "Component",
    "Expr",
    "Group",
    "Stream",
    "Unit",
    "Window",
    "clip",
    "exp",
    "log",
    "maximum",
    "minimum",
    "ratio",
    "sqrt",
    "where",
]
