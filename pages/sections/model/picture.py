"""The model's pictures, one at a time."""

import streamlit as st

from core.answers.model_post_hoc import estimates_cost
from core.figures.models import pictures
from core.figures.models.panels import MOST_PANELS
from pages.widgets import controls, jobs, show

from .fitted import Fitted


def section(fitted: Fitted) -> None:
    model, kinds = fitted.model, pictures.picture_kinds(fitted.model)
    with st.container(horizontal=True, vertical_alignment="bottom"):
        kind = controls.choice(
            "model-picture",
            "Picture",
            list(kinds),
            help="Each shows the fitted model, in the variables' own units.",
            format=pictures.TITLES.__getitem__,
            segments=True,
        )
        picture = pictures.usual_picture(model, kind, _along(fitted, kinds[kind]))
        variables = _variables(fitted, kind)
    found = None
    if picture.items(model):
        found = jobs.result(
            "model picture",
            (fitted.key, picture),
            lambda job: picture.estimates(model, job),
            label="Estimating the centres",
            seconds=estimates_cost(model, picture.items(model)),
            refusal=show.unavailable,
        )
        if found is None:
            return
    key = "model figure", fitted.key, picture, tuple(variables)
    drawn = jobs.remembered(key, lambda: picture.figure(model, found, variables))
    show.figure(drawn, pictures.TITLES[kind])
    st.caption(show.text(picture.legend(model)))


def _along(fitted: Fitted, names: list[str]) -> str | None:
    if len(names) < 2:
        return None
    help = "The column that runs from left to right."
    return controls.choice("along", "Across", names, help=help, scope=fitted.scope, width=160)


def _variables(fitted: Fitted, kind: str) -> list[int]:
    columns = list(fitted.model.columns)
    usual = pictures.telling_variables(fitted.model, kind)
    if len(usual) == len(columns):
        return usual
    chosen = controls.several(
        "model-pair" if kind == "centres" else "model-panels",
        "Variables shown",
        columns,
        [columns[place] for place in usual],
        help="At first, those that the factors move most. The tests use all the variables.",
        scope=fitted.scope,
        max_selections=2 if kind == "centres" else MOST_PANELS,
        width=320,
    )
    return [columns.index(name) for name in chosen] or usual
