"""The L-estimator's iteration in still pictures, for the report."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import plotly.graph_objects as go

from ...figures import base
from ...figures.analysis.projections import Projection
from ...location.rank_weighted import last_move
from ...results import LocationResult
from ...samples.cloud import Cloud

_SMALL = 205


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


def paths_figures(
    cloud: Cloud, results: Mapping[str, LocationResult], pair: tuple[int, ...]
) -> list[go.Figure]:
    """Several iterations side by side: their paths, and their D-efficiency."""
    projection = Projection.onto(pair, cloud.columns)
    paths, curves = [], []
    for index, (name, result) in enumerate(results.items()):
        steps = np.arange(last_move(result) + 1)
        path, efficiency = projection.points(result.path[steps]), result.details["d_efficiency"]
        style = {"mode": "lines+markers", "marker": {"symbol": base.symbol(index)}}
        ends = {"symbol": base.symbol(index), "size": np.where(steps == steps[-1], 14, 6)}
        x, y = path.T if len(pair) > 1 else (path[:, 0], steps)
        paths.append(base.line(x, y, name, base.colour(index)) | style | {"marker": ends})
        curves.append(base.line(steps, efficiency[steps], name, base.colour(index)) | style)
    paths.append(base.dots(x[:1], y[:1], "Start", symbol="x", size=12, color=base.GREY))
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
