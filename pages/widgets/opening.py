"""Opening a file: a table, or a saved analysis, which also sets its page's controls."""

import os
from pathlib import Path
from typing import Any

import streamlit as st

from core import InputError, read_table
from core.analyses.saved.file import load, looks_saved
from core.runtime.files import read_file
from core.runtime.limits import FILE_VARIABLE
from core.tables.sample import default_selection
from pages.state import links, session

from . import controls


def use_content(content: bytes, name: str, **overrides: Any) -> None:
    """If the file is refused, everything stays as it was."""
    if not looks_saved(content, name):
        table = read_table(content, name=name, **overrides)
        selection = default_selection(table)
        session.use(session.Source(table, selection, content=content, overrides=overrides))
        return
    reopened = session.Reopened(name, load(content))
    analysis = reopened.saved.analysis
    session.use(session.Source(analysis.table, analysis.sample.selection, reopened=reopened))
    view = analysis.view.controls() if analysis.view else {}
    for control, value in (analysis.settings.controls(analysis.sample) | view).items():
        controls.put(control, value)
    st.session_state["page to open"] = analysis.settings.page


def begin_run(path: str) -> None:
    """Open the file that the command line named, and go to the page of a reopened analysis."""
    if not st.session_state.get("begun"):
        st.session_state["begun"] = True
        _open_named_file()
        # An address that names a page has chosen it. The first page's is the bare address.
        if path or st.session_state.get("page to open") == "compare":
            st.session_state.pop("page to open", None)
    if page := st.session_state.pop("page to open", None):
        st.switch_page(f"pages/{page}.py")


def _open_named_file() -> None:
    """Only the launcher can name a file."""
    name = os.environ.get(FILE_VARIABLE)
    if name and not links.offered("data"):
        try:
            use_content(read_file(Path(name)), Path(name).name)
        except InputError as error:
            st.session_state["start problem"] = f"'{Path(name).name}' was not opened. {error}"


def start_problem() -> str | None:
    return st.session_state.pop("start problem", None)
