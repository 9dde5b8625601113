"""The model's pictures, one at a time."""

from dataclasses import replace
from typing import Any

import streamlit as st

from core.analyses.model.analysis import Model
from core.analyses.model.figures import pictures
from core.analyses.model.sections import Fitted
from pages.sections.analysis import drawing
from pages.sections.analysis.outcomes import Outcomes
from pages.widgets import controls


def section(fitted: Fitted, outcomes: Outcomes, settings: Model) -> dict[str, Any]:
    """Gives the settings that were chosen for it."""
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
        chosen: dict[str, Any] = {} if kind == next(iter(kinds)) else {"picture": kind}
        usual = [model.columns[place] for place in pictures.telling_variables(model, kind)]
        if len(kinds[kind]) > 1 or len(usual) < len(model.columns):
            with st.popover("Axes"):
                chosen |= _along(kinds[kind]) | _variables(fitted, kind, usual)
    picture, variables = replace(settings, **chosen).drawn(model, kind)
    count = len(model.columns)
    hint = f"Choose among the {count:,} variables under Axes." if len(variables) < count else ""
    drawing.figures(fitted.drawing(picture, variables), outcomes, "model", hint)
    return chosen


def _along(names: list[str]) -> dict[str, str]:
    if len(names) < 2:
        return {}
    name = controls.choice(
        "along", "Across", names, help="The column that runs from left to right."
    )
    return {} if name == names[0] else {"along": name}


def _variables(fitted: Fitted, kind: str, usual: list[str]) -> dict[str, tuple[str, ...]]:
    if len(usual) == len(fitted.model.columns):
        return {}
    most = pictures.most_variables(fitted.model, kind)
    setting = "pair" if most == 2 else "panels"
    chosen = controls.several(
        f"model-{setting}",
        "Variables shown",
        fitted.model.columns,
        usual,
        help="The tests use all the variables.",
        placeholder="The clearest",
        max_selections=most,
        width=320,
    )
    return {} if chosen == usual else {setting: tuple(chosen)}
