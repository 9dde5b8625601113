"""The model's pictures, one at a time."""

import streamlit as st

from core.analyses.model.figures import pictures
from core.analyses.model.sections import Fitted
from pages.sections.analysis import drawing
from pages.sections.analysis.outcomes import Outcomes
from pages.widgets import controls


def section(fitted: Fitted, outcomes: Outcomes) -> None:
    model, kinds = fitted.model, pictures.picture_kinds(fitted.model)
    with st.container(horizontal=True, vertical_alignment="center", key="model-pictures"):
        kind = controls.choice(
            "model-picture",
            "Picture",
            {kind: pictures.TITLES[kind] for kind in kinds},
            help="Each shows the fitted model, in the variables' own units.",
            segments=True,
            label_visibility="collapsed",
        )
        along, variables = None, pictures.telling_variables(model, kind)
        if len(kinds[kind]) > 1 or len(variables) < len(model.columns):
            with st.popover("Axes"):
                along, variables = _along(fitted, kinds[kind]), _variables(fitted, kind, variables)
    drawn = fitted.drawing(pictures.usual_picture(model, kind, along), variables)
    count = len(model.columns)
    hint = f"Choose among the {count:,} variables under Axes." if len(variables) < count else ""
    drawing.figures(drawn, outcomes, "model", hint)


def _along(fitted: Fitted, names: list[str]) -> str | None:
    if len(names) < 2:
        return None
    help = "The column that runs from left to right."
    return controls.choice("along", "Across", names, help=help)


def _variables(fitted: Fitted, kind: str, usual: list[int]) -> list[int]:
    columns = list(fitted.model.columns)
    if len(usual) == len(columns):
        return usual
    most = pictures.most_variables(fitted.model, kind)
    chosen = controls.several(
        "model-pair" if most == 2 else "model-panels",
        "Variables shown",
        columns,
        [columns[place] for place in usual],
        help="At first, the clearest. The tests use all the variables.",
        max_selections=most,
        width=320,
    )
    return [columns.index(name) for name in chosen] or usual
