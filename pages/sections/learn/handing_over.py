"""Rows that were made on a Learn page become the user's data."""

from collections.abc import Collection

import pandas as pd
import streamlit as st

from pages.state import session, tabs


def offer(rows: str) -> bool:
    """The sidebar's button, and whether it was pressed."""
    help = f"Analyse {rows} on the other pages. Your other tables are kept."
    return st.sidebar.button("Use as my data", icon=":material/output:", help=help)


def analyse(frame: pd.DataFrame, title: str, group: str | None, keep: Collection[str]) -> None:
    """Opens the page that suits them, with the choices that were made in the controls to `keep`."""
    session.use_frame(frame, title)
    session.change(columns=tuple(name for name in frame if name != group), group=group)
    chosen = {name: choice.value for (name, _), choice in tabs.kept().choices.items()}
    session.current().waiting |= {name: chosen[name] for name in keep if name in chosen}
    st.switch_page("pages/compare.py" if group else "pages/centres.py")
