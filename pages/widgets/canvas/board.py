"""Hands a drawing or a film to the browser, and takes its messages."""

from collections.abc import Callable, Sequence
from typing import Any

import streamlit as st

from core.figures.export import EXPORTING, MENU_STYLE, read_beside
from core.figures.teaching.canvas import CanvasDrawing

from .held_numbers import held, hold

Receive = Callable[[dict[str, Any]], None]
_MOST_FRAMES = 1_000


# All in one function, whose text the browser can copy into a film that plays by itself.
_PARTS = EXPORTING + read_beside(
    __file__,
    "canvas_panel.js",
    "canvas_editor.js",
    "canvas_handles.js",
    "canvas_export.js",
    "canvas.js",
)
_mount = st.components.v2.component(
    "medianlab_canvas",
    css=MENU_STYLE + read_beside(__file__, "canvas.css"),
    js=f"function library() {{\n{_PARTS}\nreturn mount;\n}}\nexport default library();",
)


def draw(
    name: str,
    drawing: CanvasDrawing | None = None,
    *,
    film: str | None = None,
    frame: int = 0,
    autoplay: bool = False,
    editor: dict[str, Any] | None = None,
    receive: Receive | None = None,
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
    """It plays at once, unless the viewer's system asks for reduced motion.

    The link's `paused` is how many frames before its end it rests.
    """
    left = held(paused, 0, _MOST_FRAMES, slider=True)
    receive = on_frame(paused, range(_MOST_FRAMES + 1), "left")
    draw(name, film=film, frame=-1 - left, autoplay=not left, receive=receive)


def on_frame(name: str, values: Sequence[float], count: str = "frame") -> Receive:
    """Holds under `name` the value of the frame at which the viewer left a film.

    The browser counts it as "frame" from the start, and as "left" from the end.
    """

    def receive(message: dict[str, Any]) -> None:
        if type(place := message.get(count)) is int and 0 <= place < len(values):
            hold(name, values[place])

    return receive
