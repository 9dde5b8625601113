"""After the terms: which levels differ and by how much, and which rows are unusual."""

import streamlit as st

from core.analyses.model.analysis import PLANNED
from core.analyses.model.post_hoc.questions import PostHoc, for_every_term, post_hocs
from core.analyses.model.sections import MOST_UNUSUAL, Fitted
from core.analyses.model.variables import terms_by_interest
from core.analyses.model.words import crossed_name
from core.inference.models.layout import term_name
from core.notes import Remedy
from pages.sections.analysis import drawing
from pages.sections.analysis.outcomes import Outcomes
from pages.widgets import controls, jobs, show


def _question(fitted: Fitted) -> PostHoc:
    model = fitted.model
    questions = post_hocs(model)
    question = questions[0]
    with st.container(horizontal=True):
        if len(questions) > 1:
            question = controls.choice(
                "after",
                "Look at",
                {it: it.title for it in questions},
                for_every_term(model, fitted.plan)[0],
                help="Tick an interaction to see one column's effect at each level of another.",
                width=min(max(300, 60 + 7 * max(len(it.title) for it in questions)), 700),
            )
        if not question.is_slope:
            _plan_menu(fitted, question)
    return question.planned(fitted.plan)


def _plan_menu(fitted: Fitted, question: PostHoc) -> None:
    name, levels = question.name, fitted.model.factors[question.name]
    others = {factor: it for factor, it in fitted.plan.items() if factor != name}
    plans = {"All pairs of levels": others, "A trend over the levels": others | {name: None}}
    plans |= {f"Each level against {level}": others | {name: level} for level in levels}

    def change(label: str) -> None:
        controls.put("planned", plans[label])
        controls.put("after", question)  # whose default follows the plan

    key, now = f"planned:{name}", next(label for label, it in plans.items() if it == fitted.plan)
    controls.bound(
        st.selectbox, key, now, change, "Compare", [*plans], help=PLANNED.help, width=300
    )


def variables(fitted: Fitted, outcomes: Outcomes) -> None:
    terms = {term_name(term): term for term in fitted.model.terms}
    name = term_name(terms_by_interest(fitted.model)[0])
    if len(terms) > 1:
        name = controls.choice(
            "model-term",
            "Term",
            {key: crossed_name(term) for key, term in terms.items()},
            name,
            help="Each variable has a test of its own for each term.",
            width=300,
        )
    drawing.section(fitted.which_variables(terms[name]), outcomes, "variables")


def differences(fitted: Fitted, outcomes: Outcomes) -> None:
    model, question = fitted.model, _question(fitted)
    call = question.call("post hoc", model)
    found = jobs.result(
        call.key,
        (fitted.key, question, model.variables is not None and (model.n_resamples, model.seed)),
        call.run,
        label="Estimating the slopes" if question.is_slope else "Comparing the levels",
        seconds=call.seconds,
        refusal=show.unavailable,
    )
    if found is not None:
        drawing.section(fitted.differences(question, found), outcomes, "after")


def unusual_rows(fitted: Fitted, outcomes: Outcomes) -> None:
    part = fitted.unusual_rows()
    drawing.answer(part, "rows")
    left, *right = st.columns([1.4, 1] if part.tables else 1)
    with left:
        drawing.figures(part.drawings[0], outcomes, "rows")
    for column, table in zip(right, part.tables, strict=True):
        with column:
            drawing.table(table)
            if len(rows := table.rows()["row"].tolist()) <= MOST_UNUSUAL:
                show.remedies([Remedy("exclude", tuple(sorted(rows)))])
