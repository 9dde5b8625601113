"""Groups drawn without any d × d matrix: on their principal components, or in a few variables."""

import dataclasses
from collections.abc import Sequence

import numpy as np
import plotly.graph_objects as go

from ...inference.describe.projection import GROUPS, ProjectionResult
from ...numerics.arrays import Floats, column_medians, row_norms
from ...samples.design import Grouped
from .. import base
from .cloud_views import cloud_figure
from .clouds import Mark, Scene, scene_of
from .groups import group_styles
from .projections import MOST_POINTS, View

_MOST_LOADINGS = 12
MEDIANS_LEGEND = "Large marks: each group's median in each variable."


def components_figure(
    data: Grouped,
    found: ProjectionResult,
    all_names: Sequence[str] = (),
    most_points: int = MOST_POINTS,
    height: int = 385,
) -> go.Figure:
    names = found.axis_names
    centres = None if found.group_centres is None else found.group_centres.to_numpy()
    scene = _scene(data, found.scores.to_numpy(), names, centres, all_names, most_points)
    view = View(tuple(range(len(names))))
    return cloud_figure(scene, view, "Robust principal components", height=height)


def components_legend(found: ProjectionResult) -> str:
    centres = "" if found.group_centres is None else " Large marks: each group's centre."
    return (
        f"The axes are the directions in which the {len(found.columns):,} standardised variables "
        f"vary most, found without the labels. They hold {found.shares.sum():.0%} of the robust "
        f"variance; groups can also differ in directions that are not drawn.{centres}"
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


def variables_figure(data: Grouped, view: View, all_names: Sequence[str] = ()) -> go.Figure:
    """The variables of a `view` alone, for a cloud too wide to have a shape."""
    values = data.cloud.values[:, list(view.variables)]
    names = tuple(data.cloud.columns[j] for j in view.variables)
    centres = np.array([column_medians(values[rows]) for rows in data.members()])
    scene = _scene(data, values, names, centres, all_names, 1_200)
    own = dataclasses.replace(view, variables=tuple(range(len(names))))
    return cloud_figure(scene, own, "As measured", height=385)


def _scene(
    data: Grouped,
    values: Floats,
    columns: tuple[str, ...],
    centres: Floats | None,
    all_names: Sequence[str],
    most_points: int,
) -> Scene:
    cloud = dataclasses.replace(data.cloud, values=values, columns=columns)
    styles = group_styles(data.groups.names, all_names)
    scene = scene_of(cloud, data.members(), styles, most_points)
    if centres is None:
        return scene
    marks = [
        Mark(f"Centre of {name}", centre, colour, symbol, name)
        for centre, (name, colour, symbol) in zip(centres, styles, strict=True)
    ]
    return dataclasses.replace(scene, marks=marks)
