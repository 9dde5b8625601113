"""Each row's distance to its own group's centre, as a strip for each group."""

from collections.abc import Sequence

import numpy as np
import plotly.graph_objects as go

from ....figures.analysis.cloud_views import cloud_figure
from ....figures.analysis.clouds import Mark, Ring, scene_of
from ....figures.analysis.groups import group_styles
from ....figures.analysis.projections import MOST_SVG_POINTS, View
from ....results import TestResult
from ....samples.cloud import Cloud


def spread_figure(result: TestResult, all_names: Sequence[str] = ()) -> go.Figure:
    distances, codes = result.row_details["distances"], result.row_details["groups"]
    styles = group_styles(result.groups or (), all_names)
    members = [np.flatnonzero(codes == code) for code in range(len(styles))]
    axis = "Distance from own centre"
    if result.details["block_centred"]:
        axis = f"Distance within {result.details['within']}"
    cloud = Cloud(distances[:, None], (axis,), result.row_details["rows"])
    scene = scene_of(cloud, members, styles, MOST_SVG_POINTS)
    for rows, (name, colour, symbol) in zip(members, styles, strict=True):
        low, median, high = np.quantile(distances[rows, None], [0.25, 0.5, 0.75], axis=0)
        middle, half = (low + high) / 2, float(high[0] - low[0]) / 2
        scene.rings.append(Ring(name, middle, np.eye(1), half, colour, True, belongs_to=name))
        scene.marks.append(Mark(f"Median distance in {name}", median, colour, symbol, name))
    title = "Distances, with median and middle half"
    return cloud_figure(scene, View((0,)), title, height=min(110 + 70 * len(styles), 420))
