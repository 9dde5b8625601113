"""What do the data look like? One picture to point at, linked to the rows behind it."""

import streamlit as st

from core.analyses.explore.analysis import Explore
from pages.sections.analysis import saved_check, take_away
from pages.sections.analysis.outcomes import Outcomes
from pages.sections.explore import correlations, picture, selected
from pages.widgets import show, sidebar

HOW_IT_WORKS = """
**Principal components** are the directions in which the standardised variables vary most. They are
found from each row's direction from the median, so a wild row has no more say than any other.

**Invariant coordinates** compare the covariance with a robust scatter. In an elliptical cloud the
two agree in every direction; where they disagree most, clusters and outliers show. The units of the
variables, and any mixing of them, make no difference.

**The best-separating plane** is where the groups' centres lie farthest apart, for the spread within
the groups.

**Whitening** stretches the cloud until its scatter is round, so that a row's distance from the
centre says how unusual it is.

**Picking rows.** Odd is not the same as wrong: exclude a row for a reason that you can report.
Groups that you draw by eye are a guess to confirm on new data, since any cloud can be cut into
parts that test as different.
"""

show.title(Explore.question)
choices = sidebar.choose("stars", Explore)

answer = st.container()
with st.container(horizontal=True, vertical_alignment="bottom"):
    settings = picture.choose(choices)
choices = choices.for_settings(settings)
outcomes = Outcomes(choices, settings)
large, beside = st.columns([3, 1], gap="medium")
with answer:
    subject = picture.answer(outcomes, settings)
    on_reopening = st.empty()
with large:
    picture.draw(outcomes, settings, subject)
with answer:
    picture.unseen(outcomes, settings, subject)
with beside:
    selected.actions(choices)
selected.rows(choices, settings.look)
with st.container():
    correlations.section(outcomes, settings)
with st.container():
    saved_check.check(outcomes, on_reopening)
    take_away.below(outcomes)
show.how_it_works(HOW_IT_WORKS)
