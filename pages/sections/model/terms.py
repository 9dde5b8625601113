"""What the model says of each term, in brief."""

from typing import Any

import streamlit as st

from core import InputError
from core.analyses.model import words
from core.analyses.model.sections import Fitted
from core.notes import distinct
from core.results import TableResult
from pages.sections.analysis.outcomes import Outcomes
from pages.widgets import jobs, show

_ICONS = {
    "finding": ":blue[:material/check_circle:]",
    "neutral": ":gray[:material/radio_button_unchecked:]",
    "caution": ":orange[:material/warning:]",
}


def section(fitted: Fitted, outcomes: Outcomes, cautions: Any) -> TableResult | None:
    """A sentence for each term, then their table. Gives the classical test, if there is one."""
    model = fitted.model
    key = "term sentences", outcomes.identity("model"), model.n_resamples, *fitted.plan.items()
    lines = (
        f"{_ICONS[it.tone]} {show.unbroken(show.text(it.headline))} {show.text(it.detail)}"
        for it in jobs.remembered(key, fitted.sentences)
    )
    st.container(key="model-terms").markdown("\n\n".join(lines))
    place = st.container()
    classical = outcomes.of("classical") if "classical" in outcomes.calls else None
    if isinstance(classical, InputError):
        show.unavailable(classical.after(f"{words.classical_name(model)}: "))
        classical = None
    with place:
        table = fitted.terms(classical).rows()
        show.text_table(words.shown_terms(model, table, brief=True), "The terms")
        st.caption(words.terms_legend(model))
    notes = distinct(fitted.notes(classical), outcomes.choices.sample.notes)
    with cautions:
        show.notes(note for note in notes if note.severity == "caution")
    show.notes(note for note in notes if note.severity != "caution")
    return classical
