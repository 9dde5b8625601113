"""When the roles do not suit the page: no column is the group, or there is more to the design."""

from typing import NoReturn

import streamlit as st

from core.notes import Remedy
from core.results import Verdict
from core.tables.offers import UNFILLED
from core.tables.roles import possible_groups
from core.text.wording import quoted, shortened
from pages.state import session, tabs
from pages.widgets import show
from pages.widgets.sidebar import Choices


def for_the_group(choices: Choices) -> NoReturn:
    kinds = possible_groups(choices.source.table)
    detail = "There is no group column yet. Choose one here, or under Group in the sidebar."
    if any(note.code == UNFILLED for note in choices.sample.offers):
        detail = "There is no group column yet. Filling the labels down should give one."
    elif not kinds:
        detail = (
            "There is no group column yet, and no column has labels that repeat. If the groups "
            "are on another sheet or in another file, join it on the Data page."
        )
    show.verdict(Verdict("Which column says which group a row is in?", detail))
    show.remedies(
        Remedy(
            "choose", ("group", kind.name), f"{shortened(kind.name)} ({kind.level_count} groups)"
        )
        for kind in kinds
    )
    st.page_link("pages/data.py", label="See and prepare the table", icon=":material/table:")
    st.page_link(
        "pages/centres.py",
        label="There are no groups: find the centre of all the rows",
        icon=":material/adjust:",
    )
    show.halt()


def point_to_the_model(choices: Choices) -> None:
    chosen, can = choices.sample.selection, []
    if len(chosen.factors) > 1:
        can.append(f"tests {quoted(chosen.factors)} each by itself")
    if chosen.covariates:
        can.append(f"adjusts for {quoted(chosen.covariates)}")
    if can:
        with st.container(horizontal=True, vertical_alignment="center"):
            st.caption(show.text(f"The Model page {', and '.join(can)}."), width="content")
            st.button("Open the model", "open-model", on_click=_open_the_model)


def _open_the_model() -> None:
    session.choose(session.current_slot())  # or that page would show its own example
    tabs.visit().page_to_open = "model"
