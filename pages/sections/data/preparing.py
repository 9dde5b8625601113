"""Getting the table into shape."""

import streamlit as st

from core.tables.sample import label_columns
from core.text.typed_lists import format_rows, parse_rows
from pages.state import session
from pages.widgets import sidebar

from .data_inputs import _attempt, _complain


def preparation(source: session.Source) -> None:
    table, selection = source.table, source.selection
    key, held = "excluded rows", format_rows(selection.excluded_rows).replace(",", ", ")
    if st.session_state.get("excluded rows of") != (table.key, held) or key not in st.session_state:
        st.session_state[key], st.session_state["excluded rows of"] = held, (table.key, held)

    def exclude() -> None:
        session.change(excluded_rows=parse_rows(st.session_state[key], len(table.frame)))

    rows, logs, second, block = (*st.columns(2), *st.columns(2))
    rows.text_input(
        "Exclude rows",
        key=key,
        placeholder="3, 10-14",
        on_change=lambda: _attempt("rows problem", exclude),
        help="Row numbers as in the table below.",
    )
    with logs:
        help = "Natural logarithms, for positive variables with a long right tail."
        sidebar.several("log_columns", "Take logarithms of", selection.columns, help)
    others = [name for name in label_columns(table) if name != selection.group]
    with second:
        help = "Each combination of this column and the group column becomes a group."
        sidebar.one(
            "second_group", "Combine the group with", others, help, disabled=not selection.group
        )
    with block:
        help = "A site, batch or pair. Groups are then compared within each block only."
        sidebar.one("block", "Blocks", others, help, disabled=not selection.group)
    _complain("rows problem")
