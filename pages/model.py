"""Which factors and covariates matter?"""

import streamlit as st

from core.analyses.model.analysis import Model
from core.analyses.model.variables import names_variables
from core.analyses.model.words import resamples_of
from pages.sections.analysis import drawing, saved_check, take_away
from pages.sections.analysis.outcomes import Outcomes
from pages.sections.model import choosing, follow_up, picture, terms
from pages.widgets import controls, show, sidebar

HOW_IT_WORKS = r"""
**Fit.** Each row's variables are a sum of effects, one for each term, plus a residual:
$y_i = B^\top x_i + e_i$. A factor shifts the centre, a covariate moves it along a line,
and an interaction lets one of these depend on another. The residuals are whitened, and the long
ones get less weight, so that a few outliers cannot steer the fit.

**Test a term.** Fit the model without the term, and without the interactions that contain it. If
the term does not matter, what is left of each row is as likely to point one way as the opposite.
So flip the signs of the rows' scores many times: p is the share of flips, the real signs included,
whose statistic is at least as large. No row changes places with another, so the cells may differ
in spread and shape.

**Repeated measures.** With a subject column, all the rows of one subject flip together. For a term
that varies within subjects, such as time, each subject's own level is taken out first. If some
subjects missed visits, each visit is instead judged against what their earlier ones foretold.

**Many variables.** With too few rows to whiten them, or with rare values, each variable is fitted
by itself. A term is tested by the sum and the largest of the shares that it explains of them. Where
the rows can be permuted, that is done too, and the larger p counts.

**MANOVA** tests the same terms with means, and assumes normal residuals of equal spread. When it
disagrees, look at the residuals.

**Covariates.** A row whose covariate lies far from all the other values is left out, and named. A
less extreme one can still pull a slope its way, and is marked as having high leverage. Where the
rows show a curve, the line becomes a natural spline.
"""
SECTIONS = {
    "differences": "What differs, and by how much?",
    "rows": "Are any rows unusual?",
    "terms": "Terms and coefficients",
}

show.title(Model.question)
choices = sidebar.choose("crabs", Model)
sample = choices.sample
if not (sample.selection.factors or sample.selection.covariates):
    choosing.ask_for_a_term(choices)

answer = st.container()
with st.container(horizontal=True, vertical_alignment="center", gap="medium"):
    settings = choosing.model(choices)
with answer:
    if sample.repeats is not None:
        show.warning(sample.repeats)
    outcomes = Outcomes(choices, settings)
    model = outcomes.tested(lambda it: settings.fitted(sample, it).verdict(), resamples_of)
    on_reopening = st.empty()
    if model is None:
        show.notes(sample.notes)
    cautions = st.container()
if model is not None:
    fitted = settings.fitted(sample, model)
    choices.with_rows_counted(model.n)
    left, right = st.container(key="model-answer").columns([1, 1.3], gap="medium")
    with left:
        classical = terms.section(fitted, outcomes, cautions)
    with right:
        drawn = picture.section(fitted, outcomes, settings)
    first = {"variables": "Which variables?"} if names_variables(model) else {}
    section = controls.section("model-next", first | SECTIONS)
    with st.container():
        if section == "variables":
            follow_up.variables(fitted, outcomes)
        elif section == "differences":
            follow_up.differences(fitted, outcomes)
        elif section == "rows":
            follow_up.unusual_rows(fitted, outcomes)
        else:
            drawing.table(fitted.terms(classical))
            drawing.table(fitted.coefficients())
    saved_check.check(outcomes, on_reopening)
    take_away.below(outcomes.changed(**drawn))
show.how_it_works(HOW_IT_WORKS)
