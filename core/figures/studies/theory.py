"""The curves of the large-sample theory."""

from typing import Any

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from ...numerics.ranks import NAMED_SCORES
from ...studies.theory import FAMILIES
from ...studies.theory_curves import BEST_SCORES
from .. import base
from .curves import curve

HEIGHT = 420
# A family of methods keeps its colour everywhere.
_PLACES = {family.label: place for place, family in enumerate(FAMILIES.values())}
_LOG_TICKS = [1, 2, 3, 5, 10, 20, 50, 100]
_MOST_MARKERS = 30


def curves_figure(
    table: pd.DataFrame,
    title: str,
    y_title: str,
    *,
    top: float | None = 1,
    mark_x: float | None = None,
    mark_y: float | None = None,
) -> go.Figure:
    """Each column against the first: shares up to `top`, or without one any numbers."""
    x, percent, traces = table.iloc[:, 0], top is not None, []
    for place, name in enumerate(table.columns[1:]):
        trace = curve(x, table[name], name, _PLACES.get(name, place), ".1%" if percent else ".3f")
        if len(table) > _MOST_MARKERS:
            trace["marker"]["maxdisplayed"] = 9
        if name == FAMILIES["mean"].label:  # at the normal law it lies on the normal scores
            trace["line"]["dash"] = "dash"
        if name == BEST_SCORES:
            trace = base.line(x, table[name], name, base.GREY, dash="dash", width=2.5)
        traces.append(trace)
    x_axis: dict[str, Any] = base.axis(str(x.name), hoverformat=".3~g")
    if x.min() >= 1:  # the variables, or the degrees of freedom
        x_axis |= base.LOG | {"tickvals": _LOG_TICKS}
    y_axis = base.axis(y_title, None if top is None else (-0.02 * top, 1.04 * top))
    shapes = [] if mark_x is None else [base.rule(x=mark_x)]
    if mark_y is not None:
        shapes.append(base.rule(y=mark_y, width=1, dash="solid"))
    return base.figure(
        traces,
        title,
        HEIGHT,
        xaxis=x_axis,
        yaxis=y_axis | ({"tickformat": ".0%"} if percent else {}),
        shapes=shapes,
        showlegend=True,
    )


def trade_off_figure(table: pd.DataFrame) -> go.Figure:
    """Efficiency against breakdown point: the named scores, on the path of the powers of u."""
    named, path = table[: len(NAMED_SCORES)], table[len(NAMED_SCORES) :]
    hover = "%{text}<br>Breakdown point %{x:.1%}<br>Efficiency %{y:.1%}<extra></extra>"
    traces = [
        base.line(path["Breakdown point"], path["Efficiency"], "Powers of the rank", base.GREY)
        | {"text": np.asarray(path["Scores"]), "hovertemplate": hover}
    ]
    for name, efficiency, breakdown in named.itertuples(index=False):
        trace = curve([breakdown], [efficiency], name, _PLACES[name], "")
        trace["marker"]["size"] = 13
        traces.append(trace | {"mode": "markers", "text": [name], "hovertemplate": hover})
    return base.figure(
        traces,
        "Precision against robustness",
        HEIGHT,
        xaxis=base.axis("Breakdown point", (0.1, 0.52), tickformat=".0%"),
        yaxis=base.axis("Efficiency", (-0.02, 1.04), tickformat=".0%"),
    )
