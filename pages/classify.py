"""Which group does a new row belong to, and how far can that be trusted?"""

import streamlit as st

from core.analyses.classify.analysis import Classify
from pages.sections.analysis import drawing, saved_check, settings, take_away
from pages.sections.analysis.outcomes import Outcomes
from pages.sections.classify import answers, new_rows
from pages.widgets import linked, show, sidebar

HOW_IT_WORKS = r"""
**The rule.** Each group has a robust centre $m$ and a scatter matrix $S$, which give a row its
distance $\sqrt{(x-m)^\top S^{-1}(x-m)}$ from that group. A nearer, tighter and more common group is
more probable. Wild rows get no weight, and a small group borrows most of its shape from the others.

**How often it is right.** A rule flatters the rows that it was made from. So the known rows are
split into folds, and each fold is classified by a rule made from the rest: *cross-validation*. If
several rows come from one animal or person, make that column the Subject, to keep them in one fold.

**Fits none.** Probabilities add up to 100% even for a row that is unlike every group. So each group
has a cut-off, beyond which about 1 in 100 of its own new rows would lie. With one group, that
checks new rows against a reference batch.

**The picture.** With more than two variables it shows the plane that best parts the groups'
centres. A row can differ in a direction that is not drawn. Where that changes its answer, its mark
says so.
"""

show.title(Classify.question)
choices = sidebar.choose("unknown-penguins", Classify)
choices.with_rows_counted(len(choices.sample.row_numbers))
answer = st.container()
picture, beside = st.columns(
    [5, 3] if len(choices.sample.row_numbers) > len(choices.sample.x) else [4, 1], gap="medium"
)
with beside, st.container(horizontal=True):
    new_rows.menu(choices.source, answer)
    with st.popover("Options", icon=":material/tune:"):
        outcomes = Outcomes(choices, Classify(**settings.chosen(Classify, choices, rare=True)))
with answer:
    found = outcomes.result("classified")
if findings := outcomes.findings():
    first, *further = findings.sections()
    with answer:
        drawing.answer(first)
        saved_check.check(outcomes, st.empty())
    with picture:
        drawing.figures(first.drawings[0], outcomes, "regions", linked.HOW, selects=True)
    with beside:
        answers.table(first, outcomes)
    drawing.remarks(first, choices.sample)
    for place, part in enumerate(further):
        st.subheader(part.question, anchor=False)
        drawing.section(part, outcomes, str(place))
    take_away.below(outcomes)
show.how_it_works(HOW_IT_WORKS)
