"""Parallel coordinates: each row as a line across the variables."""

from typing import Any

import numpy as np
import plotly.graph_objects as go

from ...numerics.arrays import Floats, Integers, column_medians
from ...samples.cloud import Cloud
from .. import base
from ..analysis.projections import window

_MOST_VARIABLES, _MOST_LINES = 12, 150


def parallel_figure(cloud: Cloud, chosen: Integers, height: int = 340) -> go.Figure:
    """`chosen` are places in the cloud. Of many variables, those in which they stand out most."""
    scale = np.where(cloud.scale > 0, 1.4826 * cloud.scale, 1.0)
    usual, picked = (
        (cloud.values[_some(rows)] - cloud.centre) / scale for rows in (np.arange(cloud.n), chosen)
    )
    drawn, said = np.arange(cloud.d)[:_MOST_VARIABLES], []
    if cloud.d > _MOST_VARIABLES:
        which = "the first"
        if len(picked):
            drawn = np.sort(np.argsort(-np.abs(column_medians(picked)))[:_MOST_VARIABLES])
            which = "where the selection stands out most"
        said.append(f"{_MOST_VARIABLES} of {cloud.d:,} variables: {which}")
    if cloud.n > _MOST_LINES:
        said.append(f"{len(usual)} of {cloud.n:,} rows drawn")
    if len(picked) < len(chosen):
        said[-1] += f", and {len(picked)} of the {len(chosen):,} selected"
    usual, picked = usual[:, drawn], picked[:, drawn]
    span = window([rows.reshape(-1, 1) for rows in (usual, picked) if len(rows)])[0]
    traces = [_lines(usual.clip(*span), "All rows", base.faded(base.GREY, 0.35), 1)]
    if len(picked):
        colour = base.faded(base.RED, 0.9 if len(picked) < 20 else 0.4)
        traces.append(_lines(picked.clip(*span), "Selected", colour, 1.6))
    short = base.labels(cloud.columns, 16)
    ticks = {
        "tickvals": list(range(len(drawn))),
        "ticktext": [short[cloud.columns[j]] for j in drawn],
    }
    return base.figure(
        traces,
        "The selected rows, in red" if len(picked) else "Each row across the variables",
        height,
        xaxis=base.axis("", (-0.15, len(drawn) - 0.85), gridcolor=base.GREY, **ticks),
        yaxis=base.axis("Robust SDs from the median", span, showgrid=False),
        annotations=[base.remark(said)] if said else [],
        showlegend=False,
    )


def _some(rows: Integers) -> Integers:
    if len(rows) <= _MOST_LINES:
        return rows
    return np.random.default_rng(0).choice(rows, _MOST_LINES, replace=False)


def _lines(rows: Floats, name: str, colour: str, width: float) -> dict[str, Any]:
    """As one trace with gaps, which draws far faster than a trace for each."""
    x = [*range(rows.shape[1]), None] * len(rows)
    y = [value for row in rows.round(3).tolist() for value in (*row, None)]
    line = {"color": colour, "width": width}
    trace = {"type": "scatter", "mode": "lines", "name": name, "hoverinfo": "skip"}
    return trace | {"x": x, "y": y, "line": line}
