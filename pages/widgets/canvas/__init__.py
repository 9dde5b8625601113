"""The canvas of the teaching pages: drawings that glide, films to play, and points to drag."""

from collections.abc import Callable
from html import escape
from pathlib import Path
from typing import Any, TypeVar

import streamlit as st

from core.figures.export import PICTURE_FILES
from core.figures.teaching.canvas import Drawing
from core.results import Verdict
from pages.state import links, tabs

T = TypeVar("T")
_MOST_FRAMES = 1_000


def _source(*names: str) -> str:
    return "\n".join((Path(__file__).parent / name).read_text(encoding="utf-8") for name in names)


# All in one function, whose text the browser can copy into a film that plays by itself.
_PARTS = PICTURE_FILES + _source(
    "canvas_panel.js", "canvas_editor.js", "canvas_handles.js", "canvas_export.js", "canvas.js"
)
_mount = st.components.v2.component(
    "medianlab_canvas",
    css=_source("canvas.css"),
    js=f"function library() {{\n{_PARTS}\nreturn mount;\n}}\nexport default library();",
)


def live_answer(verdict: Verdict) -> None:
    """Like `show.verdict`, as one piece of HTML: Markdown is too slow to follow a drag."""
    headline, detail = (escape(text, quote=False) for text in (verdict.headline, verdict.detail))
    st.html(
        f'<div class="st-key-verdict-{verdict.tone}-main live">'
        f"<p><strong>{headline}</strong></p><p>{detail}</p></div>"
    )


def draw(
    name: str,
    drawing: Drawing | None = None,
    *,
    film: str | None = None,
    frame: int = 0,
    autoplay: bool = False,
    editor: dict[str, Any] | None = None,
    receive: Callable[[dict[str, Any]], None] | None = None,
    handles: dict[str, Any] | None = None,
    files: dict[str, tuple[str, str]] | None = None,
) -> None:
    """A drawing, or a film that rests on `frame`. `receive` must check what it is given.

    With `handles`, a layer of that name can be dragged. `files` are offered in the export menu, as
    {label: (file name, text)}.
    """
    key, answered = f"canvas-{name}", f"answered:{name}"

    def arrived() -> None:
        message = (st.session_state.get(key) or {}).get("message")
        if not (isinstance(message, dict) and isinstance(message.get("id"), str)):
            return
        # A message that seemed lost is sent again, and must not be acted on twice.
        if receive is not None and st.session_state.get(answered) != message["id"][:40]:
            receive(message)
        st.session_state[answered] = message["id"][:40]

    data = {"drawing": drawing, "film": film, "frame": frame, "autoplay": autoplay}
    data |= {"editor": editor, "reports": receive is not None, "handles": handles}
    data |= {"name": name, "files": files}
    data["answered"] = st.session_state.get(answered)
    _mount(key=key, data=data, on_message_change=arrived)


def play(name: str, film: str, paused: str) -> None:
    """A film that plays at once. The link's `paused` is how many frames before its end it rests."""

    def receive(message: dict[str, Any]) -> None:
        if type(left := message.get("left")) is int and 0 <= left <= _MOST_FRAMES:
            hold(paused, left)

    left = held(paused, 0, _MOST_FRAMES, slider=True)
    draw(name, film=film, frame=-1 - left, autoplay=not left, receive=receive)


def on_frame(values: list[T], act: Callable[[T], None]) -> Callable[[dict[str, Any]], None]:
    """A `receive` that acts on the value of the frame at which the viewer left a film."""

    def receive(message: dict[str, Any]) -> None:
        frame = message.get("frame")
        if type(frame) is int and 0 <= frame < len(values):
            act(values[frame])

    return receive


def held(name: str, default: int, most: int, least: int = 0, slider: bool = False) -> int:
    """A whole number that has no widget of its own, but is in links. `hold` sets it."""

    def parse(text: str) -> int:
        if not least <= int(text) <= most:
            raise ValueError(text)
        return int(text)

    before = default if links.resets(name) else tabs.kept().held.get(name, default)
    value = links.claim(name, parse, min(most, before))
    hold(name, value)
    links.record(name, None if value == default else str(value), slider=slider)
    return value


def hold(name: str, value: int) -> None:
    tabs.kept().held[name] = value
