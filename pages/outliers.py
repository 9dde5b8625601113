"""Which rows stand out, why, and what happens without them?"""

from contextlib import nullcontext
from functools import partial

import streamlit as st

from core.analyses.outliers.analysis import Outliers, scatters_for
from pages.sections.analysis import drawing, saved_check, settings, take_away
from pages.sections.analysis.outcomes import Outcomes
from pages.sections.outliers import excluding, flagging
from pages.widgets import show, sidebar, views

HOW_IT_WORKS = r"""
**Distance.** A centre $m$ and a scatter matrix $S$ give each row its Mahalanobis distance,
$\sqrt{(x-m)^\top S^{-1}(x-m)}$. Outliers inflate the covariance and pull the mean towards
themselves, which hides them. A robust scatter ignores them, so their distances stay large.

**Cut-off.** In a large normal sample the squared distances follow a χ² law. In a small one they are
far more spread out, so the cut-off and the quantile plot come from simulated normal samples with as
many rows and variables as your group.

**Skew and ties.** A long tail is not a set of outliers. So where the unflagged rows of a variable
are still skewed, it is transformed to about normal by a Box–Cox power, and the rows are judged
again. In counts and ratings, a usual step away from the commonest value is not counted as far.

**Why a row is odd.** The squared distance is a sum with one part for each variable. A part is
negative where that value makes the others less surprising. The expected value is what a robust
regression on the row's other variables predicts.

**Wide data.** With too few rows for a scatter, a row can be far along the main directions of the
other rows, or far from them. Either flags it.

Flagged is not the same as wrong. Look at the rows before you exclude any.
"""

show.title(Outliers.question)
choices = sidebar.choose("stars", Outliers)
answer, excluded = st.container(), st.container()
with st.container(horizontal=True, vertical_alignment="bottom"):
    ask = partial(settings.named, Outliers, choices)
    chosen = {} if choices.sample.groups is None else ask("ignore_groups")
    grouping = Outliers(**chosen)
    choices = choices.for_settings(grouping)
    chosen |= ask("scatter", menu=scatters_for(grouping.data(choices.sample)))
    outcomes = Outcomes(choices, Outliers(**chosen | ask("level", "as_measured")))
    with st.popover("View", icon=":material/tune:") if choices.cloud.d > 2 else nullcontext():
        view = views.choose(choices.cloud.columns, kinds=("pair", "matrix", "3d"))
    actions = st.container(horizontal=True, width="content")
with answer:
    found = outcomes.result("outliers")
    if findings := outcomes.findings():
        section = next(findings.sections())
        drawing.answer(section)
    on_reopening = st.empty()
if found is not None:
    with actions:
        excluding.offer(found)
    flagging.pictures(outcomes, found, view)
with st.container():
    excluding.before_and_after(choices, grouping, excluded)
if found is not None:
    drawing.remarks(section, choices.sample)
    flagging.rows_and_reasons(outcomes, found)
    saved_check.check(outcomes, on_reopening)
    take_away.below(outcomes)
show.how_it_works(HOW_IT_WORKS)
