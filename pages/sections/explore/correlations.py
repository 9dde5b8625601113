"""Robust correlations beside the classical ones."""

import streamlit as st

from core.analyses.explore.analysis import Explore
from core.analyses.explore.words import correlations_table, on_correlations
from core.inference.describe.correlations import Correlations
from core.text.wording import shortened
from pages.sections.analysis.outcomes import Outcomes
from pages.widgets import controls, show

_MOST_SHOWN = 10


def section(outcomes: Outcomes, settings: Explore) -> None:
    found = outcomes.of("pairs") if "pairs" in outcomes.calls else None
    if not isinstance(found, Correlations):
        return
    st.subheader("Which variables go together?", anchor=False)
    first, title = found.table.head(_MOST_SHOWN), "Correlations"
    if found.n_pairs > len(first):
        title += f": the {len(first)} of {found.n_pairs:,} pairs on which they disagree most"
    elif found.n_pairs > 1:
        title += ": the pairs on which they disagree come first"
    show.text_table(correlations_table(first), title)
    st.caption(show.text(on_correlations(found)))
    show.notes(note for note in found.notes if note not in outcomes.choices.sample.notes)
    pair = first["variable_a"].iloc[0], first["variable_b"].iloc[0]
    with st.container(horizontal=True, vertical_alignment="center"):
        if set(pair) != set(settings.variables):
            label = show.text(f"Draw {shortened(pair[0], 24)} and {shortened(pair[1], 24)}")
            st.button(label, "draw-pair", on_click=_draw, args=pair)
        show.csv_button(found.table, "Correlations")


def _draw(across: str, up: str) -> None:
    for control, value in {"picture": "pair", "x": across, "y": up}.items():
        controls.put(control, value)
