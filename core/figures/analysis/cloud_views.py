"""A scene in any view: a pair of variables, a matrix of pairs, 3-D, or one variable as strips."""

import dataclasses
from typing import Any

import numpy as np
import plotly.graph_objects as go

from ...samples.whitening import Whitening
from ...text.wording import told_apart
from .. import base
from .clouds import Scene, flat_figure, flat_traces, projection_for, remarks, scene_window
from .projections import Projection, View, held_inside

_IN_SPACE = ("circle", "diamond", "square", "cross", "circle-open", "diamond-open", "square-open")
_SPACE_SYMBOLS = dict(zip(base.SYMBOLS, _IN_SPACE, strict=True))


def cloud_figure(
    scene: Scene,
    view: View,
    title: str,
    whitening: Whitening | None = None,
    height: int = 400,
    passage: bool = False,
) -> go.Figure:
    if view.best_plane or len(view.variables) == 2:
        return flat_figure(scene, view, title, whitening, height, passage)
    projection = projection_for(scene, view, whitening)
    if len(view.variables) == 1:
        return _strips(scene, projection, title, height)
    columns = [scene.columns[j] for j in view.variables]
    if view.in_space:
        short = told_apart(scene.columns, 18)
        names = tuple(base.space_label(short[name]) for name in columns)
        projection = dataclasses.replace(projection, names=names)
        return _in_space(scene, projection, title, height, whitening is not None)
    longest = 54 // (len(columns) - 1)  # so that a name is no longer than its panel
    short = base.labels(scene.columns, min(longest, 20))
    names = tuple(short[name] for name in columns)
    projection = dataclasses.replace(projection, names=names)
    return _matrix(scene, projection, title, height + 100, whitening is not None)


def matrix_cells(count: int) -> list[tuple[int, int]]:
    """The variables across and up, in each panel of a matrix of pairs."""
    return [(across, up) for up in range(1, count) for across in range(up)]


def _matrix(
    scene: Scene, projection: Projection, title: str, height: int, equal: bool
) -> go.Figure:
    spans, side = scene_window(scene, projection), len(projection.names) - 1
    layout: dict[str, Any] = {"annotations": remarks(scene, projection, spans)}
    for note in layout["annotations"]:
        note |= {"y": 1, "yanchor": "top"}
    traces = []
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
        if equal:
            layout[f"yaxis{suffix}"]["scaleanchor"] = f"x{suffix}"
    return base.figure(traces, title, height, **layout)


def _in_space(
    scene: Scene, projection: Projection, title: str, height: int, equal: bool
) -> go.Figure:
    """The variables are across, up and depth. Plotly's upright axis is z."""
    spans = scene_window(scene, projection)

    place = projection.hover("xzy")

    def dots(rows: Any, marker: dict[str, Any], **more: Any) -> base.Trace:
        x, z, y = held_inside(projection.points(rows), spans)[0].T
        return {
            "type": "scatter3d",
            "mode": "markers",
            "x": x,
            "y": y,
            "z": z,
            "marker": marker,
        } | more

    traces = [
        dots(
            points.values,
            {
                "color": points.colour,
                "size": 3,
                "opacity": 0.6,
                "symbol": _SPACE_SYMBOLS.get(points.symbol, "x"),
            },
            name=points.name,
            **base.of_rows(points.row_labels),
            hovertemplate=f"Row %{{customdata}}<br>{place}<extra>{points.name}</extra>",
        )
        for points in scene.points
    ]
    traces += [
        dots(
            mark.point[None],
            {"color": mark.colour, "size": 8, "line": {"color": "white", "width": 1}},
            name=mark.name,
            showlegend=mark.belongs_to is None,
        )
        for mark in scene.marks
    ]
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
    notes = remarks(scene, projection, spans)
    legend = {"itemsizing": "constant"}
    return base.figure(traces, title, height, scene=space, annotations=notes, legend=legend)


def _strips(scene: Scene, projection: Projection, title: str, height: int) -> go.Figure:
    """One variable: a strip for each set of points, and a lane for each centre of their own."""
    spans = scene_window(scene, projection)
    lanes = [points.name for points in scene.points]
    traces = []
    for lane, points in enumerate(scene.points):
        held = held_inside(projection.points(points.values), spans)[0][:, 0]
        jitter = np.random.default_rng(lane).uniform(-0.25, 0.25, len(held))
        marker = {"color": points.colour, "symbol": points.symbol, "size": 6, "opacity": 0.55}
        traces.append(
            {"type": "scatter", "mode": "markers", "x": held, "y": lane + jitter, "marker": marker}
            | {"name": points.name, **base.of_rows(points.row_labels)}
            | {"hovertemplate": f"Row %{{customdata}}<br>{projection.hover()}<extra></extra>"}
        )

    def lane_of(name: str) -> int:
        if name not in lanes:
            lanes.append(name)
        return lanes.index(name)

    for ring in scene.rings:
        reach = ring.radius * np.sqrt(projection.spread(ring.matrix)[0, 0])
        ends = projection.points(ring.centre)[0] + np.array([-reach, reach])
        lane = lane_of(ring.belongs_to or ring.name)
        traces.append(
            base.line(ends, [lane, lane], None, ring.colour, width=7 if ring.filled else 1.5)
        )
    for mark in scene.marks:
        marker = {"color": mark.colour, "symbol": mark.symbol, "size": 14}
        marker["line"] = {"color": "white", "width": 1.5}
        x = held_inside(projection.points(mark.point)[None], spans)[0][0]
        traces.append(
            {"type": "scatter", "mode": "markers", "x": x, "marker": marker}
            | {"y": [lane_of(mark.belongs_to or mark.name)], "name": mark.name}
            | {"hovertemplate": f"{mark.name}<br>%{{x}}<extra></extra>"}
        )
    ticks = {"tickvals": list(range(len(lanes))), "ticktext": lanes}
    return base.figure(
        traces,
        title,
        max(height, 18 * len(lanes)),
        xaxis=base.axis(projection.names[0], spans[0]),
        yaxis=base.axis("", (len(lanes) - 0.5, -0.5), **ticks),
        showlegend=False,
        annotations=remarks(scene, projection, spans),
    )
