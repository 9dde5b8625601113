"""Clouds of points with centres and ellipses over them, before and after whitening.

A `Scene` is in the data's own coordinates; a `Projection` flattens it.
"""

from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from ...depths.bag import bagplot_cost
from ...inference.describe.ellipses import outline
from ...inference.describe.projection import ProjectionResult
from ...numerics.arrays import Floats, Integers
from ...samples.cloud import Cloud
from ...samples.whitening import Whitening
from .. import base
from ..base import Trace
from .outlines import ELLIPSE, FEWEST_ROWS, Outline, outline_legend, outlines
from .projections import (
    MOST_POINTS,
    MOST_SVG_POINTS,
    Projection,
    View,
    held_inside,
    thinned,
    window,
)

_FEWEST_FOR_DEPTH = 500  # rows of a set, however few of them are drawn


@dataclass(frozen=True)
class Points:
    name: str  # Plotly text, as are all names here: pass users' text through `base.label`
    values: Floats
    row_labels: Any
    colour: str
    symbol: str = "circle"


@dataclass(frozen=True)
class Mark:
    name: str
    point: Floats
    colour: str
    symbol: str = "circle"
    belongs_to: str | None = None  # shares the legend entry of these points

    def trace(self, x: Any, y: Any, size: int) -> Trace:
        look = {"color": self.colour, "symbol": self.symbol, "size": size}
        return base.dots(x, y, self.name, **look, line={"color": "white", "width": 1.5})


@dataclass(frozen=True)
class Ring:
    name: str
    centre: Floats
    matrix: Floats
    radius: float
    colour: str
    filled: bool = False
    dash: str = "solid"
    belongs_to: str | None = None
    levels: tuple[str, dict[str, float]] | None = None  # a control, and each of its buttons' radii


@dataclass(frozen=True)
class Scene:
    columns: tuple[str, ...]
    points: list[Points]
    total_rows: int
    marks: list[Mark] = field(default_factory=list)
    rings: list[Ring] = field(default_factory=list)
    plane: ProjectionResult | None = None  # the groups' own, which `View.best_plane` needs
    outline: str = ELLIPSE  # any other is found anew in each panel, from `outlined`
    outlined: list[tuple[Points, Floats]] = field(default_factory=list)  # each with all its rows

    @property
    def drawn_rows(self) -> int:
        return sum(len(points.values) for points in self.points)


def scene_of(
    cloud: Cloud,
    members: list[Integers],
    styles: list[tuple[str, str, str]],
    most: int = MOST_POINTS,
) -> Scene:
    """The cloud's rows in sets, each with its (name, colour, symbol). A large cloud is thinned."""
    labels, names = cloud.row_labels, cloud.row_names
    points = [
        Points(name, cloud.values[rows], base.row_texts(labels[rows], names), colour, symbol)
        for rows, (name, colour, symbol) in zip(thinned(cloud, members, most), styles, strict=True)
        if len(rows)
    ]
    return Scene(cloud.columns, points, cloud.n)


def with_outlines(scene: Scene, outline: str, cloud: Cloud, members: list[Integers]) -> Scene:
    """With a bagplot or depth contours for each set of points, whose rows are `members`."""
    if outline == ELLIPSE:
        return scene
    sets = zip(scene.points, filter(len, members), strict=True)
    outlined = [(points, cloud.values[rows]) for points, rows in sets if len(rows) >= FEWEST_ROWS]
    return replace(scene, outline=outline, outlined=outlined)


def outlines_in(
    scene: Scene, projection: Projection
) -> Iterator[tuple[Points, list[Outline], Floats]]:
    """Each set of points, with its outlines and Tukey's median. They use about as many rows as
    are drawn, but not those, among which the far rows are too many."""
    for points, rows in scene.outlined:
        most = max(len(points.values), _FEWEST_FOR_DEPTH)
        yield points, *outlines(scene.outline, projection.points(rows), most)


def outlines_cost(outline: str, n: int) -> float:
    """Rough seconds for a figure."""
    return 0.0 if outline == ELLIPSE else 3 * bagplot_cost(min(n, MOST_POINTS)) + 2e-6 * n


def on_outlines(scene: Scene, view: View, d: int) -> str:
    if scene.outline == ELLIPSE:
        return ""
    if view.in_space:
        return "Outlines are not drawn in 3-D."
    sampled = any(len(rows) > max(len(it.values), _FEWEST_FOR_DEPTH) for it, rows in scene.outlined)
    return outline_legend(scene.outline, len(view.variables), d, sampled)


def median_trace(points: Points, x: float, y: float) -> Trace:
    """Large, so that it shows from under another centre's mark."""
    look = {"symbol": "cross-thin", "size": 20, "line": {"color": points.colour, "width": 1.5}}
    return base.dots([x], [y], color=points.colour, **look) | _part_of(points, "Tukey's median")


def _part_of(points: Points, name: str) -> Trace:
    about = f"{name}<extra>{points.name}</extra>"
    return {"name": name, "legendgroup": points.name, "showlegend": False, "hovertemplate": about}


def projection_for(scene: Scene, view: View, whitening: Whitening | None = None) -> Projection:
    """With a whitening, the axes are those of the whitened rows."""
    if view.best_plane:
        assert scene.plane is not None
        weights = scene.plane.directions.to_numpy()
        return Projection.onto_plane(weights, scene.plane.centre, whitening)
    plain = Projection.onto(view.variables, scene.columns)
    if whitening is None:
        return plain
    names = tuple(f"{name}, whitened" for name in plain.names)
    in_full = tuple(f"{name}, whitened" for name in plain.in_full)
    return Projection(whitening.forward @ plain.matrix, whitening.origin, names, in_full)


def scene_window(scene: Scene, projection: Projection, equal: bool = False) -> Floats:
    extras = [projection.points(mark.point)[None] for mark in scene.marks]
    for ring in scene.rings:
        reach = ring.radius * np.sqrt(projection.spread(ring.matrix).diagonal().clip(0))
        extras.append(projection.points(ring.centre) + np.outer([-1, 1], reach))
    return window([projection.points(points.values) for points in scene.points], extras, equal)


def flat_traces(scene: Scene, projection: Projection, spans: Floats, **common: Any) -> list[Trace]:
    """Ellipses, then points, then centres."""
    many = scene.drawn_rows > MOST_SVG_POINTS
    common["type"] = "scattergl" if many else "scatter"
    size = 3.5 if many else 5 if scene.drawn_rows > 500 else 7
    place = projection.hover()
    rings, dots, marks, named = [], [], [], set[str]()
    far = spans + 50 * np.diff(spans) * [-1, 1]  # beyond this, SVG coordinates overflow
    for points, shapes, median in outlines_in(scene, projection):
        for shape in shapes:
            x, y = np.clip(shape.ring, far[:, 0], far[:, 1]).T
            dash = "dot" if shape.dotted else "solid"
            trace = base.line(x, y, shape.name, points.colour, width=1.2, dash=dash)
            trace |= {"fill": "toself", "fillcolor": base.faded(points.colour, shape.fill)}
            rings.append(
                trace | _part_of(points, shape.name) | ({} if many else {"hoveron": "points"})
            )
        marks.append(median_trace(points, *median))
    for ring in scene.rings:
        centre, matrix = projection.points(ring.centre), projection.spread(ring.matrix)
        x, y = np.clip(outline(centre, matrix, ring.radius), far[:, 0], far[:, 1]).T
        entry = ring.belongs_to or ring.name
        trace = base.line(x, y, entry, ring.colour, width=1.4, dash=ring.dash)
        trace |= {"legendgroup": entry, "hovertemplate": f"{ring.name}<extra></extra>"}
        trace["showlegend"] = entry not in named | {points.name for points in scene.points}
        if ring.filled:
            trace |= {"fill": "toself", "fillcolor": base.faded(ring.colour, 0.22)}
            trace |= {} if many else {"hoveron": "points"}
        if ring.levels:  # so that the browser can resize it
            control, radii = ring.levels
            scales = {label: radius / ring.radius for label, radius in radii.items()}
            trace["meta"] = {"control": control, "scales": scales, "centre": centre}
        named.add(entry)
        rings.append(trace)
    for points in scene.points:
        held, outside = held_inside(projection.points(points.values), spans)
        symbols = np.where(outside, "x", points.symbol).tolist() if outside.any() else points.symbol
        look = {"color": points.colour, "symbol": symbols, "size": size, "opacity": 0.62}
        dots.append(
            base.dots(held[:, 0], held[:, 1], **look, line={"width": 0})
            | {"name": points.name, "legendgroup": points.name}
            | base.of_rows(points.row_labels)
            | {"hovertemplate": f"Row %{{customdata}}<br>{place}<extra>{points.name}</extra>"}
        )
    for mark in scene.marks:
        x, y = held_inside(projection.points(mark.point)[None], spans)[0].T
        marks.append(
            mark.trace(x, y, 13)
            | {"legendgroup": mark.belongs_to or mark.name, "showlegend": mark.belongs_to is None}
            | {"hovertemplate": f"{mark.name}<br>{place}<extra></extra>"}
        )
    for trace in rings if many else ():  # or they are lost among points of their own colour
        trace["line"] |= {"color": base.faded(trace["line"]["color"], 1, 0.6), "width": 2.5}
    layers = [*dots, *rings, *marks] if many else [*rings, *dots, *marks]
    return [trace | common for trace in layers]


def remarks(scene: Scene, projection: Projection, spans: Floats) -> list[dict[str, Any]]:
    """An annotation that says what is not drawn as it is."""
    far = sum(int(held_inside(projection.points(p.values), spans)[1].sum()) for p in scene.points)
    parts = [f"× {far:,} far beyond the edge"] if far else []
    places = [(mark.name, projection.points(mark.point)[None]) for mark in scene.marks]
    held = [name for name, point in places if held_inside(point, spans)[1].any()]
    if held:
        parts.append(f"{held[0] if len(held) == 1 else f'{len(held)} marks'}: beyond the edge")
    lines = ["; ".join(parts)] if parts else []
    if scene.drawn_rows < scene.total_rows:
        lines.append(f"{scene.drawn_rows:,} of {scene.total_rows:,} rows drawn, the farthest kept")
    return [base.remark(lines)] if lines else []


def flat_axes(projection: Projection, spans: Floats, equal: bool) -> dict[str, Any]:
    same_scale = {"scaleanchor": "x", "scaleratio": 1} if equal else {}
    return {
        "xaxis": base.axis(projection.names[0], spans[0]),
        "yaxis": base.axis(projection.names[1], spans[1], **same_scale),
    }
