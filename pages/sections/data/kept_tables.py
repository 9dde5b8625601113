"""The user's own tables: choosing one, removing one, forgetting all, and asking for one again."""

import streamlit as st

from core.runtime.limits import kept_seconds
from core.text.wording import counted
from pages.state import internals, links, session, tabs
from pages.widgets import jobs, show

from . import data_inputs


def _how_long() -> str:
    minutes = max(1, round(kept_seconds() / 60))
    return "an hour" if minutes == 60 else counted(minutes, "minute")


def listed() -> None:
    own = list(filter(session.is_own, session.slots()))
    if not own and tabs.kept().study_text is None:
        return
    titles = session.titles()
    with st.container(gap="xsmall"):
        for slot in own:
            with st.container(horizontal=True, vertical_alignment="center", wrap=False):
                rows = counted(len(session.source_in(slot).table.frame), "row")
                st.markdown(f"**{show.text(titles[slot])}**, {rows}", width="stretch")
                data_inputs.use_button(slot, f"use-{slot}")
                st.button("Remove", key=f"remove-{slot}", on_click=_remove, args=(slot,))
        with st.container(horizontal=True, vertical_alignment="center", wrap=False):
            st.caption(f"Your data stay in memory until {_how_long()} after this tab is closed.")
            with st.popover("Forget my data"):
                st.markdown("This removes your tables, choices and results, and stops any study.")
                st.button("Forget them now", type="primary", on_click=tabs.start_afresh)


def _remove(slot: str) -> None:
    session.remove(slot)
    jobs.forget(slot)
    internals.drop_downloads()


def ask_again() -> None:
    """In place of a page whose address is of a table that this tab does not have."""
    show.title("This page needs your file")
    with st.container(width=720):
        st.info(
            "This address belongs to an uploaded table, but an address never carries data. A "
            f"table is kept only for the tab that opened it, until {_how_long()} after that is "
            "closed. You can open the file again, but its steps and roles will start afresh. To "
            "keep those, use **Save the analysis** under **Take it away**, and open the saved "
            "file here.",
            icon=":material/upload_file:",
        )
        data_inputs.upload()
        data_inputs.refusal()
        listed()
        st.button("Show an example instead", on_click=_show_example)


def _show_example() -> None:
    links.arrive({})
    session.choose(None)
