"""The pictures of the groups that need no whitening, and so suit any number of variables."""

import streamlit as st

from core.figures.analysis import components
from core.figures.analysis.projections import View
from core.inference.describe.projection import PCA, project
from core.samples.design import Grouped
from pages.widgets import jobs, show
from pages.widgets.sidebar import Choices


def draw(choices: Choices, data: Grouped, view: View, remark: str) -> None:
    key, names = choices.sample.key, choices.sample.all_levels
    if not view.components:
        show.figure(components.variables_figure(data, view, names), "Groups as measured")
        st.caption(components.MEDIANS_LEGEND + remark)
        return
    found = jobs.result(
        "components",
        key,
        lambda job: project(data, progress=job),
        label="Finding the principal components",
        seconds=PCA.cost(data.cloud.n, data.cloud.d),
    )
    if found is None:
        return
    figures = jobs.remembered(
        ("component figures", key),
        lambda: [
            components.components_figure(data, found, names),
            components.loadings_figure(found),
        ],
    )
    show.figures(figures, ["Principal components", "Loadings"])
    st.caption(components.components_legend(found) + remark)
