"""The unknown rows' table, which is linked to the picture."""

import streamlit as st

from core.analyses.sections import Section
from core.tables.examples import EXAMPLES
from pages.sections.analysis.outcomes import Outcomes
from pages.widgets import jobs, linked, show


def table(part: Section, outcomes: Outcomes) -> None:
    if example := outcomes.choices.source.example:
        st.caption(show.text(EXAMPLES[example].shows))
    if not part.tables:
        return
    [listing], key = part.tables, outcomes.identity("classified")
    rows = jobs.remembered(("answers", key), listing.rows)
    shown = jobs.remembered(("answers shown", key), lambda: listing.shown(rows))
    if shown.shape[1] > 5:  # no room for them here
        shown = shown.drop(columns=["distance", "cut-off"])
    height = min(38 + 28 * len(rows), 340)
    linked.table(shown, listing.name, rows["row"], with_csv=False, height=height, row_height=28)
    st.caption(show.text(listing.legend))
    show.csv_button(rows, listing.name)
