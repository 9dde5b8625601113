"""The residuals, with outliers and rows of high leverage marked and labelled."""

from collections.abc import Sequence

import numpy as np
import plotly.graph_objects as go

from ....figures import base
from ....inference.models.result import ModelResult
from ....numerics.arrays import Floats, Integers
from .panels import Subplot, panel_titles, panels_figure, row_names, some_of, thinning_remarks

# By 1 for an outlier, plus 2 for high leverage.
_STYLES = (
    ("Other rows", base.GREY, "circle"),
    ("Outlier", base.RED, "diamond"),
    ("High leverage", base.INK, "square"),
    ("Outlier of high leverage", base.RED, "square"),
)
_MOST_LABELS = 12
_LETTER = np.array([0.035, 0.11])  # its width and height, as shares of one of several panels
_FARTHEST = 3  # cut-offs, beyond which a distance is held at the edge


def residuals_figure(model: ModelResult, variables: Sequence[int]) -> go.Figure:
    """Each variable's residuals against its fitted values."""
    members, panels = _members(model, len(variables)), []
    for title, j in zip(panel_titles(model, variables), variables, strict=True):
        points = np.column_stack([model.fitted.iloc[:, j], model.residuals.iloc[:, j]])
        panel = Subplot.around(title, points[np.concatenate(members)])
        _mark(model, panel, points, members, 1 if len(variables) > 1 else 0.5)
        assert panel.spans is not None
        panel.traces.insert(0, base.line(panel.spans[0], [0, 0], width=1.5, dash="dot"))
        panels.append(panel)
    remarks = thinning_remarks(model, members)
    return panels_figure(panels, "Residuals", "Fitted value", remarks)


def influence_figure(model: ModelResult) -> go.Figure:
    """Each row's distance from the model, against its leverage. Without covariates, leverage only
    says how small a cell is, so the rows then stand in order."""
    table, members = model.diagnostics, _members(model, 1)
    x = table["leverage"] if model.covariates else np.arange(1.0, model.n + 1)
    points = np.column_stack([x, table["distance"]])
    shapes = [base.rule(y=model.distance_cutoff, colour=base.RED)]
    if model.covariates:
        shapes.append(base.rule(x=model.leverage_cutoff))
    right = max(x.max(), model.leverage_cutoff if model.covariates else 0)
    top = np.clip(table["distance"].max() / model.distance_cutoff, 1, _FARTHEST)
    spans = np.outer([right, top * model.distance_cutoff], [0, 1.06])
    panel = Subplot("Robust distance", [], spans)
    _mark(model, panel, points, members, 0.5)
    across = "Leverage" if model.covariates else "Row, in order"
    remarks = thinning_remarks(model, members)
    return panels_figure(
        [panel], "Distance from the model", across, remarks, height=360, shapes=shapes
    )


def _members(model: ModelResult, panels: int) -> list[Integers]:
    kinds = (model.diagnostics["outlier"] + 2 * model.diagnostics["high_leverage"]).to_numpy()
    members = some_of(model, [np.flatnonzero(kinds == kind) for kind in range(4)], panels)
    leading = _leading(model)
    return [np.union1d(rows, leading[kinds[leading] == kind]) for kind, rows in enumerate(members)]


def _leading(model: ModelResult) -> Integers:
    """The marked rows that are farthest beyond a cut-off, the farthest first."""
    table = model.diagnostics
    beyond = np.maximum(
        table["outlier"] * table["distance"] / model.distance_cutoff,
        table["high_leverage"] * table["leverage"] / model.leverage_cutoff,
    ).to_numpy()
    marked = np.flatnonzero(beyond)
    return marked[np.argsort(-beyond[marked], kind="stable")[:_MOST_LABELS]]


def _mark(
    model: ModelResult, panel: Subplot, points: Floats, members: list[Integers], crowding: float
) -> None:
    """Adds the rows, and the labels of the leading ones that have room."""
    cloud = model.layout.data.cloud
    for kind, (rows, style) in enumerate(zip(members, _STYLES, strict=True)):
        if len(rows):
            look = {"size": 8, "opacity": 0.9} if kind else {"opacity": 0.6}
            panel.add_rows(points[rows], row_names(cloud, rows), style, **look)
            panel.traces[-1]["showlegend"] = True
    assert panel.spans is not None
    leading = _leading(model)
    places = panel.held(points[leading])[0]
    shares = (places - panel.spans[:, 0]) / np.diff(panel.spans)[:, 0]
    texts, clear = list(map(str, row_names(cloud, leading))), list[int]()
    room = crowding * _LETTER * [2 + max(map(len, texts), default=0), 1]
    for k, share in enumerate(shares):
        if np.any(np.abs(shares[clear] - share) > room, axis=1).all():
            clear.append(k)
    if clear:
        sides = np.where(shares[clear, 0] > 0.5, "middle left", "middle right").tolist()
        panel.traces.append(
            base.dots(*places[clear].T, size=9, color=base.CLEAR)
            | {"mode": "markers+text", "text": [texts[k] for k in clear]}
            | {"textposition": sides, "textfont": {"size": 11}}
            | {"showlegend": False, "hoverinfo": "skip", "cliponaxis": False}
        )
