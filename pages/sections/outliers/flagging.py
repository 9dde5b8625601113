"""The Outliers page's controls, its linked pictures and table, and one row's reasons."""

from contextlib import nullcontext
from functools import partial
from typing import Any

import streamlit as st

from core.analyses.outliers.analysis import Outliers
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
from core.inference.describe.outliers import OUTLIER_SCATTER, SCATTER_CONTROL, needs_components
from core.inference.describe.outliers.result import OutliersResult
from core.numerics.arrays import Integers
from core.scatter import SCATTERS
from pages.sections.analysis.outcomes import Outcomes
from pages.state import marked
from pages.widgets import controls, jobs, linked, show, views
from pages.widgets.sidebar import Choices

_LEVELS = (0.95, 0.975, 0.99, 0.999)
_COMPONENTS = {"diagonal": "Principal components", "identity": "Components, unscaled"}
_HEIGHT = 390


def choose(choices: Choices) -> tuple[Outliers, View]:
    """The menu offers only what would really be used."""
    data, reopened = choices.grouped(least_groups=1), choices.source.reopened
    keys = list(dict.fromkeys([OUTLIER_SCATTER, "mcd", *SCATTERS.keys()]))
    if needs_components(data, OUTLIER_SCATTER):
        keys = list(_COMPONENTS)
    names = _COMPONENTS if data.cloud.d > 1 else {}
    scatter = controls.choice(
        SCATTER_CONTROL,
        "Distances from",
        keys,
        format=lambda key: names.get(key, SCATTERS[key].label),
        help="The S-estimator and MCD resist the most outliers. In small groups, Dümbgen's shape "
        "sees a single one sooner. Principal components need the fewest rows.",
        width=185,
    )
    saved = reopened and reopened.saved.analysis.settings
    level = controls.choice(
        "flag-level",
        "Flag beyond",
        sorted({*_LEVELS, saved.level} if isinstance(saved, Outliers) else _LEVELS),
        Outliers.level,
        format=lambda level: f"{100 * level:g}%",
        help="The share of rows that would stay unflagged if the data were normal.",
        width=110,
    )
    as_measured = controls.switch(
        "as-measured",
        "As measured",
        help="Make no allowance for skew or ties. A long tail is then flagged as outliers.",
    )
    with st.popover("View", icon=":material/tune:") if data.cloud.d > 2 else nullcontext():
        view = views.choose(data.cloud.columns, kinds=("pair", "matrix", "3d"))
    return Outliers(scatter=scatter, level=level, as_measured=as_measured), view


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
