"""One cloud: estimates and ellipses over it, and which rows stand out."""

import dataclasses
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import plotly.graph_objects as go

from ...inference.describe.ellipses import data_radius
from ...inference.describe.outliers import Outliers
from ...location import LOCATIONS
from ...results import LocationResult
from ...samples.cloud import Cloud
from ...samples.whitening import Whitening
from ...scatter import SCATTERS
from .. import base
from .clouds import Mark, Ring, Scene, scene_of
from .groups import group_styles
from .projections import MOST_POINTS, MOST_SVG_POINTS

_MARKS = (
    "circle",
    "square",
    "x",
    "diamond",
    "triangle-up",
    "star",
    "cross",
    "pentagon",
    "triangle-down",
    "hexagon",
)
_DASHES = ("solid", "dash", "dot", "dashdot", "longdash")


def estimator_style(key: str) -> tuple[str, str]:
    """An estimator's colour and symbol, the same on every page."""
    place = LOCATIONS.keys().index(key)
    colours = (base.BLUE, base.GREEN, base.ORANGE, *base.COLOURS[3:], base.RED, "#7A9A1E")
    return colours[place % len(colours)], _MARKS[place % len(_MARKS)]


def estimate_mark(result: LocationResult) -> Mark:
    return Mark(LOCATIONS[result.method].label, result.location, *estimator_style(result.method))


def plain_scene(cloud: Cloud, most: int = MOST_POINTS) -> Scene:
    return scene_of(cloud, [np.arange(cloud.n)], [("Rows", base.GREY, "circle")], most)


def estimates_scene(
    cloud: Cloud,
    estimates: Sequence[LocationResult],
    scatters: Mapping[str, Whitening],
    levels: Sequence[float],
    most: int = MOST_POINTS,
) -> Scene:
    """`scatters` are sized whitenings, each about its own centre."""
    rings, shape = [], "ellipse" if cloud.d > 1 else "interval"
    for key, whitening in scatters.items():
        place, name = SCATTERS.keys().index(key), f"{SCATTERS[key].label} {shape}"
        colour, dash = base.colour((0, 2, 1, 6, 3, 7)[place % 6]), _DASHES[place % len(_DASHES)]
        for level in sorted(levels):
            radius = data_radius(level, min(cloud.d, 2))
            about = f"{SCATTERS[key].label}, {100 * level:g}% data {shape}"
            rings.append(
                Ring(about, whitening.origin, whitening.matrix, radius, colour, False, dash, name)
            )
    marks = [estimate_mark(result) for result in estimates]
    return dataclasses.replace(plain_scene(cloud, most), marks=marks, rings=rings)


def flagged_scene(cloud: Cloud, outliers: Outliers) -> Scene:
    flagged = outliers.table["flagged"].to_numpy()
    styles = [("Not flagged", base.GREY, "circle"), ("Flagged", base.RED, "diamond")]
    sets = [
        (np.flatnonzero(rows), style)
        for rows, style in zip((~flagged, flagged), styles, strict=True)
        if rows.any()
    ]
    return scene_of(cloud, [rows for rows, _ in sets], [style for _, style in sets])


def distances_figure(
    outliers: Outliers, all_names: Sequence[str] = (), height: int = 400
) -> go.Figure:
    """Robust against classical distance. The classical one misses the rows in the upper left."""
    table = outliers.table.dropna(subset="robust_distance")
    across, name = "classical_distance", "Classical distance"
    if table[across].isna().any():
        table = table.assign(place=np.arange(1.0, len(table) + 1))
        across, name = "place", "Row, in order (there is no classical distance)"
    total = len(table)
    if total > MOST_POINTS:
        farthest = table["robust_distance"].rank(ascending=False, method="first") <= 500
        table = table[farthest | (np.random.default_rng(0).random(total) < MOST_POINTS / total)]
    groups = list(table.groupby("group", observed=True))
    styles = group_styles([group for group, _ in groups], all_names)
    traces = [
        {
            "type": "scattergl" if len(table) > MOST_SVG_POINTS else "scatter",
            "mode": "markers",
            "name": shown,
            "x": rows[across].to_numpy(),
            "y": rows["robust_distance"].to_numpy(),
            "customdata": base.row_texts(rows["row"].to_numpy(), outliers.row_names),
            "marker": {"color": colour, "symbol": symbol, "size": 7, "opacity": 0.7},
            "hovertemplate": "Row %{customdata}<br>Robust distance %{y:.3g}<extra></extra>",
        }
        for (_, rows), (shown, colour, symbol) in zip(groups, styles, strict=True)
    ]
    cutoff, top = outliers.cutoff, table["robust_distance"].max()
    shapes = [base.rule(y=cutoff, colour=base.RED)]
    if across != "place":
        shapes.append(base.rule(x=cutoff))
    scale: dict[str, Any] = {"type": "log"} if top > 30 * cutoff else {"rangemode": "tozero"}
    thinning = (
        f" ({len(table):,} of {total:,} rows, the farthest kept)" if len(table) < total else ""
    )
    return base.figure(
        traces,
        f"Distances from the centre{thinning}",
        height,
        xaxis=base.axis(name, rangemode="tozero"),
        yaxis=base.axis("Robust distance", **scale),
        shapes=shapes,
        showlegend=len(groups) > 1,
    )
