"""Figures and tables that show the marked rows, and mark them.

    linked.figure(drawn, "Distances")          # click, lasso or box; Shift adds
    linked.table(frame, "Rows", frame["row"])  # a tick marks the row's point

A trace stands for rows if it has `base.of_rows(…)`, as those of every cloud do. Such traces show
the marks in any figure, also one drawn by `show.figure`. The browser paints them on, so a figure
never depends on the marks: remember it as usual, and it keeps its zoom.
"""

import base64
import secrets
from collections.abc import Callable
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import streamlit as st

from core.figures.analysis.picking import Region
from core.figures.base import from_spec
from core.numerics.arrays import Integers
from core.text.wording import counted
from pages.state import marked, session, tabs

from .. import show

Locate = Callable[[Region], Integers]
HOW = "Click a point or draw around several. Shift adds more, and a double click clears."
_TOOLS = ["lasso2d", "select2d", "zoom2d", "pan2d", "resetScale2d"]
_KEY = "linked-rows"
_mount = st.components.v2.component(
    "medianlab_linked", js=(Path(__file__).parent / "linked.js").read_text(encoding="utf-8")
)


@dataclass
class _Drawn:
    figures: dict[str, Locate | None] = field(default_factory=dict)
    traces: dict[str, dict[str, Any]] = field(default_factory=dict)


@dataclass
class _Exchange:
    answered: str | None = None  # the browser's last message
    play: str = ""  # a new word starts the animation
    ticks: dict[str, tuple[Integers, Integers]] = field(default_factory=dict)  # made, and on top


def figure(
    drawn: Any, name: str, inside: Locate | None = None, *, play: bool = False, **more: Any
) -> None:
    """Like `show.figure`. If not every row is drawn, give `inside`: the rows in a region.

    For a plain scatter plot that is `lambda region: rows[region.holds(x, y)]`. With `play`, the
    figure's animation starts by itself.
    """
    if play:
        tabs.visit().own(_Exchange).play = secrets.token_hex(4)
    tabs.run().own(_Drawn).figures[show.figure_key(name)] = inside
    spec = drawn.to_dict()
    if "scene" in spec["layout"]:  # in 3-D a drag turns the cloud
        show.figure(drawn, name, **more)
        return
    spec["layout"] = spec["layout"] | {"dragmode": "lasso"}
    show.figure(from_spec(spec), name, tools=_TOOLS, **more)


def redrawn(drawn: Any, name: str, last_trace: dict[str, Any]) -> None:
    """A figure whose last trace takes this `x` and `y`, far sooner than a new one would show."""
    tabs.run().own(_Drawn).traces[show.figure_key(name)] = last_trace
    show.figure(drawn, name)


def table(frame: pd.DataFrame, name: str, rows: Any, most: int = 1_000, **more: Any) -> None:
    """Like `show.table`, with a tick for each marked row. `rows` has the row number of each line.

    Rows that were marked elsewhere come first. A tick moves nothing.
    """
    source, state, made = session.current(), st.session_state, tabs.visit().own(_Exchange).ticks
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


def end_run(unseen: Any) -> None:
    """Tell the browser what is marked. `unseen` is a container that every page has in one place."""
    sample, drawn, exchange = tabs.run().sample, tabs.run().own(_Drawn), tabs.visit().own(_Exchange)
    if sample is None:
        return
    rows, table_key = marked.among(sample.x.index), session.current().table.key
    if not (drawn.figures or drawn.traces):
        if not len(rows):
            return
        with st.sidebar.container(horizontal=True, vertical_alignment="center"):
            st.caption(f"{counted(len(rows), 'row')} selected.", width="content")
            st.button("Clear", "clear-marks", on_click=marked.clear, type="tertiary")

    def arrived() -> None:
        message = (st.session_state.get(_KEY) or {}).get("message")
        if isinstance(message, dict) and isinstance(message.get("id"), str):
            exchange.answered = message["id"][:40]
            if message.get("table") == table_key == session.current().table.key:
                _receive(message, drawn.figures, rows)

    bits = np.packbits(np.bincount(rows).astype(bool), bitorder="little")
    data: dict[str, Any] = {"marked": base64.b64encode(bits.tobytes()).decode(), "table": table_key}
    data |= {"play": exchange.play, "traces": drawn.traces, "answered": exchange.answered}
    exchange.play = ""
    figures = {key: inside is not None for key, inside in drawn.figures.items()}
    with unseen:
        _mount(key=_KEY, data=data | {"figures": figures}, on_message_change=arrived)


def _receive(message: dict[str, Any], figures: dict[str, Locate | None], before: Integers) -> None:
    """The browser knows only the rows that it has drawn."""
    try:
        rows = np.array(message["rows"], np.intp).ravel()
        inside = figures[message["figure"]]
        if inside is not None and message.get("region"):
            rows = np.union1d(rows, inside(Region.checked(**message["region"])))
    except (KeyError, TypeError, ValueError, OverflowError):
        return
    if message.get("how") == "add":
        rows = np.union1d(before, rows)
    elif message.get("how") == "toggle":
        rows = np.setxor1d(before, rows)
    marked.mark(rows)
