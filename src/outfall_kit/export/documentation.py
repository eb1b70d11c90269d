"""What an FMU says about itself to people: a page with its variables and equations, and the licence."""

from collections.abc import Iterable, Iterator
from html import escape

from outfall_kit.export.archive import Files
from outfall_kit.export.compiler import RUNTIME
from outfall_kit.export.model_description import generation_tool
from outfall_kit.export.printers import PythonPrinter
from outfall_kit.interface import Kind, fmi_name
from outfall_kit.language.equations import Equations

HEADINGS: dict[Kind, str] = {
    "input": "Inputs",
    "parameter": "Parameters",
    "state": "States",
    "integral": "Integrals",
    "sampled": "Sampled states",
    "output": "Outputs",
}
STYLE = (
    "body{font-family:sans-serif;margin:2em}td,th{padding:.1em 1em .1em 0;text-align:left}"
    "pre{white-space:pre-wrap}"
)


def documentation_files(equations: Equations) -> Files:
    return {
        "documentation/index.html": "\n".join(_page(equations)).encode(errors="replace"),
        # FMI 2 names this file in lower case and FMI 3 in capitals. Windows allows only one of them.
        "documentation/licenses/license.txt": (RUNTIME / "LICENSE.txt").read_bytes(),
    }


def _page(equations: Equations) -> Iterator[str]:
    yield f'<!DOCTYPE html>\n<html lang="en"><meta charset="utf-8"><title>{equations.name}</title>'
    yield f"<style>{STYLE}</style><h1>{equations.name}</h1><p>{escape(equations.description)}</p>"
    yield (
        f"<p>Made by {generation_tool()}, whose code in this FMU is under the MIT licence. The FMU's time "
        "and derivatives are in seconds. In the equations below, time is in days since the start.</p>"
    )
    for kind, heading in HEADINGS.items():
        if variables := equations.interface.of_kind(kind):
            yield f"<h2>{heading}</h2><table>{_row('th', ['Name', 'Start', 'Unit', 'Meaning', 'Source'])}"
            for v in variables:
                start = "" if v.start is None else f"{v.start:g}"
                yield _row("td", [fmi_name(v.name), start, v.unit, v.description, v.source])
            yield "</table>"
    yield "<h2>Equations</h2><pre>" + escape("\n".join(_equations(equations))) + "</pre></html>\n"


def _row(tag: str, cells: Iterable[str]) -> str:
    return "<tr>" + "".join(f"<{tag}>{escape(cell)}</{tag}>" for cell in cells) + "</tr>"


def _equations(equations: Equations) -> Iterator[str]:
    text = PythonPrinter(lambda symbol: fmi_name(symbol.name), fully_qualified_modules=False).text
    for name, table in equations.tables.items():
        yield f"{', '.join(map(text, table.columns.values()))} = the table {name}, interpolated linearly"
    for symbol, value in equations.definitions.items():
        yield f"{text(symbol)} = {text(value)}"
    for state, rate in equations.rates.items():
        yield f"d {text(state)} / dt = {text(rate)}"
    for clock in equations.clocks:
        yield f"at day {text(clock.first)}" + (
            f", then every {text(clock.period)}:" if clock.period != 0 else ":"
        )
        yield from (f"    {text(symbol)} := {text(value)}" for symbol, value in clock.update.items())
    for check in equations.checks:
        quoted = "".join(f"{words}{{{text(v)}}}" for words, v in zip(check.text, check.values, strict=False))
        yield f"{'error' if check.fatal else 'warning'} if {text(check.failed)}: {quoted}{check.text[-1]}"
