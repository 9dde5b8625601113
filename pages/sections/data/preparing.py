"""Getting the table into shape: the steps so far, a new step, and rows to exclude."""

import streamlit as st

from core import InputError
from core.tables.editing import without_step
from core.tables.preparation import steps_of
from core.text.typed_lists import format_rows, parse_rows
from pages.state import session, tabs
from pages.widgets import show, sidebar

from .step_forms import FORMS, Fields

_ROWS = "excluded rows"


def section(source: session.Source) -> None:
    steps = steps_of(source.table)
    with st.container(horizontal=True, vertical_alignment="center", key="prepare"):
        st.subheader("Prepare", anchor=False)
        if steps:
            st.button("Undo the last step", icon=":material/undo:", on_click=session.undo_step)
    if steps:
        _steps(source)
    _new_step(source)
    rows, logs = st.columns(2)
    with rows:
        _excluding(source)
    with logs:
        help = "Natural logarithms, for positive variables with a long right tail."
        sidebar.several("log_columns", "Take logarithms of", source.selection.columns, help)
    if problem := st.session_state.pop("rows problem", None):
        st.error(show.text(problem), icon=":material/error:")


def _steps(source: session.Source) -> None:
    drawn, steps = source.table.key, steps_of(source.table)

    def remove(place: int) -> None:
        now = session.current()
        if now.table.key != drawn:  # a second click may overtake the redraw
            return
        try:
            edited = without_step(now.table, now.selection, place)
            session.set_table(session.current_slot(), edited.table, edited.selection)
        except InputError as error:
            st.session_state["step kept"] = str(error)
        else:
            tabs.visit().remark = edited.remark

    with st.container(gap=None):
        for place, step in enumerate(steps):
            with st.container(horizontal=True, wrap=False, vertical_alignment="center"):
                st.markdown(f"{place + 1}. {show.text(step.sentence)}", width="stretch")
                if len(steps) > 1:  # or Undo does the same
                    key = f"remove-step-{place}-{drawn}"
                    st.button("Remove step", key, on_click=remove, args=(place,), type="tertiary")
    if reason := st.session_state.pop("step kept", None):
        st.warning(show.text(reason), icon=":material/warning:")


def _new_step(source: session.Source) -> None:
    scope = source.table.key  # so that the form closes when its step is done
    chosen = st.selectbox(
        "Add a step",
        list(FORMS),
        None,
        lambda key: FORMS[key].title,
        key=f"step-{scope}",
        placeholder="Reshape, join, filter, compute or recode",
        help="Your file is never changed. The steps go into the report, the code and the saved "
        "analysis.",
    )
    if chosen is None:
        return
    with st.container(border=True):
        st.caption(FORMS[chosen].use)
        try:
            step = FORMS[chosen].draw(Fields(source, f"step-{scope}-{chosen}"))
            if st.button("Apply", type="primary", disabled=step is None) and step is not None:
                session.add_step(step)
                st.rerun()
        except InputError as error:
            st.error(show.text(error), icon=":material/error:")


def _excluding(source: session.Source) -> None:
    def exclude() -> None:
        try:
            rows = parse_rows(st.session_state[_ROWS], len(session.current().table.frame))
        except InputError as error:
            st.session_state["rows problem"] = f"{error} The excluded rows are as before."
        else:
            session.change(excluded_rows=rows)

    # In every run, so that the box shows the rows that are excluded and nothing else.
    st.session_state[_ROWS] = format_rows(source.selection.excluded_rows).replace(",", ", ")
    st.text_input(
        "Exclude rows",
        key=_ROWS,
        placeholder="3, 10-14",
        on_change=exclude,
        help="Row numbers as in the table below.",
    )
