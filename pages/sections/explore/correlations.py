"""Robust correlations beside the classical ones."""

from dataclasses import replace

import streamlit as st

from core.analyses.explore.analysis import Explore, correlations_section
from core.inference.describe.correlations import Correlations
from core.text.wording import shortened
from pages.sections.analysis import drawing
from pages.sections.analysis.outcomes import Outcomes
from pages.widgets import controls, show

_MOST_SHOWN = 10


def section(outcomes: Outcomes, settings: Explore) -> None:
    found = outcomes.of("pairs") if "pairs" in outcomes.calls else None
    if not isinstance(found, Correlations):
        return
    part, first = correlations_section(found), found.table.iloc[0]
    st.subheader(part.question, anchor=False)
    drawing.answer(replace(part, notes=()), "correlations")
    drawing.table(replace(part.tables[0], most=_MOST_SHOWN))
    show.notes(note for note in part.notes if note not in outcomes.choices.sample.notes)
    pair = first["variable_a"], first["variable_b"]
    if set(pair) != set(settings.variables):
        label = show.text(f"Draw {shortened(pair[0], 24)} and {shortened(pair[1], 24)}")
        st.button(label, "draw-pair", on_click=_draw, args=pair)


def _draw(across: str, up: str) -> None:
    for control, value in {"picture": "pair", "x": across, "y": up}.items():
        controls.put(control, value)
