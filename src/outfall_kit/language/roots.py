"""An implicit equation as explicit steps, so that every runtime and exporter can take it."""

from collections.abc import Callable

import sympy

from outfall_kit.language.functions import Expr, Magnitude, clip, maximum, where

HALVINGS = 40
NEWTON_STEPS = 2
SMALLEST_SQUARE = 1e-280


def bracketed_root(
    let: Callable[[str, Expr], Expr], residual: Callable[[Expr], Expr], low: Expr, high: Expr
) -> Expr:
    """Bisection, then Newton's method, which gives the last digits and the root's exact derivatives."""
    unknown = sympy.Dummy()
    general = residual(unknown)
    slope = general.diff(unknown)
    low, high = let("low", low), let("high", high)

    def at(expression: Expr, x: Expr) -> Expr:
        return expression.xreplace({unknown: x})

    rising = let("rising", where(at(general, high) - at(general, low) > 0, 1, -1))
    share = sympy.Float(0.5)
    for number in range(1, HALVINGS):
        half = 0.5 ** (number + 1)
        x = let(f"trial{number}", low + share * (high - low))
        share = let(f"share{number}", share + where(rising * at(general, x) > 0, -half, half))

    x = let("middle", low + share * (high - low))
    for number in range(1, NEWTON_STEPS + 1):
        f, df = let(f"residual{number}", at(general, x)), let(f"slope{number}", at(slope, x))
        step = let(f"step{number}", f * df / maximum(df**2, SMALLEST_SQUARE))
        # A step that leaves the last bracket means a jump in the residual, or no root at all.
        trusted = Magnitude(step) < 2 * half * (high - low)
        end = where(share < 2 * half, low, where(share > 1 - 2 * half, high, x))
        x = let(f"newton{number}", clip(where(trusted, x - step, end), low, high))
    return x
