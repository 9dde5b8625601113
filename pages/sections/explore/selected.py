"""The selected rows: which they are, and what can be done with them."""

from collections.abc import Callable
from functools import partial

import numpy as np
import pandas as pd
import streamlit as st

from core import InputError
from core.analyses.explore.figures.looks import Look
from core.analyses.explore.figures.parallel import chosen_lines, parallel_figure, telling
from core.numerics.arrays import Integers
from core.samples.cloud import with_names
from core.tables.preparation import KeepOnly, LeaveOut, MakeGroup, Step, steps_of
from core.tables.preparation.picked import BY_EYE, DRAWN, next_group
from core.tables.sample import LeftOut
from core.tables.table import unique_names
from core.text.safe_csv import to_csv
from core.text.wording import counted, listing
from pages.state import marked, session, tabs
from pages.widgets import controls, jobs, linked, show, sidebar
from pages.widgets.sidebar import Choices

_MOST_NAMED, _MOST_COLUMNS = 8, 30


class _Drawn:
    before: tuple = None, None, None


def actions(choices: Choices) -> None:
    sample, table = choices.sample, choices.source.table
    chosen = marked.among(sample.x.index)
    with st.container(border=True, key="selected", gap="small"):
        if len(chosen):
            _offer(choices, chosen)
        else:
            st.markdown("**Select rows**")
            st.caption(f"{linked.HOW} You can then exclude them, or make them a group.")
    if steps := steps_of(table):
        with st.container(border=True, key="last-step", gap="small"):
            st.caption(show.text(steps[-1].sentence))
            st.button("Undo", "undo", icon=":material/undo:", on_click=_undo, args=(table.key,))
    show.notes(note for note in sample.notes if note.code == BY_EYE)


def _offer(choices: Choices, chosen: Integers) -> None:
    sample, table = choices.sample, choices.source.table
    named = [*with_names(chosen[:_MOST_NAMED].tolist(), sample.row_names), *chosen[_MOST_NAMED:]]
    which = f"{'Rows' if len(chosen) > 1 else 'Row'} {listing(named, _MOST_NAMED)}"
    st.markdown(f"**{counted(len(chosen), 'row')} selected**  \n{show.text(which)}")
    steps: list[tuple[str, str, Callable[[tuple[int, ...]], Step]]] = [
        ("Exclude", "block", LeaveOut),
        ("Keep only these", "filter_alt", KeepOnly),
        ("Make a group", "category", partial(next_group, table)),
    ]
    for label, icon, step in steps:
        st.button(
            label,
            f"selected-{icon}",
            on_click=_take,
            args=(step, chosen, table.key),
            icon=f":material/{icon}:",
            width="stretch",
            disabled=len(chosen) == len(sample.x),
        )
    with st.container(horizontal=True, horizontal_alignment="distribute"):
        show.download(
            "Download",
            lambda: to_csv(_numbered(table.frame, chosen)),
            "selected-rows.csv",
            help=None,
        )
        st.button("Clear", "selected-clear", on_click=marked.clear, type="tertiary")


def _take(make: Callable[[tuple[int, ...]], Step], chosen: Integers, table_key: str) -> None:
    source = session.current()
    if source.table.key != table_key:  # a second click overtook the redraw
        return
    step, before = make(tuple(chosen.tolist())), source.selection
    unseen = sidebar.sample_of(source).rows_left_out(LeftOut.NO_GROUP, LeftOut.NOT_CHOSEN)
    try:
        session.add_step(step)
    except InputError as error:
        tabs.visit().remark = f"That step could not be taken. {error}"
        return
    if not isinstance(step, LeaveOut):  # excluded rows are selected again when they come back
        marked.clear()
    if isinstance(step, MakeGroup):
        if before.group != DRAWN:
            # Rows that the old grouping left out were not in the picture, and must not come in.
            session.exclude_rows(unseen)
            tabs.kept().own(_Drawn).before = source.table.key, before, set(unseen)
        session.change(factors=(DRAWN,), levels=None)
        controls.put("colour-by", DRAWN)


def _undo(table_key: str) -> None:
    """The groups that were in use before one was drawn come back too."""
    if session.current().table.key != table_key:
        return
    session.undo_step()
    key, before, unseen = tabs.kept().own(_Drawn).before
    if key == table_key:
        excluded = set(session.current().selection.excluded_rows) - unseen
        groups = {name: getattr(before, name) for name in ("factors", "levels")}
        session.change(**groups, excluded_rows=tuple(sorted(excluded)))
        tabs.visit().remark = ""


def _numbered(frame: pd.DataFrame, numbers: Integers) -> pd.DataFrame:
    """The rows under their numbers, in a column whose name the table does not have."""
    rows = frame.iloc[numbers - 1].reset_index(drop=True)
    rows.insert(0, unique_names([*frame, "row"])[0][-1], numbers)
    return rows


def rows(choices: Choices, look: Look) -> None:
    """The table, and beside it the same rows across the variables."""
    sample, frame, cloud = choices.sample, choices.source.table.frame, choices.cloud
    numbers = sample.x.index.to_numpy()
    first = [sample.selection.label, look.label, *sample.selection.factors]
    columns = [name for name in dict.fromkeys([*first, *frame]) if name in frame]
    listed = jobs.remembered(
        ("listed", sample.key, look.label),
        lambda: _numbered(frame[columns[:_MOST_COLUMNS]], numbers),
    )
    left, *right = st.columns(2 if cloud.d > 1 else 1, gap="medium")
    with left:
        linked.table(listed, "Rows", numbers, with_csv=False, height=340)
        if len(columns) > _MOST_COLUMNS:
            st.caption(f"{_MOST_COLUMNS} of {len(columns):,} columns. A download has them all.")
    for column in right:
        with column:
            places = np.flatnonzero(np.isin(numbers, marked.rows()))
            drawn = telling(cloud, places)
            key = "parallel", sample.key, drawn
            figure = jobs.remembered(key, partial(parallel_figure, cloud, drawn))
            linked.redrawn(
                figure, "Parallel coordinates", chosen_lines(figure, cloud, drawn, places)
            )
