"""A scene in any view: a pair of variables, a matrix of pairs, 3-D, or one variable as strips."""

from dataclasses import replace
from typing import Any

import numpy as np
import plotly.graph_objects as go

from ...numerics.arrays import Floats
from ...samples.whitening import Whitening
from ...text.wording import told_apart
from .. import base
from .clouds import (
    Scene,
    flat_axes,
    flat_traces,
    median_trace,
    outlines_in,
    projection_for,
    remarks,
    scene_window,
)
from .projections import Projection, View, held_inside

_IN_SPACE = ("circle", "diamond", "square", "cross", "circle-open", "diamond-open", "square-open")
_SPACE_SYMBOLS = dict(zip(base.SYMBOLS, _IN_SPACE, strict=True))
_BUTTONS = {
    "type": "buttons",
    "direction": "right",
    "showactive": False,
    "bgcolor": base.GRID,
    "borderwidth": 0,
    "font": {"size": 12},
}
_TOP_RIGHT = {"x": 1, "xanchor": "right", "y": 1, "yanchor": "top"}  # a round cloud leaves it free
_Parts = tuple[list[base.Trace], dict[str, Any]]  # of a figure: its traces and its layout


def cloud_figure(
    scene: Scene,
    view: View,
    title: str,
    whitening: Whitening | None = None,
    height: int = 400,
    passage: bool = False,
) -> go.Figure:
    """With `passage`, a button plays the way from the original picture to this whitened one."""
    projection, equal = projection_for(scene, view, whitening), whitening is not None
    flat = view.best_plane or len(view.variables) == 2
    spans = scene_window(scene, projection, equal and flat)
    notes, frames = remarks(scene, projection, spans), list[dict[str, Any]]()
    if flat:
        traces, layout = flat_traces(scene, projection, spans), flat_axes(projection, spans, equal)
        if passage:
            frames, layout["updatemenus"] = _passage(scene, view, traces, spans)
    elif len(view.variables) == 1:
        traces, layout = _strips(scene, projection, spans)
        height = max(height, 18 * len(layout["yaxis"]["tickvals"]))
    elif view.in_space:
        short = told_apart(scene.columns, 18)
        names = tuple(base.space_label(short[scene.columns[j]]) for j in view.variables)
        traces, layout = _in_space(scene, replace(projection, names=names), spans, equal)
    else:
        longest = 54 // (len(view.variables) - 1)  # so that a name is no longer than its panel
        short = base.labels(scene.columns, min(longest, 20))
        names = tuple(short[scene.columns[j]] for j in view.variables)
        traces, layout = _matrix(scene, replace(projection, names=names), spans, equal)
        notes, height = [note | {"yanchor": "top"} for note in notes], height + 100
    return base.figure(traces, title, height, frames, annotations=notes, **layout)


def _passage(
    scene: Scene, view: View, traces: list[base.Trace], spans: Floats
) -> tuple[list[dict[str, Any]], list[dict[str, Any]]]:
    original = projection_for(scene, view)
    own_spans = scene_window(scene, original)
    scale = np.diff(spans)[:, 0] / np.diff(own_spans)[:, 0]
    starts = [
        (np.column_stack([trace["x"], trace["y"]]) - own_spans[:, 0]) * scale + spans[:, 0]
        for trace in flat_traces(scene, original, own_spans)
    ]
    ends = [np.column_stack([trace["x"], trace["y"]]) for trace in traces]
    # An outline is found anew after whitening, and may have more corners or fewer.
    starts = [
        start[np.linspace(0, len(start) - 1, len(end)).round().astype(int)]
        for start, end in zip(starts, ends, strict=True)
    ]
    # Plotly glides SVG points from frame to frame; WebGL ones need frames in between.
    glides = traces[0]["type"] == "scatter"
    frames = []
    for index, share in enumerate(np.linspace(0, 1, 2 if glides else 7)):
        places = (np.round(a + share * (b - a), 3) for a, b in zip(starts, ends, strict=True))
        frames.append({"name": str(index), "data": [{"x": p[:, 0], "y": p[:, 1]} for p in places]})
    rest = len(frames) - 1
    moves = [0] + [1400 if glides else 0] * rest
    timing = {
        "mode": "immediate",
        "frame": [{"duration": d, "redraw": not glides} for d in [600] + [1400 // rest] * rest],
        "transition": [{"duration": move, "easing": "cubic-in-out"} for move in moves],
    }
    names = [frame["name"] for frame in frames]
    play = {"label": "▶ Whiten", "method": "animate", "args": [names, timing]}
    return frames, [_BUTTONS | _TOP_RIGHT | {"buttons": [play]}]


def matrix_cells(count: int) -> list[tuple[int, int]]:
    """The variables across and up, in each panel of a matrix of pairs."""
    return [(across, up) for up in range(1, count) for across in range(up)]


def _matrix(scene: Scene, projection: Projection, spans: Floats, equal: bool) -> _Parts:
    side, traces, layout = len(projection.names) - 1, [], {}
    firsts: dict[tuple[str, int], str] = {}  # the first axis of each column and row
    for number, (across, up) in enumerate(matrix_cells(side + 1), 1):
        suffix = str(number) if number > 1 else ""
        pair = projection.pair(across, up)
        for trace in flat_traces(
            scene, pair, spans[[across, up]], xaxis=f"x{suffix}", yaxis=f"y{suffix}"
        ):
            if "marker" in trace:
                trace["marker"]["size"] *= 0.65
            traces.append(trace | ({"showlegend": False} if suffix else {}))
        for letter, other, index, place, outer in (
            ("x", "y", across, across, up == side),
            ("y", "x", up, side - up, across == 0),
        ):
            layout[f"{letter}axis{suffix}"] = base.axis(
                projection.names[index] if outer else "",
                spans[index],
                domain=[(place + 0.03) / side, (place + 0.97) / side],
                anchor=other + suffix,
                showticklabels=outer,
            )
            layout[f"{letter}axis{suffix}"]["title"]["font"] = {"size": 12}
            # A zoom must reach the axis that has the ticks.
            first = firsts.setdefault((letter, index), letter + suffix)
            if first != letter + suffix:
                layout[f"{letter}axis{suffix}"]["matches"] = first
            elif equal and first != "x":
                layout[f"{letter}axis{suffix}"]["scaleanchor"] = "x"
    return traces, layout


def _in_space(scene: Scene, projection: Projection, spans: Floats, equal: bool) -> _Parts:
    """The variables are across, up and depth. Plotly's upright axis is z."""

    def dots(name: str, rows: Floats, **marker: Any) -> base.Trace:
        x, z, y = held_inside(projection.points(rows), spans)[0].T
        return base.dots(x, y, **marker) | {"type": "scatter3d", "z": z, "name": name}

    traces, place = [], projection.hover("xzy")
    for points in scene.points:
        symbol = _SPACE_SYMBOLS.get(points.symbol, "x")
        trace = dots(
            points.name, points.values, color=points.colour, symbol=symbol, size=3, opacity=0.6
        )
        trace["hovertemplate"] = f"Row %{{customdata}}<br>{place}<extra>{points.name}</extra>"
        traces.append(trace | base.of_rows(points.row_labels))
    for mark in scene.marks:
        rim = {"color": "white", "width": 1}
        trace = dots(mark.name, mark.point[None], color=mark.colour, size=8, line=rim)
        traces.append(trace | {"showlegend": mark.belongs_to is None})
    # From afar and aimed low, or the titles of the two level axes are cut off. The field of view
    # is set by the height, so a taller figure would lose its sides on a phone.
    camera = {"eye": {"x": 1.05, "y": -2.1, "z": 0.6}, "center": {"z": -0.2}}
    space: dict[str, Any] = {"aspectmode": "cube", "camera": camera}
    ranges = spans
    if equal:
        ranges = spans.mean(axis=1)[:, None] + np.diff(spans).max() * np.array([-0.5, 0.5])
    for letter, name, span in zip("xzy", projection.names, ranges, strict=True):
        own = base.axis(name, span, nticks=5, tickfont={"size": 11})
        own["title"]["font"] = {"size": 12}
        space[f"{letter}axis"] = own
    return traces, {"scene": space, "legend": {"itemsizing": "constant"}}


def _strips(scene: Scene, projection: Projection, spans: Floats) -> _Parts:
    """One variable: a strip for each set of points, and a lane for each centre of their own."""
    lanes = [points.name for points in scene.points]
    traces = []
    for lane, points in enumerate(scene.points):
        held = held_inside(projection.points(points.values), spans)[0][:, 0]
        jitter = np.random.default_rng(lane).uniform(-0.25, 0.25, len(held))
        marker = {"color": points.colour, "symbol": points.symbol, "size": 6, "opacity": 0.55}
        traces.append(
            base.dots(held, lane + jitter, **marker)
            | {"name": points.name, **base.of_rows(points.row_labels)}
            | {"hovertemplate": f"Row %{{customdata}}<br>{projection.hover()}<extra></extra>"}
        )

    def lane_of(name: str) -> int:
        if name not in lanes:
            lanes.append(name)
        return lanes.index(name)

    for points, shapes, median in outlines_in(scene, projection):
        lane = lane_of(points.name)
        for shape in shapes:
            ends = np.clip([shape.ring[:, 0].min(), shape.ring[:, 0].max()], *spans[0])
            colour = points.colour if shape.dotted else base.faded(points.colour, 2 * shape.fill)
            width = 1.5 if shape.dotted else 26
            traces.append(base.line(ends, [lane, lane], None, colour, width=width))
        traces.append(median_trace(points, median[0], lane))
    for ring in scene.rings:
        reach = ring.radius * np.sqrt(projection.spread(ring.matrix)[0, 0])
        ends = projection.points(ring.centre)[0] + np.array([-reach, reach])
        lane = lane_of(ring.belongs_to or ring.name)
        traces.append(
            base.line(ends, [lane, lane], None, ring.colour, width=7 if ring.filled else 1.5)
        )
    for mark in scene.marks:
        x = held_inside(projection.points(mark.point)[None], spans)[0][0]
        trace = mark.trace(x, [lane_of(mark.belongs_to or mark.name)], 14)
        traces.append(trace | {"hovertemplate": f"{mark.name}<br>%{{x}}<extra></extra>"})
    across = base.axis(projection.names[0], spans[0])
    return traces, {"xaxis": across, "yaxis": base.lanes(lanes), "showlegend": False}
