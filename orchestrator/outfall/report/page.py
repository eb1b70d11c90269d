"""A report, put together block by block. All text given to it stays text."""

from __future__ import annotations

import numbers
from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import datetime
from functools import cache
from importlib import metadata, util
from pathlib import Path
from typing import Any, Literal

import jinja2

from outfall.report.charts import Chart, finished
from outfall.report.diagram import Diagram
from outfall.report.numbers import Number
from outfall_kit.errors import OutfallError

Cell = str | float | Number | None
Verdict = Literal["", "good", "bad"]
# A longer table is cut, and says so. The CSV files hold everything.
MOST_TABLE_ROWS = 1000


@dataclass
class Section:
    title: str
    blocks: list[dict[str, Any]] = field(default_factory=list)


class Page:
    """The answer and the headlines come first, whenever they are added. The rest follows in order."""

    def __init__(self, title: str, subtitle: str = "") -> None:
        self.title, self.subtitle = title, subtitle
        self._answers: list[str] = []
        self._headlines: list[dict[str, Any]] = []
        self._warning_count = 0
        self._sections = [Section("")]

    def answer(self, sentence: str) -> None:
        self._answers.append(sentence)

    def headline(
        self,
        label: str,
        value: Cell,
        unit: str = "",
        note: str = "",
        verdict: Verdict = "",
        *,
        first: bool = False,
    ) -> None:
        self._headlines.insert(
            0 if first else len(self._headlines),
            {"label": label, "value": _cell(value), "unit": unit, "note": note, "verdict": verdict},
        )

    def section(self, title: str) -> None:
        self._sections.append(Section(title))

    def text(self, paragraph: str) -> None:
        self._add("text", text=paragraph)

    def aside(self, remark: str) -> None:
        """Small print on the block before."""
        self._add("aside", text=remark)

    def notes(self, sentences: Iterable[str], caption: str = "") -> None:
        if listed := list(sentences):
            self._add("notes", sentences=listed, caption=caption)

    def table(
        self,
        header: Sequence[str],
        rows: Iterable[Sequence[Cell]],
        caption: str = "",
        *,
        strong: Collection[int] = (),
        bad: Collection[int] = (),
    ) -> None:
        """Columns with numbers align right. The rows in `strong` are bold and those in `bad` red, from 0."""
        every = list(rows)
        cells = [[*map(_cell, row), *[""] * (len(header) - len(row))] for row in every[:MOST_TABLE_ROWS]]
        if not cells:
            return
        self._add(
            "table",
            header=header,
            rows=cells,
            caption=caption,
            numeric={column for row in cells for column, cell in enumerate(row) if isinstance(cell, Number)},
            strong=set(strong),
            bad=set(bad),
            left_out=len(every) - len(cells),
        )

    def chart(self, chart: Chart, caption: str = "", *, half: bool = False) -> None:
        """`chart` is {"data": [...], "layout": {...}}, as plotly has it. Two `half` ones share a row."""
        self._add("chart", chart=finished(chart), caption=caption, half=half)

    def drawing(self, diagram: Diagram, caption: str = "") -> None:
        self._add("drawing", diagram=diagram, caption=caption)

    def listing(self, caption: str, text: str) -> None:
        """A file's text, folded away."""
        self._add("listing", text=text, caption=caption)

    def warnings(self, sentences: Iterable[str]) -> None:
        """A section of its own, to which the top of the page points."""
        listed = list(sentences)
        self._warning_count += len(listed)
        self.section("Warnings")
        self._add("warnings", sentences=listed)

    def provenance(self, facts: Mapping[str, Cell]) -> None:
        """A section on what made the result. Outfall's version and the date are added."""
        self.section("How this was made")
        written = datetime.now().astimezone().strftime("%Y-%m-%d %H:%M %z")
        every = {**facts, "Software": f"Outfall {version()}", "Written": written}
        self._add(
            "facts", facts={name: _cell(fact) for name, fact in every.items() if fact not in (None, "")}
        )

    def html(self) -> str:
        """The whole file."""
        charted = any(block["kind"] == "chart" for section in self._sections for block in section.blocks)
        return self._render("page.html", plotly=_plotly_source() if charted else "", version=version())

    def fragment(self) -> str:
        """For a notebook's `_repr_html_`: no charts, and no style that reaches beyond it."""
        return self._render("fragment.html")

    def _add(self, kind: str, **content: Any) -> None:
        self._sections[-1].blocks.append({"kind": kind, **content})

    def _render(self, template: str, **more: Any) -> str:
        return (
            _templates()
            .get_template(template)
            .render(
                title=self.title,
                subtitle=self.subtitle,
                answers=self._answers,
                headlines=self._headlines,
                warning_count=self._warning_count,
                sections=[section for section in self._sections if section.blocks],
                **more,
            )
        )


def _cell(cell: Cell) -> str | Number:
    if isinstance(cell, bool):
        return "yes" if cell else "no"
    if isinstance(cell, numbers.Real):
        return Number(float(cell))
    return cell if isinstance(cell, Number) else "" if cell is None else str(cell)


@cache
def version() -> str:
    try:
        return metadata.version("outfall")
    except metadata.PackageNotFoundError:
        return "(run from its source)"


@cache
def _templates() -> jinja2.Environment:
    return jinja2.Environment(
        loader=jinja2.FileSystemLoader(Path(__file__).parent / "templates"),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )


def _plotly_source() -> str:
    """Found without importing plotly, which takes longer than a run."""
    package = util.find_spec("plotly")
    if not package or not package.origin:
        raise OutfallError("The report needs plotly. Install it with: pip install plotly")
    return (Path(package.origin).parent / "package_data" / "plotly.min.js").read_text("utf-8")
