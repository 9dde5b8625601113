"""Parallel coordinates: each row as a line across the variables."""

from typing import Any

import numpy as np
import plotly.graph_objects as go

from ....figures import base
from ....figures.analysis.projections import window
from ....numerics.arrays import Floats, Integers, column_medians
from ....samples.cloud import Cloud

_MOST_VARIABLES, _MOST_LINES = 12, 150


def telling(cloud: Cloud, chosen: Integers) -> tuple[int, ...]:
    """The variables to draw. Of many, those in which the `chosen` rows stand out most."""
    every = np.arange(cloud.d)
    if cloud.d > _MOST_VARIABLES and len(chosen):
        every = np.argsort(-np.abs(column_medians(_standard(cloud, _some(chosen), every))))
    return tuple(sorted(every[:_MOST_VARIABLES].tolist()))


def parallel_figure(cloud: Cloud, drawn: tuple[int, ...], height: int = 340) -> go.Figure:
    """Its last trace is empty, and is for the `chosen_lines`."""
    said = []
    if len(drawn) < cloud.d:
        said.append(f"{len(drawn)} of {cloud.d:,} variables: where a selection stands out most")
    if cloud.n > _MOST_LINES:
        said.append(f"{_MOST_LINES} rows drawn, and up to {_MOST_LINES} selected ones")
    rows = _standard(cloud, np.arange(cloud.n), drawn)
    span = window([rows.reshape(-1, 1)])[0]
    traces = [
        {"type": "scatter", "mode": "lines", "hoverinfo": "skip", "line": line} | _lines(some, span)
        for some, line in (
            (rows[_some(np.arange(cloud.n))], {"color": base.faded(base.GREY, 0.35), "width": 1}),
            (rows[:0], {"color": base.faded(base.RED, 0.7), "width": 1.6}),
        )
    ]
    short = base.labels(cloud.columns, 16)
    names = [short[cloud.columns[j]] for j in drawn]
    ticks = {"tickvals": list(range(len(drawn))), "ticktext": names}
    return base.figure(
        traces,
        "Each row as a line, the selected in red",
        height,
        xaxis=base.axis("", (-0.15, len(drawn) - 0.85), gridcolor=base.GREY, **ticks),
        yaxis=base.axis("Robust SDs from the median", span, showgrid=False),
        annotations=[base.remark(said)] if said else [],
        showlegend=False,
    )


def chosen_lines(
    figure: go.Figure, cloud: Cloud, drawn: tuple[int, ...], chosen: Integers
) -> base.Trace:
    """`chosen` are places in the cloud."""
    span = figure.to_dict()["layout"]["yaxis"]["range"]
    return _lines(_standard(cloud, _some(chosen), drawn), span)


def _standard(cloud: Cloud, rows: Integers, variables: Any) -> Floats:
    drawn = list(variables)
    scale = np.where(cloud.scale > 0, 1.4826 * cloud.scale, 1.0)
    return (cloud.values[np.ix_(rows, drawn)] - cloud.centre[drawn]) / scale[drawn]


def _some(rows: Integers) -> Integers:
    if len(rows) <= _MOST_LINES:
        return rows
    return np.random.default_rng(0).choice(rows, _MOST_LINES, replace=False)


def _lines(rows: Floats, span: Any) -> base.Trace:
    """As one line with gaps, which draws far faster than a trace for each row."""
    y = [value for row in rows.clip(*span).round(3).tolist() for value in (*row, None)]
    return {"x": [*range(rows.shape[1]), None] * len(rows), "y": y}
