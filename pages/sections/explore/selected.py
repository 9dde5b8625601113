"""The selected rows: which they are, and what can be done with them."""

from collections.abc import Callable
from functools import partial

import numpy as np
import pandas as pd
import streamlit as st

from core.analyses.explore.figures.looks import Look
from core.analyses.explore.figures.parallel import parallel_figure, ready_rows, telling
from core.numerics.arrays import Integers
from core.samples.cloud import with_names
from core.tables.preparation import KeepOnly, MakeGroup
from core.tables.preparation.picked import BY_EYE, DRAWN, next_group
from core.tables.selection import Selection
from core.tables.table import unique_names
from core.text.safe_csv import to_csv
from core.text.wording import counted, listing
from pages.state import marked, session, tabs
from pages.widgets import controls, jobs, linked, show, sidebar
from pages.widgets.sidebar import Choices

_MOST_NAMED, _MOST_COLUMNS = 8, 30


class _Regrouped:
    """What a drawn group replaced, and the rows that it had to exclude."""

    table_key: str | None = None
    before = Selection(())
    unseen: frozenset[int] = frozenset()


def actions(choices: Choices) -> None:
    sample, table = choices.sample, choices.source.table
    chosen = marked.among(sample.x.index)
    with st.container(border=True, key="selected", gap="small"):
        if len(chosen):
            _offer(choices, chosen)
        else:
            st.markdown("**Select rows**")
            st.caption(f"{linked.HOW} You can then exclude them, or make them a group.")
    if (steps := table.steps) and isinstance(steps[-1], MakeGroup):
        with st.container(border=True, key="last-step", gap="small"):
            st.caption(show.text(steps[-1].sentence))
            st.button("Remove this group", on_click=_ungroup, args=(table.key,))
    show.notes(note for note in sample.notes if note.code == BY_EYE)


def _offer(choices: Choices, chosen: Integers) -> None:
    sample, table = choices.sample, choices.source.table
    named = [*with_names(chosen[:_MOST_NAMED].tolist(), sample.row_names), *chosen[_MOST_NAMED:]]
    which = f"{'Rows' if len(chosen) > 1 else 'Row'} {listing(named, _MOST_NAMED)}"
    st.markdown(f"**{counted(len(chosen), 'row')} selected**  \n{show.text(which)}")

    def take(act: Callable[[tuple[int, ...]], None]) -> None:
        if session.current().table.key == table.key:  # a second click may overtake the redraw
            with session.refusal_kept(show.STEP_REFUSED):
                act(tuple(chosen.tolist()))

    for label, icon, act in (
        ("Exclude", "block", session.exclude_rows),  # they are selected again when they come back
        ("Keep only these", "filter_alt", _keep_only),
        ("Make a group", "category", partial(_group, choices)),
    ):
        st.button(
            label,
            f"selected-{icon}",
            on_click=take,
            args=(act,),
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


def _keep_only(rows: tuple[int, ...]) -> None:
    session.add_step(KeepOnly(rows))
    marked.clear()


def _group(choices: Choices, rows: tuple[int, ...]) -> None:
    source, before = choices.source, choices.source.selection
    session.add_step(next_group(source.table, rows))
    session.change(factors=(DRAWN,), levels=None)
    controls.put("colour-by", DRAWN)
    marked.clear()
    if before.group != DRAWN:
        # Rows that the old grouping left out were not in the picture, and must not come in.
        unseen = sidebar.sample_of(source, choices.kind).x.index.difference(choices.sample.x.index)
        session.exclude_rows(unseen.tolist())
        last = tabs.kept().own(_Regrouped)
        last.table_key, last.before, last.unseen = source.table.key, before, frozenset(unseen)


def _ungroup(table_key: str) -> None:
    """The groups that were in use before one was drawn come back too."""
    source, last = session.current(), tabs.kept().own(_Regrouped)
    undoes_the_first = source.table.key == table_key == last.table_key
    session.remove_step(len(source.table.steps) - 1, table_key)
    if undoes_the_first:
        excluded = tuple(row for row in source.selection.excluded_rows if row not in last.unseen)
        before = last.before
        session.change(factors=before.factors, levels=before.levels, excluded_rows=excluded)
        controls.put("colour-by", before.group or "")
        session.remark("")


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
            shown = telling(cloud, places), ready_rows(cloud, places)
            draw = partial(parallel_figure, cloud, *shown)
            show.figure(
                jobs.remembered(("parallel", sample.key, shown), draw), "Parallel coordinates"
            )
