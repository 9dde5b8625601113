"""The L-estimator's iteration, step by step."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import plotly.graph_objects as go

from ...inference.describe.ellipses import outline, rank_contours
from ...numerics.arrays import Floats
from ...results import LocationResult
from ...samples.cloud import Cloud, with_names
from .. import base
from .projections import Projection, held_inside, thinned, window

MOST_POINTS = 1_200
_SMALL = 205
_HOVER = "Row %{text}<br>Rank %{customdata[0]}, weight %{customdata[1]:.3g}<extra></extra>"


def ranks_changed(result: LocationResult) -> Floats:
    """changed[r, i]: is row i's rank at step r other than at the step before?"""
    ranks = result.row_details["ranks"]
    return np.vstack([np.zeros((1, result.n), bool), ranks[1:] != ranks[:-1]])


def steps_figure(
    cloud: Cloud, result: LocationResult, pair: tuple[int, ...], height: int = 470
) -> go.Figure:
    """An animation in the browser: a frame for each step, with Play, Pause and a slider."""
    rows = thinned(cloud, [np.arange(cloud.n)], MOST_POINTS)[0]
    projection = Projection.onto(pair, cloud.columns)
    points, path = projection.points(cloud.values[rows]), projection.points(result.path)
    names = list(projection.names)
    if len(pair) == 1:  # spread one variable out by row
        points = np.column_stack([points, rows + 1])
        path = np.column_stack([path, np.full(len(path), cloud.n / 2)])
        names.append("Row")
    ranks, weights = result.row_details["ranks"], result.row_details["weights"]
    changed = ranks_changed(result)
    last = cloud.n - result.details["rows_trimmed"]
    contour_ranks = sorted({max(1, round(last * share)) for share in (0.25, 0.5, 0.75, 1)})
    radii = rank_contours(cloud, result, contour_ranks)
    shadows = [projection.spread(matrix) for matrix in result.details["matrices"]]
    outermost = zip(path, shadows, radii[:, -1], strict=True) if len(pair) > 1 else ()
    spans = window([points], [path, *(outline(*ring, 17) for ring in outermost)])
    points, outside = held_inside(points, spans)
    path = held_inside(path, spans)[0]
    largest = 15 if len(rows) <= 200 else 9

    def frame(step: int) -> list[base.Trace]:
        share = weights[step, rows] / weights.max()
        shadow = shadows[step]
        rings = [outline(path[step], shadow, r, 49) for r in radii[step]] if len(pair) > 1 else []
        marker = {
            "size": np.round(5 + (largest - 5) * np.sqrt(share), 1),
            "color": np.where(share > 0, base.BLUE, base.GREY).tolist(),
            "line": {"width": np.where(changed[step, rows], 1.8, 0)},
        }
        hover = np.column_stack([ranks[step, rows], weights[step, rows]]).astype(np.float32)
        travelled = path[np.minimum(np.arange(len(path)), step)]
        return [
            *({"x": ring[:, 0], "y": ring[:, 1]} for ring in rings),
            {"marker": marker, "customdata": hover},
            {"x": travelled[:, 0], "y": travelled[:, 1]},
            {"x": path[step, :1], "y": path[step, 1:]},
        ]

    *rings, dots, trail, centre = frame(0)
    traces = [
        base.line(ring["x"], ring["y"], "Rank contours", base.BLUE, width=1, dash="dot")
        | {"hovertemplate": f"Contour of rank {rank:,}<extra></extra>"}
        for ring, rank in zip(rings, contour_ranks, strict=False)
    ]
    dots["marker"]["line"]["color"] = base.ORANGE
    dots["marker"] |= {"opacity": 0.8, "symbol": np.where(outside, "x", "circle").tolist()}
    traces += [
        dots
        | {"type": "scatter", "mode": "markers", "x": points[:, 0], "y": points[:, 1]}
        | {
            "text": [
                base.label(name, 60) for name in with_names(cloud.row_labels[rows], cloud.row_names)
            ],
            "showlegend": False,
        }
        | {"hovertemplate": _HOVER},
        base.line(trail["x"], trail["y"], "Path", base.RED)
        | {"mode": "lines+markers", "marker": {"size": 4}},
        base.line(centre["x"], centre["y"], "Estimate")
        | {"mode": "markers"}
        | {
            "marker": {
                "color": base.RED,
                "size": 15,
                "symbol": "cross",
                "line": {"color": "white", "width": 1},
            }
        },
    ]
    captions = [_caption(result, step, int(changed[step].sum())) for step in range(len(path))]
    frames = [
        {"name": str(step), "data": frame(step), "layout": {"title": {"text": caption}}}
        for step, caption in enumerate(captions)
    ]
    return base.figure(
        traces,
        captions[0],
        height,
        frames,
        xaxis=base.axis(names[0], spans[0]),
        yaxis=base.axis(names[1], spans[1]),
        showlegend=False,  # the player is where it would go
        **_player(len(path)),
    )


def _caption(result: LocationResult, step: int, changed: int) -> str:
    if step == 0:
        start = "mean" if result.options["start"] == "mean" else "row nearest the mean"
        return f"Step 0: start at the {start}"
    efficiency = result.details["d_efficiency"][step]
    ranks = f"{changed:,} ranks change" if changed else "no rank changes"
    return f"Step {step}: {ranks}, D = {efficiency:.4f}"


def _player(count: int) -> dict[str, Any]:
    def timing(hold: int, glide: int, **more: Any) -> dict[str, Any]:
        frame = {"duration": hold, "redraw": True}
        return {"mode": "immediate", "frame": frame, "transition": {"duration": glide}} | more

    below = {"y": 0, "yanchor": "top", "xanchor": "left"}
    play = base.buttons(
        ("▶ Play", [None, timing(1000, 600, fromcurrent=True)]),
        ("Pause", [[None], timing(0, 0)]),
        x=0,
        pad={"t": 52},
        **below,
    )
    slider = {
        "steps": [
            {"label": str(step), "method": "animate", "args": [[str(step)], timing(350, 300)]}
            for step in range(count)
        ],
        "x": 0,
        "len": 1,
        "pad": {"t": 50, "l": 140},
        "currentvalue": {"visible": False},
        "bgcolor": base.GREY,
        "activebgcolor": base.BLUE,
        "borderwidth": 0,
        "tickcolor": base.GREY,
        "ticklen": 4,
    }
    margin = {"l": 62, "r": 16, "t": 34, "b": 112}
    return {"updatemenus": [play], "sliders": [slider | below], "margin": margin}


def weight_figure(results: Mapping[str, LocationResult]) -> go.Figure:
    traces = []
    for index, (name, result) in enumerate(results.items()):
        curve = result.row_details["weight_curve"]
        shown = np.unique(np.linspace(0, len(curve) - 1, 500).astype(int))
        shape = "hvh" if len(curve) <= 60 else "linear"
        traces.append(base.line(shown + 1, curve[shown], name, base.colour(index), shape=shape))
    axes: dict[str, Any] = {
        "xaxis": base.axis("Rank of the row's distance"),
        "yaxis": base.axis("", rangemode="tozero"),
    }
    legend = len(results) > 1
    height = _SMALL + 45 if legend else _SMALL
    return base.figure(traces, "Weight", height, **axes, showlegend=legend)


def progress_figure(result: LocationResult, height: int = 255) -> go.Figure:
    """D-efficiency, over bars for the number of ranks that change."""
    steps = np.arange(len(result.path))
    bars = {
        "type": "bar",
        "x": steps,
        "y": ranks_changed(result).sum(axis=1),
        "name": "Ranks changed",
    }
    bars["marker"] = {"color": base.faded(base.ORANGE, 0.4), "line": {"width": 0}}
    efficiency = base.line(steps, result.details["d_efficiency"], "D-efficiency", base.BLUE)
    return base.figure(
        [bars | {"yaxis": "y2"}, efficiency | {"mode": "lines+markers"}],
        "D-efficiency and ranks changed",
        height,
        xaxis=base.axis("Step"),
        yaxis=base.axis("D", overlaying="y2", tickmode="auto"),
        yaxis2=base.axis("Ranks", side="right", showgrid=False, rangemode="tozero"),
    )


def paths_figures(
    cloud: Cloud, results: Mapping[str, LocationResult], pair: tuple[int, ...]
) -> list[go.Figure]:
    """Several iterations side by side: their paths, and their D-efficiency."""
    projection = Projection.onto(pair, cloud.columns)
    paths, curves = [], []
    for index, (name, result) in enumerate(results.items()):
        steps, path = np.arange(len(result.path)), projection.points(result.path)
        style = {"mode": "lines+markers", "marker": {"symbol": base.symbol(index)}}
        ends = {"symbol": base.symbol(index), "size": np.where(steps == steps[-1], 14, 6)}
        x, y = path.T if len(pair) > 1 else (path[:, 0], steps)
        paths.append(base.line(x, y, name, base.colour(index)) | style | {"marker": ends})
        curves.append(
            base.line(steps, result.details["d_efficiency"], name, base.colour(index)) | style
        )
    start = {"mode": "markers", "marker": {"symbol": "x", "size": 12, "color": base.GREY}}
    paths.append(base.line(x[:1], y[:1], "Start") | start)
    across, up = (*projection.names, "Step")[:2]
    return [
        base.figure(
            paths,
            "Paths of the centre, close up",
            470,
            xaxis=base.axis(across),
            yaxis=base.axis(up),
        ),
        base.figure(
            curves,
            "D-efficiency",
            _SMALL,
            xaxis=base.axis("Step"),
            yaxis=base.axis(""),
            showlegend=False,
        ),
    ]
