"""Figures and tables that show the marked rows, and mark them.

    linked.figure(drawn, "Distances")          # click, lasso or box; Shift adds
    linked.table(frame, "Rows", frame["row"])  # a tick marks the row's point

A trace stands for rows if it has `base.of_rows(…)`, as those of every cloud do. Such traces show
the marks in any figure, also one drawn by `show.figure`. The browser paints them on, so a figure
need not depend on the marks: remember it as usual.
"""

from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd
import streamlit as st

from core.numerics.arrays import Integers
from core.text.wording import counted
from pages.state import marked, session, tabs

from . import show
from .chart.component import Locate, Picking

HOW = "Click a point or draw around several. Shift adds more, and a double click clears."


class _Page:
    can_select = False


@dataclass
class _Ticks:
    made: dict[str, tuple[Integers, Integers]] = field(default_factory=dict)  # and those on top


def figure(drawn: Any, name: str, inside: Locate | None = None) -> None:
    """Like `show.figure`. If not every row is drawn, give `inside`: the rows in a region.

    For a plain scatter plot that is `lambda region: rows[region.holds(x, y)]`.
    """
    tabs.run().own(_Page).can_select = True
    show.figure(drawn, name, Picking(inside))


def table(frame: pd.DataFrame, name: str, rows: Any, most: int = 1_000, **more: Any) -> None:
    """Like `show.table`, with a tick for each marked row. `rows` has the row number of each line.

    Rows that were marked elsewhere come first. A tick moves nothing.
    """
    source, state, made = session.current(), st.session_state, tabs.visit().own(_Ticks).made
    # The browser remembers ticks by their places, which mean other rows in another table.
    key = f"linked-table-{name}-{session.current_slot()}-{source.table.key}"
    rows, now = np.asarray(rows, np.intp), marked.rows()
    ticked_here, first = made.get(key, (None, now))
    if ticked_here is None or not np.array_equal(ticked_here, now):
        first = now
    order = np.argsort(~np.isin(rows, first), kind="stable")[:most]
    shown = rows[order]
    ticks = np.flatnonzero(np.isin(shown, now)).tolist()
    if first is now or state.get(key, {}).get("selection", {}).get("rows") != ticks:
        state[key] = {"selection": {"rows": ticks}}

    def tick() -> None:
        if session.current() is not source:
            return
        places = [place for place in state[key]["selection"]["rows"] if place < len(shown)]
        marked.mark(np.union1d(np.setdiff1d(marked.rows(), shown), shown[places]))
        made[key] = marked.rows(), first

    with_csv = more.pop("with_csv", True)
    more |= {"key": key, "on_select": tick, "selection_mode": "multi-row"}
    show.table(frame.iloc[order], name, with_csv=False, **more)
    if len(shown) < len(rows):
        st.caption(f"{len(shown):,} of {len(rows):,} rows are listed, the selected ones first.")
    if with_csv:
        show.csv_button(frame, name)


def end_run() -> None:
    """Where rows cannot be selected, the sidebar says why some stand out."""
    sample = tabs.run().sample
    if sample is None or tabs.run().own(_Page).can_select:
        return
    if count := len(marked.among(sample.x.index)):
        with st.sidebar.container(horizontal=True, vertical_alignment="center"):
            st.caption(f"{counted(count, 'row')} selected.", width="content")
            st.button("Clear", "clear-marks", on_click=marked.clear, type="tertiary")
