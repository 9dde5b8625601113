"""Parallel coordinates: each row as a line across the variables."""

from typing import Any

import numpy as np
import plotly.graph_objects as go

from ....figures import base
from ....figures.analysis.projections import MOST_POINTS, window
from ....numerics.arrays import Floats, Integers, column_medians
from ....samples.cloud import Cloud

_MOST_VARIABLES, _MOST_LINES = 12, 150


def telling(cloud: Cloud, chosen: Integers) -> tuple[int, ...]:
    """The variables to draw. Of many, those in which the `chosen` rows stand out most."""
    every = np.arange(cloud.d)
    if cloud.d > _MOST_VARIABLES and len(chosen):
        every = np.argsort(-np.abs(column_medians(_standard(cloud, _some(chosen), every))))
    return tuple(sorted(every[:_MOST_VARIABLES].tolist()))


def ready_rows(cloud: Cloud, chosen: Integers) -> tuple[int, ...] | None:
    """Those whose lines the browser is given. None is all, so that it need not ask for any."""
    return None if cloud.n <= MOST_POINTS else tuple(_some(chosen).tolist())


def parallel_figure(
    cloud: Cloud, drawn: tuple[int, ...], ready: tuple[int, ...] | None, height: int = 340
) -> go.Figure:
    """A page draws those of the `ready` rows in red that are marked."""
    said = []
    if len(drawn) < cloud.d:
        said.append(f"{len(drawn)} of {cloud.d:,} variables: where a selection stands out most")
    if cloud.n > _MOST_LINES:
        said.append(f"{_MOST_LINES} rows drawn, and up to {_MOST_LINES} selected ones")
    rows = _standard(cloud, np.arange(cloud.n), drawn)
    span = window([rows.reshape(-1, 1)])[0]
    rows, held = rows.clip(*span), slice(None) if ready is None else list(ready)
    numbers = cloud.row_labels.to_numpy()[held]
    look = {"type": "scatter", "mode": "lines", "hoverinfo": "skip"}
    traces = [
        look
        | {"line": {"color": base.faded(base.GREY, 0.35), "width": 1}}
        | _lines(rows[_some(np.arange(cloud.n))]),
        look
        | {"line": {"color": base.faded(base.RED, 0.7), "width": 1.6}}
        | base.of_marked_lines(numbers, rows[held].round(2), _MOST_LINES),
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


def _standard(cloud: Cloud, rows: Integers, variables: Any) -> Floats:
    drawn = list(variables)
    scale = np.where(cloud.scale > 0, 1.4826 * cloud.scale, 1.0)
    return (cloud.values[np.ix_(rows, drawn)] - cloud.centre[drawn]) / scale[drawn]


def _some(rows: Integers) -> Integers:
    if len(rows) <= _MOST_LINES:
        return rows
    return np.random.default_rng(0).choice(rows, _MOST_LINES, replace=False)


def _lines(rows: Floats) -> base.Trace:
    """As one line with gaps, which draws far faster than a trace for each row."""
    y = [value for row in rows.round(2).tolist() for value in (*row, None)]
    return {"x": [*range(rows.shape[1]), None] * len(rows), "y": y}
