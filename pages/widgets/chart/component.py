"""Hands a figure to the browser, which keeps its element and redraws it in place."""

import base64
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np
import streamlit as st
from plotly.io.json import to_json_plotly

from core.figures.analysis.picking import Region
from core.figures.export import MENU_SCRIPT, MENU_STYLE, read_beside
from core.numerics.arrays import Integers
from pages.state import marked, session, tabs
from pages.state.starting import PLOTLY_SCRIPT

Locate = Callable[[Region], Integers]


_PARTS = "viewpoint.js", "glide.js", "selection.js", "levels.js", "room.js", "chart.js"
STYLE = MENU_STYLE + read_beside(__file__, "chart.css")
_mount = st.components.v2.component(
    "medianlab_chart",
    js=f"const PLOTLY = '{PLOTLY_SCRIPT}';\n{MENU_SCRIPT}{read_beside(__file__, *_PARTS)}",
    isolate_styles=False,
)


@dataclass(frozen=True)
class Picking:
    """The user may select rows in the figure."""

    inside: Locate | None = None  # the rows in a region that are not drawn


class _Selecting:
    answered: str | None = None  # the browser's last message


def draw(spec: dict[str, Any], name: str, key: str, picking: Picking | None = None) -> None:
    """`spec` is a figure's dictionary, which also gives its least height."""
    sample = tabs.run().sample
    data: dict[str, Any] = {"spec": to_json_plotly(spec), "name": name, "key": key}
    data["about"] = sample and repr((session.current_slot(), sample.selection.factors))
    arrived = None
    if sample is not None and any(trace.get("meta") for trace in spec["data"]):
        rows, table_key = marked.among(sample.row_numbers), session.current().table.key
        bits = np.packbits(np.bincount(rows).astype(bool), bitorder="little")
        data["marks"] = {"rows": base64.b64encode(bits.tobytes()).decode(), "table": table_key}
        data["marks"]["answered"] = tabs.visit().own(_Selecting).answered
        if picking is not None:
            data["picks"] = "regions" if picking.inside else "rows"
            arrived = partial(_receive, key, table_key, picking.inside, rows)
    _mount(key=key, data=data, height=round(spec["layout"]["height"]), on_message_change=arrived)


def _receive(key: str, table_key: str, inside: Locate | None, before: Integers) -> None:
    message = (st.session_state.get(key) or {}).get("message")
    if not (isinstance(message, dict) and isinstance(message.get("id"), str)):
        return
    tabs.visit().own(_Selecting).answered = message["id"][:40]
    if not message.get("table") == table_key == session.current().table.key:
        return
    try:
        rows = np.array(message["rows"], np.intp).ravel()
        if inside is not None and message.get("region"):
            rows = np.union1d(rows, inside(Region.checked(**message["region"])))
    except (KeyError, TypeError, ValueError, OverflowError):
        return
    if message.get("how") == "add":
        rows = np.union1d(before, rows)
    elif message.get("how") == "toggle":
        rows = np.setxor1d(before, rows)
    marked.mark(rows)
