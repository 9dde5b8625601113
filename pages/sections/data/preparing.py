"""Getting the table into shape: the steps so far, a new step, and rows to exclude."""

import streamlit as st

from core import InputError
from core.tables.preparation import Step
from core.text.typed_lists import format_rows, parse_rows
from pages.state import session
from pages.state.records import Source
from pages.widgets import controls, show, sidebar

from .step_forms import FORMS, Fields


def section(source: Source) -> None:
    steps, key = source.table.steps, source.table.key
    with st.container(horizontal=True, vertical_alignment="center", key="prepare"):
        st.subheader("Prepare", anchor=False)
        if steps:
            last = len(steps) - 1, key
            st.button("Undo the last step", icon=":material/undo:", on_click=_remove, args=last)
    if steps:
        _steps(steps, key)
    _new_step(source)
    rows, logs = st.columns(2)
    with rows:
        controls.bound(
            st.text_input,
            "excluded rows",
            format_rows(source.selection.excluded_rows).replace(",", ", "),
            _exclude,
            "Exclude rows",
            placeholder="3, 10-14",
            help="Row numbers as in the table below.",
        )
    with logs:
        help = "Natural logarithms, for positive variables with a long right tail."
        variables = source.selection.columns
        logged = [name for name in source.selection.log_columns if name in variables]
        sidebar.several("log_columns", "Take logarithms of", variables, help, shown=logged)
    show.refusal("rows")


def _steps(steps: tuple[Step, ...], table_key: str) -> None:
    with st.container(gap=None):
        for place, step in enumerate(steps):
            with st.container(horizontal=True, wrap=False, vertical_alignment="center"):
                st.markdown(f"{place + 1}. {show.text(step.sentence)}", width="stretch")
                if len(steps) > 1:  # or Undo does the same
                    key, which = f"remove-step-{place}-{table_key}", (place, table_key)
                    st.button("Remove step", key, on_click=_remove, args=which, type="tertiary")
    show.refusal("steps")


def _remove(place: int, table_key: str) -> None:
    with session.refusal_kept(place="steps"):
        session.remove_step(place, table_key)


def _exclude(typed: str) -> None:
    with session.refusal_kept("{} The excluded rows are as before.", "rows"):
        session.change(excluded_rows=parse_rows(typed, len(session.current().table.frame)))


def _new_step(source: Source) -> None:
    key = f"step-{source.table.key}"  # so that the form closes when its step is done
    chosen = st.selectbox(
        "Add a step",
        list(FORMS),
        None,
        lambda name: FORMS[name].title,
        key=key,
        placeholder="Reshape, join, filter, compute or recode",
        help="Your file is never changed. The steps go into the report, the code and the saved "
        "analysis.",
    )
    if chosen is None:
        return
    with st.container(border=True):
        st.caption(FORMS[chosen].draw.__doc__)
        try:
            step = FORMS[chosen].draw(Fields(source, f"{key}-{chosen}"))
            if st.button("Apply", type="primary", disabled=step is None) and step is not None:
                session.add_step(step)
                st.rerun()
        except InputError as error:
            st.error(show.text(error), icon=":material/error:")
