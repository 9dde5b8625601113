"""Adjusted centres with their confidence ellipses, among the adjusted rows."""

from collections.abc import Sequence

import numpy as np
import plotly.graph_objects as go

from ....figures.analysis.cloud_views import cloud_figure
from ....figures.analysis.clouds import Mark, Ring, scene_of
from ....figures.analysis.projections import MOST_SVG_POINTS, View
from ....inference.models.after import Estimates
from ....inference.models.result import ModelResult
from .panels import adjusted_rows, cell_members, cell_styles


def centres_figure(
    model: ModelResult, centres: Estimates, variables: Sequence[int], title: str
) -> go.Figure:
    """Of one variable or two. A cell without rows has only the model's word, and is left out."""
    assert centres.covariances is not None
    factors, shown = list(centres.settings[0]), tuple(variables[:2])
    members, styles = cell_members(model, factors), cell_styles(model, factors)
    cloud = model.layout.data.cloud.with_values(adjusted_rows(model, factors))
    filled = [item for item, rows in enumerate(members) if len(rows)]
    scene = scene_of(
        cloud, [members[it] for it in filled], [styles[it] for it in filled], MOST_SVG_POINTS
    )
    numbers = centres.table[["estimate", "high", "standard_error"]].to_numpy()
    estimates, highs, errors = numbers.T.reshape(3, len(members), -1)
    for item in filled:
        (name, colour, symbol), centre, j = styles[item], estimates[item], shown[0]
        scene.marks.append(Mark(f"Centre of {name}", centre, colour, symbol, name))
        radius, matrix = centres.radii[item], centres.covariances[item]
        if len(shown) == 1 and errors[item, j] > 0:
            radius = (highs[item, j] - centre[j]) / errors[item, j]
        if np.isfinite(radius) and np.isfinite(matrix).all():
            about = f"Approximate {centres.level:.0%} confidence region for the centre of {name}"
            scene.rings.append(Ring(about, centre, matrix, radius, colour, True, belongs_to=name))
    return cloud_figure(scene, View(shown), title)
