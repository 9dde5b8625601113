"""The Explore page's one large picture, and which rows lie in a part of it."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
import plotly.graph_objects as go

from ....figures import base
from ....figures.analysis.cloud_views import cloud_figure, matrix_cells
from ....figures.analysis.clouds import (
    Points,
    Ring,
    Scene,
    on_outlines,
    projection_for,
    scene_window,
    with_outlines,
)
from ....figures.analysis.picking import Region
from ....figures.analysis.projections import MOST_POINTS, View, held_inside, thinned
from ....inference.describe.ellipses import data_radius
from ....inference.describe.projection import ProjectionResult
from ....numerics.arrays import Floats, Integers, column_medians, row_norms
from ....samples.cloud import Cloud
from ....samples.whitening import Whitening
from ....tables.preparation.columns import as_texts
from ....tables.sample import Sample
from ....tables.table import Table
from .arrows import with_arrows
from .looks import Look, point_sets

ELLIPSE_LEVEL = 0.95
MOST_LABELS = 60
_LABEL_ROOM = (0.09, 0.06)  # as shares of the cloud's width and height
_MOST_IN_PANELS = 1_200  # rows, in a matrix of pairs
_MOST_HOVERED = 8  # variables
_RINGS = {"Robust": (base.GREEN, "solid"), "Classical": (base.ORANGE, "dash")}


@dataclass(frozen=True)
class Subject:
    """What is drawn: some variables, perhaps whitened; or else a projection."""

    view: View = field(default_factory=View)
    whitening: Whitening | None = None
    projected: ProjectionResult | None = None
    ellipses: Mapping[str, Whitening] = field(default_factory=dict)  # "Robust", "Classical"

    def panels(self, d: int) -> list[Floats]:
        """For each, the weights of the d variables in its axes."""
        if (axes := self.projected) is not None:
            return [axes.directions.to_numpy() / axes.scale[:, None]]
        drawn = self.view.variables
        if self.whitening is None:
            weights = 1.0 * (np.arange(d)[:, None] == drawn)
        else:
            weights = self.whitening.forward[:, drawn]
        if len(drawn) < 3 or self.view.in_space:
            return [weights]
        return [weights[:, cell] for cell in matrix_cells(len(drawn))]


@dataclass(frozen=True, eq=False)
class Picture:
    figure: go.Figure
    undrawn: Integers  # the numbers of the rows that were thinned out
    places: Floats  # where each would stand, on each of the axes
    sets: Integers  # and to which of the `names` it belongs
    names: list[str]
    on_outlines: str  # for the legend

    def inside(self, region: Region) -> Integers:
        """Those of the undrawn rows. In a strip, they count as lying on its middle line."""
        if self.places.shape[1] == 1:
            x, y = self.places[:, 0], self.sets
        else:
            cells = matrix_cells(self.places.shape[1])
            x, y = self.places[:, cells[region.panel % len(cells)]].T
        hidden = [place for place, name in enumerate(self.names) if name in region.hidden]
        return self.undrawn[region.holds(x, y) & ~np.isin(self.sets, hidden)]


def picture(
    table: Table,
    sample: Sample,
    subject: Subject,
    look: Look,
    *,
    most: int = MOST_POINTS,
    also: tuple[int, ...] = (),
    height: int = 440,
) -> Picture:
    """Of more than `most` rows only some are drawn, and among them those numbered in `also`."""
    cloud, view = _drawn_cloud(sample.data.cloud, subject)
    members, styles = point_sets(table, sample, look)
    numbers, whitening = sample.x.index.to_numpy(), subject.whitening
    flat = len(view.variables) == 2
    if len(view.variables) > 2 and not view.in_space:
        most = min(most, _MOST_IN_PANELS)
    drawn = [
        np.union1d(some, rows[np.isin(numbers[rows], also)])
        for some, rows in zip(thinned(cloud, members, most), members, strict=True)
    ]
    points = [
        Points(name, cloud.values[rows], base.row_texts(numbers[rows], sample.row_names), *style)
        for rows, (name, *style) in zip(drawn, styles, strict=True)
    ]
    scene = Scene(cloud.columns, points, cloud.n, rings=_rings(subject))
    scene = with_outlines(scene, look.outline, cloud, members)
    spec = cloud_figure(scene, view, "", whitening, height, whitening is not None).to_dict()

    projection = projection_for(scene, view, whitening)
    spans = scene_window(scene, projection, flat and whitening is not None)
    places = held_inside(projection.points(cloud.values), spans)[0]
    labelled = _labelled(places, np.concatenate(drawn))
    for some, rows in zip(points, drawn, strict=True):
        told = _told(table, sample, subject, look, rows, some.row_labels, labelled)
        for trace in spec["data"]:
            if trace.get("customdata") is some.row_labels:
                trace |= told
    layout = spec["layout"]
    if subject.projected is not None and flat:
        for axis, name in zip(("xaxis", "yaxis"), cloud.columns, strict=True):
            layout[axis]["title"]["text"] = name  # in full, with its share
        with_arrows(layout, subject.projected.loadings)
    if named := [base.label(it) for it in dict.fromkeys([look.colour, look.shape]) if it]:
        # Beside a legend of several lines, Plotly's title pushes the last entries off the edge.
        title = {"text": " · ".join(named), "side": "top" if len(points) > 5 else "left"}
        layout["legend"] = layout.get("legend", {}) | {"title": title}
    if len(points) == 1:
        for trace in spec["data"]:
            trace["showlegend"] = trace.get("showlegend", True) and trace.get("meta") != "rows"

    sets = np.empty(cloud.n, np.intp)
    for place, rows in enumerate(members):
        sets[rows] = place
    left = np.setdiff1d(np.arange(cloud.n), np.concatenate(drawn))
    names = [name for name, _, _ in styles]
    legend = on_outlines(scene, view, sample.data.cloud.d)
    return Picture(base.from_spec(spec), numbers[left], places[left], sets[left], names, legend)


def _drawn_cloud(cloud: Cloud, subject: Subject) -> tuple[Cloud, View]:
    """Only whitening needs the variables that are not drawn."""
    if subject.whitening is not None:
        return cloud, subject.view
    if subject.projected is not None:
        values, names = subject.projected.scores.to_numpy(), subject.projected.axis_names
    else:
        values = cloud.values[:, list(subject.view.variables)]
        names = tuple(cloud.columns[j] for j in subject.view.variables)
    view = replace(subject.view, variables=tuple(range(len(names))))
    return Cloud(np.ascontiguousarray(values), names), view


def _rings(subject: Subject) -> list[Ring]:
    rings, radius = [], data_radius(ELLIPSE_LEVEL, 2)
    drawn: Any = list(subject.view.variables) if subject.whitening is None else slice(None)
    for name, found in subject.ellipses.items():
        (colour, dash), matrix = _RINGS[name], found.matrix[drawn][:, drawn]
        title = f"{name} {ELLIPSE_LEVEL:.0%} ellipse"
        rings.append(Ring(title, found.origin[drawn], matrix, radius, colour, dash=dash))
    return rings


def _labelled(places: Floats, rows: Integers) -> Integers:
    """All of a few rows. Of more, the outermost ones whose labels would not hide each other."""
    if len(rows) <= MOST_LABELS:
        return rows
    sides = np.ptp(places[rows, :2], axis=0)
    spots = (places[rows, :2] - column_medians(places[rows, :2])) / np.where(sides, sides, 1)
    waiting, chosen = np.argsort(-row_norms(spots), kind="stable"), list[int]()
    while len(waiting) and len(chosen) < MOST_LABELS:
        chosen.append(waiting[0])
        gaps = np.abs(spots[waiting] - spots[waiting[0]])
        waiting = waiting[(gaps > _LABEL_ROOM[: spots.shape[1]]).any(axis=1)]
    return rows[chosen]


def _told(
    table: Table,
    sample: Sample,
    subject: Subject,
    look: Look,
    rows: Integers,
    row_labels: Any,
    labelled: Integers,
) -> base.Trace:
    """A trace's labels, and for hovering each row's own values, wherever it is drawn."""
    first = list(subject.view.variables)
    if subject.projected is not None:
        first = np.argsort(-row_norms(subject.projected.loadings.to_numpy())).tolist()
    shown = list(dict.fromkeys([*first, *range(sample.x.shape[1])]))[:_MOST_HOVERED]
    cells = {
        sample.x.columns[j]: [float(f"{x:.10g}") for x in sample.x.iloc[rows, j].tolist()]
        for j in sorted(shown)
    }
    texts = {
        name: _texts(table, name, sample.x.index.to_numpy()[rows] - 1)
        for name in (look.label, look.colour, look.shape)
        if name in table.kinds
    }
    columns: dict[str, Any] = texts | cells
    lines = (f"{base.label(name, 40)}: %{{customdata[{k}]}}" for k, name in enumerate(columns, 1))
    told = base.of_rows(list(zip(row_labels.tolist(), *columns.values(), strict=True)))
    told["hovertemplate"] = f"<b>Row %{{customdata[0]}}</b><br>{'<br>'.join(lines)}<extra></extra>"
    if look.label in texts:
        told["text"] = np.where(np.isin(rows, labelled), texts[look.label], "").tolist()
        told |= {"mode": "markers+text", "textposition": "top center", "textfont": {"size": 11}}
    return told


def _texts(table: Table, column: str, rows: Integers) -> list[str]:
    named = {f"{code:g}": name for code, name in table.value_labels.get(column, {}).items()}
    cells = as_texts(table.frame[column].iloc[rows]).fillna("")
    return [base.label(named.get(cell, cell)) for cell in cells]
