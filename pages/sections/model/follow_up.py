"""After the terms: which levels differ and by how much, and which rows are unusual."""

import streamlit as st

from core.analyses.model import post_hoc as after
from core.analyses.model import variables as each
from core.analyses.model import words
from core.analyses.model.figures.residuals import influence_figure
from core.inference.models.layout import term_name
from core.notes import Remedy
from pages.widgets import controls, jobs, show

from .fitted import Fitted

_MOST_ROWS = 12  # in a table of text
_PLANS = (
    "A control, or a trend over ordered levels such as doses, needs fewer tests than all pairs, "
    "and so finds more. Choose by your study's question, and not by the p-values."
)


def _question(fitted: Fitted) -> after.PostHoc:
    model = fitted.model
    questions = after.post_hocs(model)
    question = questions[0]
    with st.container(horizontal=True):
        if len(questions) > 1:
            question = controls.choice(
                "after",
                "Look at",
                questions,
                after.for_every_term(model, fitted.plan)[0],
                help="Tick an interaction to see one column's effect at each level of another.",
                format=lambda it: it.title,
                width=min(max(300, 60 + 7 * max(len(it.title) for it in questions)), 700),
            )
        if not question.is_slope:
            _plan_menu(fitted, question)
    return question.planned(fitted.plan)


def _plan_menu(fitted: Fitted, question: after.PostHoc) -> None:
    name, levels = question.name, fitted.model.factors[question.name]
    others = {factor: it for factor, it in fitted.plan.items() if factor != name}
    plans = {"All pairs of levels": others, "A trend over the levels": others | {name: None}}
    plans |= {f"Each level against {level}": others | {name: level} for level in levels}
    key = f"planned:{name}"

    def change() -> None:
        controls.put("planned", plans[st.session_state[key]])
        controls.put("after", question)  # whose default follows the plan

    st.session_state[key] = next(label for label, it in plans.items() if it == fitted.plan)
    st.selectbox("Compare", list(plans), key=key, on_change=change, help=_PLANS, width=300)


def variables(fitted: Fitted) -> None:
    model, terms = fitted.model, each.terms_by_interest(fitted.model)
    names = {term_name(term): term for term in model.terms}
    term = terms[0]
    if len(terms) > 1:
        name = controls.choice(
            "model-term",
            "Term",
            list(names),
            term_name(term),
            help="Each variable has a test of its own for each term.",
            format=lambda name: words.crossed_name(names[name]),
            width=300,
        )
        term = names[name]
    show.verdict(each.variables_verdict(model, term, fitted.objection), "variables")
    table = each.variables_table(model, term)
    show.text_table(each.shown_variables(table), "Variables", table)


def differences(fitted: Fitted) -> None:
    model, question = fitted.model, _question(fitted)
    found = jobs.result(
        "post hoc",
        (fitted.key, question, model.variables is not None and (model.n_resamples, model.seed)),
        lambda job: question.function(model, question.name, **question.arguments, progress=job),
        label="Estimating the slopes" if question.is_slope else "Comparing the levels",
        seconds=question.seconds(model),
        refusal=show.unavailable,
    )
    if found is None:
        return
    show.verdict(after.post_hoc_verdict(model, question, found, fitted.objection), "after")
    shown, exact = after.shown_post_hoc(model, question, found), after.post_hoc_table(found)
    name = "Slopes" if question.is_rate else "Differences between levels"
    if len(shown) <= _MOST_ROWS and (len(model.columns) <= 6 or each.is_abridged(model)):
        show.text_table(shown, name)
    else:
        show.table(shown, name, with_csv=False)
    if len(shown) < (count := len(found.settings)):
        st.caption(f"The clearest {len(shown):,} of {count:,}. The CSV has them all.")
    elif len(shown) > after.MOST_IN_ORDER:
        st.caption("The clearest come first.")
    show.csv_button(exact, name)
    show.notes(found.notes)


def unusual_rows(fitted: Fitted) -> None:
    model = fitted.model
    show.verdict(words.unusual_verdict(model), "rows")
    table = words.unusual_rows(model)
    left, right = st.columns([1.4, 1]) if len(table) else (st.container(), None)
    with left:
        drawn = jobs.remembered(("influence", fitted.key), lambda: influence_figure(model))
        show.figure(drawn, "Distance from the model")
    if right is not None:
        with right:
            show.text_table(words.shown_rows(model, table.head(_MOST_ROWS)), "Unusual rows", table)
            if len(table) > _MOST_ROWS:
                st.caption(f"The farthest {_MOST_ROWS} of {len(table):,}. The CSV has them all.")
            else:
                show.remedies([Remedy("exclude", tuple(sorted(table["row"].tolist())))])
