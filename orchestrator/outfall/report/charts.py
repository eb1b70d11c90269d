"""Charts as plotly's plain data, so that writing a report does not wait for plotly's classes."""

from __future__ import annotations

import html
import math
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

Chart = dict[str, Any]
Series = Mapping[str, tuple[ArrayLike, ArrayLike]]

# Told apart by the colour-blind, and in grey.
COLOURS = ["#14648c", "#e08a1e", "#2a9d78", "#8a5ca8", "#6cb4dd", "#8c6d46", "#cc79a7", "#6b7780"]
LIMIT_COLOUR = "#b3261e"
LIMIT_LINE = {"color": LIMIT_COLOUR, "dash": "dash", "width": 1.3}
FONT = "Segoe UI, system-ui, Helvetica Neue, Arial, sans-serif"
MOST_POINTS = 4000
# These hold plotly's own markup, never users' text.
MARKUP_KEYS = {"hovertemplate", "texttemplate", "operation", "template", "bdata"}

_AXIS = {
    "gridcolor": "#e7ebee",
    "linecolor": "#9aa5ad",
    "zerolinecolor": "#9aa5ad",
    "automargin": True,
    "ticklabelstandoff": 4,
    "exponentformat": "SI",
    "title": {"standoff": 8, "font": {"size": 12}},
}
THEME = {
    "colorway": COLOURS,
    "font": {"family": FONT, "size": 12, "color": "#1d2a33"},
    "margin": {"l": 56, "r": 16, "t": 28, "b": 40},
    "legend": {"orientation": "h", "x": 0, "y": 1, "yanchor": "bottom", "traceorder": "normal"},
    "separators": ". ",
    "hoverlabel": {"namelength": -1},
    "xaxis": _AXIS,
    "yaxis": _AXIS,
}


def lines(series: Series, x_title: str, y_title: str, *, limit: float | None = None) -> Chart:
    """A line for each name's x and y, and a dashed one at `limit`. Long series are thinned."""
    traces: list[dict[str, Any]] = []
    for name, (x, y) in series.items():
        xs, ys = thinned(np.asarray(x, dtype=float), np.asarray(y, dtype=float))
        traces.append(
            {"type": "scatter", "mode": "lines", "name": name, "x": xs, "y": ys, "line": {"width": 1.6}}
        )
    chart = _chart(traces, x_title, y_title)
    chart["layout"] |= {"hovermode": "x unified", "showlegend": len(series) > 1}
    chart["layout"]["yaxis"]["hoverformat"] = ",.4~r"
    if limit is not None and traces:
        chart["layout"]["yaxis"]["rangemode"] = "tozero"
        # As a trace, the limit stays in view however far below it the values are.
        span = [min(np.min(t["x"]) for t in traces), max(np.max(t["x"]) for t in traces)]
        traces.append(
            {
                "type": "scatter",
                "mode": "lines",
                "name": "limit",
                "x": span,
                "y": [limit, limit],
                "line": LIMIT_LINE,
            }
        )
    return chart


def points(series: Series, x_title: str, y_title: str, *, labels: Mapping[str, Sequence[str]] = {}) -> Chart:
    """Markers for each name's x and y. `labels` has what to show on hovering over each."""
    traces = [
        {"type": "scatter", "mode": "markers", "name": name, "x": x, "y": y, "text": labels.get(name)}
        for name, (x, y) in series.items()
    ]
    return _chart(traces, x_title, y_title)


def bars(
    categories: Sequence[str], series: Mapping[str, ArrayLike], title: str, *, stacked: bool = True
) -> Chart:
    """Horizontal bars, the first category on top. Each series has a value for each category."""
    traces = [
        {"type": "bar", "orientation": "h", "name": name, "y": list(categories), "x": values}
        for name, values in series.items()
    ]
    chart = _chart(traces, title, "")
    chart["layout"]["xaxis"]["hoverformat"] = ",.4~r"
    chart["layout"]["yaxis"] |= {"type": "category", "autorange": "reversed"}
    rows = len(categories) * (1 if stacked else max(1, 0.6 * len(series)))
    chart["layout"] |= {"barmode": "relative" if stacked else "group", "height": round(110 + 24 * rows)}
    return chart


def panels(stacked: Mapping[str, Chart]) -> Chart:
    """Charts of `lines` above one another on one time axis, by their titles."""
    data: list[Any] = []
    layout: dict[str, Any] = {"height": 80 + 170 * len(stacked), "hovermode": "x unified"}
    layout["grid"] = {"rows": len(stacked), "columns": 1, "pattern": "coupled", "ygap": 0.12}
    for number, (title, chart) in enumerate(stacked.items(), start=1):
        axis, own = "" if number == 1 else str(number), chart["layout"]
        layout |= {"xaxis": own["xaxis"], "shapes": own.get("shapes")}
        layout[f"yaxis{axis}"] = own["yaxis"] | {
            "title": {"text": f"{title}\n{own['yaxis']['title']['text']}"}
        }
        for trace in chart["data"]:
            named = own["showlegend"] and all(trace["name"] != other["name"] for other in data)
            line = {"color": COLOURS[0], **trace["line"]}
            data.append(
                trace | {"yaxis": f"y{axis}", "line": line, "legendgroup": trace["name"], "showlegend": named}
            )
    return {"data": data, "layout": layout}


def _chart(traces: list[Any], x_title: str, y_title: str) -> Chart:
    layout = {"xaxis": {"title": {"text": x_title}}, "yaxis": {"title": {"text": y_title}}}
    return {"data": traces, "layout": layout}


def thinned(x: NDArray[np.float64], y: NDArray[np.float64]) -> tuple[NDArray[np.float64], ...]:
    """The lowest and highest point of each stretch, so that no peak is lost."""
    if len(y) <= MOST_POINTS:
        return x, y
    width = math.ceil(2 * len(y) / (MOST_POINTS - 2))
    stretches = np.pad(y, (0, -len(y) % width), mode="edge").reshape(-1, width)
    starts = np.arange(len(stretches)) * width
    extremes = [starts + stretches.argmin(axis=1), starts + stretches.argmax(axis=1)]
    kept = np.unique(np.concatenate([[0, len(y) - 1], *extremes]))
    return x[kept], y[kept]


def finished(chart: Chart) -> Chart:
    """In the report's theme and ready for JSON. Text stays text, and a newline breaks a line."""
    layout = {"height": 320, **_plain(chart.get("layout", {})), "template": {"layout": THEME}}
    return {"data": _plain(chart["data"]), "layout": layout}


def plotly_figure(chart: Chart) -> Any:
    """For notebooks: a `plotly.graph_objects.Figure`."""
    from plotly.graph_objects import Figure

    return Figure(finished(chart), skip_invalid=True)


def _plain(value: Any) -> Any:
    if isinstance(value, float):
        return float(f"{value:.10g}") if math.isfinite(value) else None
    if isinstance(value, str):
        # plotly draws some HTML tags, links among them.
        return html.escape(value, quote=False).replace("\n", "<br>")
    if isinstance(value, Mapping):
        return {k: v if k in MARKUP_KEYS else _plain(v) for k, v in value.items() if v is not None}
    if hasattr(value, "tolist"):
        return _plain(value.tolist())
    if isinstance(value, Sequence):
        return [_plain(item) for item in value]
    return value
