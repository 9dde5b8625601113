"""Adding a second file's rows, and taking them away again."""

from typing import Any

import streamlit as st

from core import InputError, read_table
from core.tables.new_rows import with_new_rows
from core.tables.preparation import Append
from pages.state import session
from pages.state.records import Source
from pages.widgets import show


def menu(source: Source, on_refusal: Any) -> None:
    table = source.table
    with st.popover("Add new rows", icon=":material/upload:"):
        help = "It needs the chosen variables under the same names. Any groups in it are ignored."
        # An uploader keeps its file, so another takes its place once the rows are in.
        upload = st.file_uploader("A file of rows to classify", key=f"new-{table.key}", help=help)
    for place, step in enumerate(table.steps):
        if isinstance(step, Append):
            label = f"Remove {show.text(step.table.name)}"
            st.button(label, f"remove-new-{place}", on_click=_remove, args=(place, table.key))
    if upload is None:
        return
    try:
        step = Append(upload.name, table=read_table(upload.getvalue(), name=upload.name))
        session.set_table(session.current_slot(), *with_new_rows(table, source.selection, step))
    except InputError as error:
        with on_refusal:
            show.problem(error.after("The new rows were not added. "))
    else:
        session.choose(session.current_slot())
        st.rerun()


def _remove(place: int, table_key: str) -> None:
    with session.refusal_kept():
        session.remove_step(place, table_key)
