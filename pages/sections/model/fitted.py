"""The fitted model that the page shows, and what it says of each term."""

import re
from dataclasses import dataclass, replace
from typing import Any

import streamlit as st

from core import InputError
from core.analyses.model import variables as each
from core.analyses.model import words
from core.analyses.model.analysis import Model, model_notes
from core.analyses.model.post_hoc import Plan, sized_term_verdicts
from core.inference.models.result import ModelResult
from core.notes import Note, distinct
from core.results import TableResult
from pages.sections.analysis.outcomes import Outcomes
from pages.widgets import jobs, show

_ICONS = {
    "finding": ":blue[:material/check_circle:]",
    "neutral": ":gray[:material/radio_button_unchecked:]",
    "caution": ":orange[:material/warning:]",
}
_SLOW = 3.0  # seconds of flipping, beyond which the large-sample answer goes first


@dataclass(frozen=True)
class Fitted:
    model: ModelResult
    key: tuple[Any, ...]  # all that the fit depends on, which the flips are not
    objection: Note | None
    plan: Plan


def answer(outcomes: Outcomes, settings: Model) -> Fitted | None:
    """Draws the verdict. While slow flipping runs, the large-sample answer stands in."""
    sample, place = outcomes.choices.sample, st.container()
    first: Any = None
    key = sample.key, settings.interactions, settings.scores, settings.as_measured
    quick = replace(settings, n_resamples=0).calls(sample)[0]
    if outcomes.calls["model"].seconds - quick.seconds > _SLOW:
        first = jobs.result(
            "model at first", key, quick.run, label="Fitting the model", seconds=quick.seconds
        )
        if first is None:
            return None
    final = outcomes.result("model")
    if final is None and first is None:
        return None
    model: ModelResult = final or first
    verdict = words.model_verdict(model, sample.objection)
    if final is None:
        early = "the large-sample answer, without resampling"
        if resamples := words.resamples_of(model):
            early = f"a first answer, from {resamples:,} resamples"
        detail = f"This is {early}. {verdict.detail}"
        verdict = replace(verdict, detail=detail)
    with place:
        show.verdict(verdict)
    outcomes.choices.with_rows_counted(model.n)
    return Fitted(model, key, sample.objection, settings.planned)


def terms(fitted: Fitted, outcomes: Outcomes, cautions: Any) -> TableResult | None:
    """A sentence for each term, then their table. Gives the classical test, if there is one."""
    model = fitted.model
    verdicts = jobs.remembered(
        ("term sentences", outcomes.identity("model"), model.n_resamples, *fitted.plan.items()),
        lambda: sized_term_verdicts(model, fitted.plan, fitted.objection),
    )
    with st.container(key="model-terms"):
        st.markdown(
            "\n\n".join(
                f"{_ICONS[it.tone]} {_unbroken(show.text(it.headline))} {show.text(it.detail)}"
                for it in verdicts
            )
        )
    place = st.container()
    classical = outcomes.of("classical") if "classical" in outcomes.calls else None
    if isinstance(classical, InputError):
        show.unavailable(classical.after(f"{words.classical_name(model)}: "))
        classical = None
    with place:
        table = words.terms_table(model, classical)
        show.text_table(words.shown_terms(model, table, brief=True), "The terms")
        st.caption(words.terms_legend(model))
    notes = distinct(model_notes(model, classical), outcomes.choices.sample.notes)
    with cautions:
        show.notes(note for note in notes if note.severity == "caution")
    show.notes(note for note in notes if note.severity != "caution")
    return classical


def _unbroken(sentence: str) -> str:
    """A narrow column would often part a p from its value."""
    return re.sub(r"(?<=\(p) (\S+) ", "\xa0\\1\xa0", sentence)


def in_full(fitted: Fitted, classical: TableResult | None) -> None:
    model = fitted.model
    table = words.terms_table(model, classical)
    show.text_table(words.shown_terms(model, table), "Terms in full", table)
    st.caption(
        "Each term is tested after all those that do not contain it. The adjusted p allows for "
        "the number of terms, by Holm's method."
    )
    st.markdown("**Coefficients**")
    show.table(each.shown_coefficients(model), "Coefficients", with_csv=False)
    show.csv_button(words.coefficients_table(model), "Coefficients")
    st.caption(show.text(words.COEFFICIENTS + each.on_abridging(model)))
