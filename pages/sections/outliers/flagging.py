"""The Outliers page's linked pictures and table, and one row's reasons."""

from functools import partial
from typing import Any

import streamlit as st

from core.analyses.outliers.figures import (
    distance_plots,
    flagged_scene,
    judged_cloud,
    reasons_figure,
)
from core.analyses.outliers.words import row_verdict, rows_table
from core.figures.analysis.cloud_views import cloud_figure
from core.figures.analysis.picking import Region
from core.figures.analysis.projections import MOST_POINTS, View
from core.inference.describe.outliers.result import OutliersResult
from core.numerics.arrays import Integers
from pages.sections.analysis.outcomes import Outcomes
from pages.state import marked
from pages.widgets import jobs, linked, show

_HEIGHT = 390


def pictures(outcomes: Outcomes, found: OutliersResult, view: View) -> None:
    key, title = outcomes.identity("outliers"), "Without skew" if found.skewed else "As measured"
    cloud = jobs.remembered(
        ("judged cloud", key), lambda: judged_cloud(outcomes.choices.cloud, found)
    )
    plots = jobs.remembered(("distance plots", key), lambda: distance_plots(found))
    drawn = jobs.remembered(("distances", key), lambda: [plot.figure(_HEIGHT) for plot in plots])
    measured = jobs.remembered(
        ("flagged cloud", key, view),
        lambda: cloud_figure(flagged_scene(cloud, found), view, title, height=_HEIGHT),
    )

    def inside(region: Region) -> Integers:
        held = region.holds(*cloud.values[:, view.variables].T)
        for name, flag in (("Flagged", True), ("Not flagged", False)):
            if name in region.hidden:
                held &= found.table["flagged"].to_numpy() != flag
        return cloud.row_labels.to_numpy()[held]

    thinned = len(view.variables) == 2 and cloud.n > MOST_POINTS
    first, *others = st.columns([2 if len(view.variables) > 2 else 1, 1, 1])
    with first:
        linked.figure(measured, "Flagged rows in the cloud", inside if thinned else None)
    names = ("Robust against classical distances", "Quantile plot")
    for column, plot, figure, name in zip(others, plots, drawn, names, strict=True):
        with column:
            linked.figure(figure, name, plot.inside)
    st.caption(f"Dotted lines are the cut-offs. {linked.HOW}")


def rows_and_reasons(outcomes: Outcomes, found: OutliersResult) -> None:
    key = outcomes.identity("outliers")
    table = jobs.remembered(("outlier rows", key), partial(rows_table, found))
    selected = marked.among(table.index)
    row: Any = selected[0] if len(selected) else table.index[0]
    reasons, listed = st.columns(2, gap="medium")
    with reasons:
        show.verdict(row_verdict(found, row), "row")
        show.figure(reasons_figure(found, row), "Why the row is odd")
        parts = found.explain(row)["contribution"]
        if parts.min() < -0.005 * parts.sum():
            st.caption("A negative share means that this value makes the others less surprising.")
        if len(selected) != 1:
            which = "selected row" if len(selected) else "row"
            st.caption(f"This is the farthest {which}. Select a single one to see its reasons.")
    with listed:
        brief = st.column_config.NumberColumn(format="%.3g")
        floats = table.select_dtypes(float).columns
        formats = {name: brief for name in floats if name not in found.columns}
        linked.table(table, "Rows by distance", table.index, height=390, column_config=formats)
