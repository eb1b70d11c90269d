"""Names, numbers, text and declarations as Modelica writes them."""

import html
import re
from collections.abc import Iterable, Mapping

from outfall_kit.errors import InputError
from outfall_kit.interface import MODELICA_KEYWORDS

BUILT_IN = """
Real Integer Boolean String AssertionLevel FillPattern time pre sample noEvent assert size div
abs min max exp log sqrt sin cos tanh
"""
RESERVED = frozenset({*MODELICA_KEYWORDS, *BUILT_IN.split()})
# The generated code's own names.
DAY_LENGTH = "dayLength"
OWN_NAMES = frozenset({DAY_LENGTH, "Interfaces", "Functions", "Units"})


def check_package_name(name: str) -> None:
    if not re.fullmatch(r"[A-Za-z_][A-Za-z0-9_]*", name):
        raise InputError(
            f"'{name}' cannot name a Modelica package. Use a letter (A-Z), then letters, digits and '_'."
        )
    if name in RESERVED:
        raise InputError(f"'{name}' cannot name a Modelica package: the language uses it. Choose another.")


def identifiers(names: Iterable[str], taken: Iterable[str] = ()) -> dict[str, str]:
    """Dots become '_', and a name that is in use gets a '_' at its end. Plain names choose first."""
    used = {*RESERVED, *OWN_NAMES, *taken}
    chosen = {}
    for name in sorted(names, key=lambda name: name in used or not name.isidentifier()):
        identifier = re.sub(r"\W", "_", name, flags=re.ASCII)
        while identifier in used:
            identifier += "_"
        chosen[name] = identifier
        used.add(identifier)
    return chosen


def number(value: float) -> str:
    """Exact. Large whole numbers keep their point, since Modelica's integers may have only 32 bits."""
    value = float(value)
    return str(int(value)) if value.is_integer() and abs(value) < 1e9 else repr(value)


def string(text: str) -> str:
    plain = "".join(character if character.isprintable() else " " for character in text)
    return '"' + plain.replace("\\", "\\\\").replace('"', '\\"') + '"'


def description(text: str) -> str:
    """Tools render a description that opens with <html>, so such a one is quoted as HTML."""
    if text.lstrip().lower().startswith("<html"):
        return string(f"<html>{_html(text)}</html>")
    return string(text)


def documentation(*paragraphs: str) -> str:
    body = "".join(f"<p>{_html(paragraph)}</p>" for paragraph in paragraphs)
    return f"Documentation(info={string(f'<html>{body}</html>')})"


def _html(text: str) -> str:
    return html.escape(text).encode("ascii", "xmlcharrefreplace").decode()


def modifiers(values: Mapping[str, str | None]) -> str:
    given = [f"{name}={value}" for name, value in values.items() if value is not None]
    return f"({', '.join(given)})" if given else ""


def indented(lines: Iterable[str]) -> list[str]:
    return [f"  {line}" for line in lines]


def section(heading: str, lines: list[str]) -> list[str]:
    return [heading, *indented(lines)] if lines else []


def definition(
    kind: str,
    name: str,
    summary: str,
    declarations: Iterable[str],
    sections: Iterable[str] = (),
    annotations: Iterable[str] = (),
) -> list[str]:
    """The lines of a package, model, connector or function."""
    annotation = [f"  annotation ({text});"] if (text := ", ".join(annotations)) else []
    heading = f"{kind} {name} {description(summary)}"
    return [heading, *indented(declarations), *sections, *annotation, f"end {name};"]
