"""The errors that Outfall raises on purpose."""

from collections.abc import Iterable
from difflib import get_close_matches


class OutfallError(Exception):
    """A failure whose message is written for the user."""


class InputError(OutfallError, ValueError):
    """A file, argument or unit definition cannot be used."""


class SimulationError(OutfallError):
    """The input was valid, but a unit could not be built or run."""


def suggest(name: str, known: Iterable[str]) -> str:
    """A sentence that offers the nearest spelling, or else the choices."""
    choices = {choice.lower(): choice for choice in known}
    if close := get_close_matches(name.lower(), choices, n=1):
        return f"Did you mean '{choices[close[0]]}'?"
    names = list(choices.values())
    if not names:
        return "There is none to choose from."
    return f"Choose from: {', '.join(names[:20])}{', ...' if len(names) > 20 else ''}."
