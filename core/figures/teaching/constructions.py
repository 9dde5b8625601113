"""How two estimates come about: the oblique axes of one, and the descent of the other."""

import dataclasses
from itertools import combinations

import numpy as np
import plotly.graph_objects as go

from ...inference.describe.surfaces import Surface, objective_surface
from ...numerics.arrays import Floats
from ...results import LocationResult
from ...runtime.work import Work
from ...samples.cloud import Cloud, with_names
from .. import base
from ..analysis.centres import estimate_mark, plain_scene
from ..analysis.clouds import Mark, Scene, flat_axes, flat_traces, remarks, scene_window
from ..analysis.projections import Projection

_MOST_ROWS = 2_000  # more would be drawn by WebGL, on top of the lines
_AT_FOOT = {"yref": "container"}  # for the legends, since the page stretches these figures


def _over(scene: Scene, projection: Projection, lines: list[base.Trace], title: str) -> go.Figure:
    spans = scene_window(scene, projection)
    rows, *marks = flat_traces(scene, projection, spans)
    rows["marker"]["opacity"] = 0.65
    layout = flat_axes(projection, spans, equal=False)
    notes = remarks(scene, projection, spans)
    return base.figure(
        [rows, *lines, *marks], title, 400, annotations=notes, legend=_AT_FOOT, **layout
    )


def _segments(ends: list[tuple[Floats, Floats]]) -> Floats:
    gap = np.full(2, np.nan)
    return np.array([point for start, end in ends for point in (start, end, gap)])


def _corners(points: Floats, names: list[str]) -> base.Trace:
    # Each name on the far side of its corner, clear of the simplex and of the other names.
    middle = np.median(points, axis=0)
    places = [
        f"{'top' if y > middle[1] else 'bottom'} {'right' if x > middle[0] else 'left'}"
        for x, y in points
    ]
    return base.trail(points, "Basis rows") | {
        "mode": "markers+text",
        "text": names,
        "textposition": places,
        "cliponaxis": False,
        "marker": {"color": base.ORANGE, "size": 10},
        "hoverinfo": "text",
    }


def basis_figures(cloud: Cloud, result: LocationResult, pair: tuple[int, ...]) -> list[go.Figure]:
    """The simplex with the oblique axes through the estimate; and the cloud in that basis."""
    basis = result.row_details["basis_rows"]
    names = [
        f"row {base.label(name)}" for name in with_names(cloud.row_labels[basis], cloud.row_names)
    ]
    mark, projection = estimate_mark(result), Projection.onto(pair, cloud.columns)
    scene = dataclasses.replace(plain_scene(cloud, _MOST_ROWS), marks=[mark])
    corners, centre = projection.points(cloud.values[basis]), projection.points(result.location)
    size = np.diff(scene_window(scene, projection))[:, 0]
    edges = [edge for edge in corners[1:] - corners[0] if edge.any()]
    reaches = [edge / np.abs(edge / size).max() for edge in edges]
    axes = _segments([(centre - reach, centre + reach) for reach in reaches])
    original = [
        base.trail(axes, "Axes through the estimate", mark.colour, width=1.2, dash="dash"),
        base.trail(_segments(list(combinations(corners, 2))), None, base.ORANGE, width=1.5),
        _corners(corners, [f"{names[0]} (origin)", *names[1:]]),
    ]

    columns = tuple(f"From {names[0]} towards {name}" for name in names[1:])
    turned = dataclasses.replace(
        cloud.with_values(result.row_details["coordinates"]), columns=columns
    )
    median = result.details["median_in_basis"]
    scene_in_basis = dataclasses.replace(
        plain_scene(turned, _MOST_ROWS),
        marks=[Mark("Median along each axis", median, mark.colour, mark.symbol)],
    )
    flat = Projection(np.eye(cloud.d)[:, :2], np.zeros(cloud.d), columns[:2])
    (left, right), (low, high) = scene_window(scene_in_basis, flat)
    cross = [left, right, np.nan, median[0], median[0]], [median[1], median[1], np.nan, low, high]
    in_basis = [
        base.line(*cross, None, mark.colour, width=1.2, dash="dash"),
        base.line([0, 1, 0, 0], [0, 0, 1, 0], None, base.ORANGE, width=1.5),
    ]
    return [
        _over(scene, projection, original, "The basis rows, and the axes that they give"),
        _over(scene_in_basis, flat, in_basis, "The same rows, measured along those axes"),
    ]


def descent_figures(
    cloud: Cloud, result: LocationResult, pair: tuple[int, ...], work: Work
) -> list[go.Figure]:
    """Contours of the objective over the whole cloud, and close around the path to its minimum."""
    projection = Projection.onto(pair, cloud.columns)
    whole = scene_window(plain_scene(cloud), projection)
    path, size = projection.points(result.path), np.diff(whole)
    share = max(float((np.abs(path - path[-1]) / size.T).max()), 0.002)
    windows = {
        "The sum that is made smallest": whole,
        "The descent, close up": path[-1][:, None] + 1.25 * share * size * [-1, 1],
    }
    return [
        _descent(
            cloud, result, projection, objective_surface(cloud, result, pair, spans, part), title
        )
        for (title, spans), part in zip(windows.items(), work.split(1, 1), strict=True)
    ]


def _descent(
    cloud: Cloud, result: LocationResult, projection: Projection, surface: Surface, title: str
) -> go.Figure:
    spans = np.array([surface.across[[0, -1]], surface.up[[0, -1]]])
    contours = {
        "type": "contour",
        "x": surface.across,
        "y": surface.up,
        "z": np.sqrt(np.maximum(surface.values - 1, 0)),  # evenly spaced rings about a minimum
        "colorscale": [[0, base.faded(base.BLUE, 0.9)], [1, base.faded(base.BLUE, 0.3)]],
        "contours": {"coloring": "lines"},
        "line": {"width": 1.1},
        "ncontours": 12,
        "showscale": False,
        "hoverinfo": "skip",
    }
    path, halved = projection.points(result.path), result.details["halving_steps"]
    legs = [
        ("First steps", path[: halved + 1], base.ORANGE),
        ("Finishing steps", path[halved:], base.GREEN),
    ]
    steps = [
        base.trail(points, name, colour, width=1.6)
        | {"mode": "lines+markers", "marker": {"size": 5}}
        for name, points, colour in legs
        if len(points) > 1
    ]
    marks = [Mark("Start (median)", result.path[0], base.GREY, "square"), estimate_mark(result)]
    scene = dataclasses.replace(plain_scene(cloud, _MOST_ROWS), marks=marks)
    rows, *ends = flat_traces(scene, projection, spans)
    x, y = projection.points(scene.points[0].values).T  # not held at the edge: this is a close-up
    rows |= {"x": x, "y": y, "marker": rows["marker"] | {"symbol": "circle"}}
    layout = flat_axes(projection, spans, equal=False)
    return base.figure([contours, rows, *steps, *ends], title, 400, legend=_AT_FOOT, **layout)
