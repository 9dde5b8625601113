"""Figures that are drawn from a result alone, without the rows behind it."""

from typing import Any

import numpy as np
import plotly.graph_objects as go

from ...inference.describe.projection import PROJECTIONS, ProjectionResult
from ...results import LocationResult, ScatterResult
from .. import base
from .groups import group_styles
from .projections import MOST_SVG_POINTS

_MOST_LANES = 12
_MOST_WITH_NUMBERS = 10


def correlations_figure(result: ScatterResult) -> go.Figure:
    names = list(base.labels(result.columns).values())
    ticks: dict[str, Any] = {"tickvals": list(range(len(names))), "ticktext": names}
    matrix = {"type": "heatmap", "z": result.to_frame("correlations").to_numpy()}
    matrix |= {"zmin": -1, "zmax": 1, "hovertemplate": "%{z:.3f}<extra></extra>"}
    matrix["colorscale"] = [[0, base.ORANGE], [0.5, "#FFFFFF"], [1, base.BLUE]]
    if len(names) <= _MOST_WITH_NUMBERS:
        matrix["texttemplate"] = "%{z:.2f}"
    return base.figure(
        [matrix],
        f"Correlations ({result.method})",
        420,
        xaxis=base.axis("", showgrid=False, **ticks),
        yaxis=base.axis("", showgrid=False, autorange="reversed", **ticks),
    )


def location_figure(result: LocationResult) -> go.Figure:
    """A lane for each variable, with an axis of its own, as their units may differ."""
    names = list(base.labels(result.columns).values())[:_MOST_LANES]
    traces, count = [], len(names)
    axes = [(base.axis(""), base.lanes([name], showline=False)) for name in names]
    layout, places = base.grid(axes, 1, (0, 0.45 / count))
    for j, (name, place) in enumerate(zip(names, places, strict=True)):
        trace = base.dots([result.location[j]], [0], name, color=base.BLUE, size=9)
        if result.covariance is not None:
            trace["error_x"] = {"array": [1.96 * np.sqrt(result.covariance[j, j])]}
        traces.append(trace | place | {"hoverinfo": "x+name", "showlegend": False})
    if count < len(result.columns):
        layout["annotations"] = [
            base.remark([f"First {count} of {len(result.columns):,} variables"])
        ]
    errors = "" if result.covariance is None else " ± 1.96 standard errors"
    return base.figure(traces, f"Centre ({result.method}){errors}", 100 + 64 * count, **layout)


def scores_figure(result: ProjectionResult) -> go.Figure:
    """Every row on the first two axes; with only one, against its place in the table."""
    scores, titles, groups = result.scores.to_numpy(), result.axis_names, result.row_groups
    if len(titles) == 1:
        scores = np.column_stack([scores, np.arange(1, len(scores) + 1)])
        titles += ("Row, in order",)
    rows = np.array([base.label(row, 60) for row in result.scores.index])
    members = [np.arange(len(scores))] if groups is None else groups.members()
    styles = group_styles(("Rows",) if groups is None else groups.names)
    kind = "scattergl" if len(scores) > MOST_SVG_POINTS else "scatter"
    traces = [
        base.dots(scores[own, 0], scores[own, 1], name, color=colour, symbol=symbol, opacity=0.7)
        | {"type": kind, "customdata": rows[own], "hovertemplate": "Index %{customdata}"}
        for own, (name, colour, symbol) in zip(members, styles, strict=True)
    ]
    title = PROJECTIONS[result.method].label
    return base.figure(traces, title, 420, xaxis=base.axis(titles[0]), yaxis=base.axis(titles[1]))
