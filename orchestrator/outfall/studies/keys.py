"""Results by dotted key, such as `cost.npv`."""

from collections.abc import Mapping
from typing import Any

from outfall_kit.errors import InputError, suggest

ONLY_IN_RUNS = ("effluent.p95.", "effluent.violations.")


def figures_of(summary: Mapping[str, Any], prefix: str = "") -> dict[str, float]:
    """Every number in it, by dotted key."""
    figures: dict[str, float] = {}
    for key, value in summary.items():
        if isinstance(value, Mapping):
            figures |= figures_of(value, f"{prefix}{key}.")
        elif isinstance(value, int | float) and not isinstance(value, bool):
            figures[prefix + key] = value
    return figures


def look_up(summary: Mapping[str, Any], key: str, others: Mapping[str, float] | None = None) -> float:
    """A number of the summary, or else of `others`. `figures.NAME` is short for `figures.NAME.value`."""
    found: Any = summary
    for part in key.split("."):
        found = found.get(part) if isinstance(found, Mapping) else None
    if isinstance(found, Mapping):
        found = found.get("value")
    if isinstance(found, int | float) and not isinstance(found, bool):
        return found
    figures = {**(others or {}), **figures_of(summary)}
    if key in figures:
        return figures[key]
    raise InputError(no_such_number(key, figures))


def no_such_number(key: str, figures: Mapping[str, float]) -> str:
    if key.startswith(ONLY_IN_RUNS) and not any(name.startswith(ONLY_IN_RUNS) for name in figures):
        return f"The result has no number '{key}'. A steady state has no peaks, so ask for a run."
    within = [name for name in figures if name.startswith(f"{key}.")]
    return f"The result has no number '{key}'. {suggest(key, within or figures)}"
