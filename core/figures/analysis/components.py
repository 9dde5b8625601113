"""How the axes of a projection are explained."""

from collections.abc import Sequence

import numpy as np
import plotly.graph_objects as go

from ...inference.describe.projection import GROUPS, ProjectionResult
from ...numerics.arrays import row_norms
from .. import base

_MOST_LOADINGS = 12
COMPONENTS = "Robust principal components"


def components_legend(found: ProjectionResult) -> str:
    return (
        f"The axes are the directions in which the {len(found.columns):,} standardised variables "
        f"vary most, found without the labels. They hold {found.shares.sum():.0%} of the robust "
        "variance; groups can also differ in directions that are not drawn."
    )


def loadings_figure(
    found: ProjectionResult, height: int = 385, columns: Sequence[str] = ()
) -> go.Figure:
    """These `columns`, or else those that go most closely with the axes that have a share."""
    loadings = found.loadings.to_numpy()[:, : max(1, np.count_nonzero(found.shares))]
    shown = np.argsort(-row_norms(loadings), kind="stable")[:_MOST_LOADINGS]
    title = f"The {len(shown)} variables nearest the axes"
    if columns:
        shown = np.array([found.columns.index(name) for name in columns])
    if columns or len(shown) == len(loadings):
        title = "The variables behind the axes"
    if found.method == GROUPS.key:
        title = "Loadings on the separating plane"
    short, drawn = base.labels(found.columns, 20), [found.columns[j] for j in shown]
    names, in_full = [short[name] for name in drawn], list(map(base.whole_label, drawn))
    traces = [
        {"type": "bar", "orientation": "h", "x": column[shown], "y": np.arange(len(shown))}
        | {"name": found.axis_names[k], "marker": {"color": colour}, "customdata": in_full}
        | {"hovertemplate": "%{customdata}: %{x:.2f}"}
        for k, (column, colour) in enumerate(
            zip(loadings.T, (base.GREY, base.faded(base.GREY, 0.4)), strict=False)
        )
    ]
    return base.figure(
        traces,
        title,
        height,
        xaxis=base.axis("Robust correlation with the axis", (-1.05, 1.05)),
        yaxis=base.lanes(names, showgrid=False),
        showlegend=True,
    )
