"""The look that all figures share.

Traces are plain dictionaries: Plotly's validation would take longer than the statistics, so the
tests do it instead. Figures are dark on white, as they are saved and printed; the dashboard's
style sheet gives `INK` and the paper the page's own colours.
"""

import html
import textwrap
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import numpy as np
import plotly.graph_objects as go

from ..samples.cloud import with_names
from ..text.wording import shortened, told_apart

Trace = dict[str, Any]

# After Okabe and Ito, adjusted to show on both white and near-black.
COLOURS = ("#1E7FD8", "#E8710A", "#0FA37F", "#CC6AA6", "#D4A800", "#56B4E9", "#8B6BD9", "#A0705A")
SYMBOLS = ("circle", "diamond", "square", "triangle-up", "triangle-down", "pentagon", "hexagon")
BLUE, ORANGE, GREEN = COLOURS[:3]
INK = "rgb(48, 56, 70)"
GREY = "#8690A0"
RED = "#D6404E"
CLEAR = "rgba(0,0,0,0)"
GRID = "rgba(134,144,160,0.18)"
_RULE = "rgba(134,144,160,0.55)"
_AXIS = {
    "gridcolor": GRID,
    "zeroline": False,
    "showline": True,
    "linecolor": _RULE,
    "automargin": True,
    "title": {"standoff": 6, "font": {"size": 14}},
    "tickfont": {"size": 12},
    "exponentformat": "power",
}
# For an axis. Without a format, Plotly writes both 0.2 and 20 as a small 2.
LOG: dict[str, Any] = {"type": "log", "tickformat": ",~g"}
_AXIS_ROOM = 46
_LEGEND_LINE = 22
_USUAL_LINES, _MOST_LINES = 3, 8  # of a legend
# WebGL draws a translucent grid almost white.
_SPACE_AXIS = {"gridcolor": GREY, "zeroline": False, "showbackground": False, "color": GREY}
TEMPLATE = {
    "layout": {
        "colorway": list(COLOURS),
        "font": {"size": 13, "color": INK, "family": "'Source Sans', Helvetica, Arial, sans-serif"},
        "plot_bgcolor": CLEAR,
        "hovermode": "closest",
        "hoverlabel": {"bgcolor": "white", "bordercolor": GREY, "font": {"color": "#1D2633"}},
        "xaxis": _AXIS,
        "yaxis": _AXIS,
        "scene": {"xaxis": _SPACE_AXIS, "yaxis": _SPACE_AXIS, "zaxis": _SPACE_AXIS},
        "title": {"x": 0, "xref": "container", "y": 1, "yanchor": "top", "pad": {"t": 7, "l": 2}},
        "legend": {
            "orientation": "h",
            "x": 0,
            "y": 0,
            "yref": "container",
            "yanchor": "bottom",
            "bgcolor": CLEAR,
            "font": {"size": 13},
            "maxheight": 0.5,
            "tracegroupgap": 2,
        },
        "modebar": {"bgcolor": CLEAR, "color": GREY, "activecolor": BLUE},
    }
}


def colour(index: int) -> str:
    return COLOURS[index % len(COLOURS)]


def symbol(index: int) -> str:
    return SYMBOLS[index % len(SYMBOLS)]


def faded(hex_colour: str, opacity: float, brightness: float = 1.0) -> str:
    red, green, blue = (round(brightness * part) for part in bytes.fromhex(hex_colour[1:]))
    return f"rgba({red},{green},{blue},{opacity})"


def label(value: object, longest: int = 26) -> str:
    """A user's name or label as Plotly text: no tags, no LaTeX, no templates, and not too long."""
    text = html.escape(shortened(value, longest), quote=False)
    return text.replace("$", "&#36;").replace("%{", "%&#123;")


def labels(names: Iterable[str], longest: int = 26) -> dict[str, str]:
    """The `label` of each name, such that no two are the same."""
    return {name: label(text, len(text)) for name, text in told_apart(names, longest).items()}


def whole_label(name: str) -> str:
    """For hovering, where there is room for several lines."""
    return "<br>".join(label(line, 60) for line in textwrap.wrap(name[:600], 60))


def row_texts(rows: Any, names: Any) -> Any:
    """For hovering: the rows' numbers, with their names if a column gives those; or else the
    labels of a program's own index."""
    if rows.dtype.kind not in "iu":
        return np.array([label(it) for it in rows])
    rows = np.asarray(rows)
    return rows if names is None else np.array([label(it, 60) for it in with_names(rows, names)])


def of_rows(texts: Any) -> Trace:
    """Says which row each of a trace's points is, so that pages can mark it. See `row_texts`."""
    return {"customdata": texts, "meta": "rows"}


def of_marked_lines(rows: Any, lines: Any, most: int) -> Trace:
    """A trace that a page fills with the `lines` of those `rows` that are marked, up to `most`."""
    return {"x": [], "y": [], "meta": {"rows": rows, "lines": lines, "most": most}}


def space_label(value: object) -> str:
    """For 3-D axes, which show entities as they stand. An invisible space breaks markup."""
    return "".join(c + "\u200b" if c in "<&$" else c for c in shortened(value, 18))


def axis(title: str, span: Sequence[float] | None = None, **more: Any) -> dict[str, Any]:
    fixed = {} if span is None else {"range": [float(span[0]), float(span[1])]}
    return {"title": {"text": title}, **fixed, **more}


def lanes(names: Sequence[str], **more: Any) -> dict[str, Any]:
    """An upright axis with a lane for each name. The first is on top, at 0."""
    ticks = {"tickvals": list(range(len(names))), "ticktext": list(names)}
    return axis("", (len(names) - 0.5, -0.5), **ticks) | more


def grid(
    axes: Sequence[tuple[Trace, Trace]], abreast: int, gaps: tuple[float, float]
) -> tuple[dict[str, Any], list[dict[str, str]]]:
    """The layout of panels with these axes, line by line, and what puts a trace in each.

    The `gaps` between them are shares of the plot's width and height.
    """
    (gap_x, gap_y), lines = gaps, -(-len(axes) // abreast)
    wide, high = (1 + gap_x) / abreast, (1 + gap_y) / lines
    layout, places = {}, []
    for place, (x_axis, y_axis) in enumerate(axes):
        number, (down, across) = str(place + 1) if place else "", divmod(place, abreast)
        sides = [across * wide, min((across + 1) * wide - gap_x, 1)]
        ends = [max(1 - (down + 1) * high + gap_y, 0), 1 - down * high]
        layout[f"xaxis{number}"] = x_axis | {"domain": sides, "anchor": f"y{number}"}
        layout[f"yaxis{number}"] = y_axis | {"domain": ends, "anchor": f"x{number}"}
        places.append({"xaxis": f"x{number}", "yaxis": f"y{number}"})
    return layout, places


def line(x: Any, y: Any, name: str | None = None, colour: str = GREY, **style: Any) -> Trace:
    """A curve; in the legend if it has a `name`. `style` is Plotly's line: width, dash, shape."""
    trace = {"type": "scatter", "mode": "lines", "x": np.asarray(x), "y": np.asarray(y)}
    trace["line"] = {"color": colour, "width": 2} | style
    return trace | ({"name": name} if name else {"showlegend": False, "hoverinfo": "skip"})


def trail(points: Any, name: str | None = None, colour: str = GREY, **style: Any) -> Trace:
    """A `line` through the rows of an n × 2 array."""
    return line(points[:, 0], points[:, 1], name, colour, **style)


def dots(x: Any, y: Any, name: str | None = None, /, **marker: Any) -> Trace:
    """Points with no line between them. `marker` is Plotly's: color, symbol, size, opacity."""
    trace = {"type": "scatter", "mode": "markers", "x": x, "y": y, "marker": marker}
    return trace | ({"name": name} if name else {})


def area(x: Any, y: Any, z: Any, hidden: str, edge: float, fill: str) -> Trace:
    """The part of a grid on one side of `edge`. Where z is `hidden`, ">" or "<", it stays clear."""
    trace = {"type": "contour", "x": x, "y": y, "z": z, "fillcolor": fill, "hoverinfo": "skip"}
    return trace | {"contours": {"type": "constraint", "operation": hidden, "value": edge}}


def legend_entry(name: str, **marker: Any) -> Trace:
    """For a look that no trace has by itself."""
    return dots([None], [None], name, **marker)


def rule(
    *, x: float | None = None, y: float | None = None, colour: str = GREY, **style: Any
) -> Trace:
    """A layout shape: a line across the whole plot, at one x or one y."""
    across = {"x0": x, "x1": x, "yref": "y domain", "y0": 0, "y1": 1}
    if x is None:
        across = {"y0": y, "y1": y, "xref": "x domain", "x0": 0, "x1": 1}
    return {"type": "line", "line": {"color": colour, "width": 1.5, "dash": "dot"} | style} | across


def remark(lines: Sequence[str]) -> dict[str, Any]:
    """An annotation under the title, clear of the data. `figure` makes room for it."""
    place = {"xref": "paper", "yref": "paper", "x": 1, "y": 1}
    place |= {"xanchor": "right", "yanchor": "bottom", "align": "right", "showarrow": False}
    font = {"size": 11, "color": GREY}
    return place | {"name": "remark", "text": "<br>".join(lines), "font": font}


def figure(
    traces: Iterable[Trace],
    title: str | None = None,
    height: int = 360,
    frames: Sequence[dict[str, Any]] = (),
    **layout: Any,
) -> go.Figure:
    traces = list(traces)
    # Plotly draws a figure again whenever it has to widen a margin, so start with enough.
    right = 58 if layout.get("yaxis2", {}).get("side") == "right" else 16
    margin = {"l": 62, "r": right, "t": 34 if title else 14, "b": _AXIS_ROOM}
    for note in layout.get("annotations", ()):
        if note.get("name") == "remark":
            margin["t"] += 12 + 14 * note["text"].count("<br>")
    lines = _legend_lines(traces, layout.get("showlegend"))
    height += _LEGEND_LINE * max(0, lines - _USUAL_LINES)  # a long legend must not crush the plot
    if "scene" in layout:
        margin |= {"l": 8, "b": 8}
    elif "legend" not in layout and lines:
        margin["b"] += 12 + _LEGEND_LINE * lines
        below = _AXIS_ROOM / max(height - margin["t"] - margin["b"], 100)
        # A long legend takes more lines on a phone, and only at the foot does it keep its distance.
        if lines <= _USUAL_LINES and not _names_across(layout.get("xaxis", {})):
            layout["legend"] = {"yref": "paper", "y": -below, "yanchor": "top"}
    if any(trace.get("type") == "scattergl" for trace in traces):  # whose markers are specks
        layout["legend"] = layout.get("legend", {}) | {"itemsizing": "constant"}
    layout = {"template": TEMPLATE, "height": height, "margin": margin} | layout
    layout["meta"] = {"height": layout["height"]}  # for export: a page may stretch the figure
    if title:
        layout["title"] = {"text": title, "font": {"size": 15, "weight": 600}}
    return _Unchecked({"data": traces, "layout": layout, "frames": list(frames)})


def magnified(spec: dict[str, Any], by: float) -> dict[str, Any]:
    """With larger type, markers, lines and margins, for the back of a room."""

    def grown(part: Any, name: str = "", within: str = "") -> Any:
        if isinstance(part, dict):
            return {key: grown(value, key, name) for key, value in part.items()}
        if isinstance(part, list) and name in ("data", "annotations", "shapes"):
            return list(map(grown, part))
        sized = name == "size" or within == "margin" or (within, name) == ("line", "width")
        return by * part if sized and isinstance(part, int | float) else part

    return grown(spec)


def explained(spec: dict[str, Any], meanings: Mapping[str, str]) -> dict[str, Any]:
    """With "Skull breadth, mm (mb)" for "mb", on the axes and in the legend. The name stays, since
    sentences and tables use it. Panels have no room for more than that on their axes."""
    texts = {name: f"{meaning} ({name})" for name, meaning in meanings.items()}
    for name, meaning in meanings.items():  # whitening takes the unit away
        texts[f"{name}, whitened"] = f"{meaning.partition(',')[0]} ({name}), whitened"
    layout = dict(spec["layout"])
    for key in ("legend",) if "xaxis2" in layout else ("legend", "xaxis", "yaxis"):
        if (title := layout.get(key, {}).get("title", {})).get("text") in texts:
            layout[key] = layout[key] | {"title": title | {"text": texts[title["text"]]}}
    data = [
        it | {"name": texts[it["name"]]} if it.get("name") in texts else it for it in spec["data"]
    ]
    return spec | {"data": data, "layout": layout}


def from_spec(spec: dict[str, Any]) -> go.Figure:
    """A figure again, after changes to what its `to_dict` gave."""
    return _Unchecked(spec)


def _names_across(x_axis: dict[str, Any]) -> bool:
    """Names on the ticks may be turned upright. The legend then has to stay at the very foot."""
    longest = max(map(len, x_axis.get("ticktext", ())), default=0)
    return x_axis.get("type") == "category" or longest > 4


def _legend_lines(traces: Sequence[Trace], shown: bool | None) -> int:
    """A guess, for a figure half as wide as the page."""
    names = [trace.get("name", "") for trace in traces if trace.get("showlegend", True)]
    if shown is False or (shown is None and len(names) < 2):
        return 0
    return min(_MOST_LINES, 1 + sum(len(name) + 8 for name in names) // 72)


class _Unchecked(go.Figure):
    """Hands its dictionary over as it is. `go.Figure(f.to_dict())` gives one that can be edited."""

    def __init__(self, spec: dict[str, Any]) -> None:
        super().__init__(layout={"template": {}})
        self._spec = spec

    def to_dict(self) -> dict[str, Any]:
        return dict(self._spec)

    def to_plotly_json(self) -> dict[str, Any]:
        return self.to_dict()
