"""The playground's points in this tab: from a preset or a link, and edited on the canvas."""

import copy
from dataclasses import dataclass
from typing import Any

import streamlit as st

from core import InputError
from core.figures.teaching.canvas import CanvasDrawing
from core.figures.teaching.playground import LOOKS
from core.teaching.reading import Reading
from core.teaching.sketch import BOX, GROUPS, MOST_POINTS, PRESETS, History, Sketch, checked_sketch
from pages.state import address, links, tabs
from pages.widgets import canvas, controls, method_menus

from .handing_over import analyse, offer

_EMPTY = "-"  # in a link, for a canvas with no points


@dataclass
class Desk:
    origin: tuple[str, int]  # the preset and the seed
    start: Sketch
    history: History
    reading: Reading | None = None  # the last one, whose slow parts stand during a drag
    problem: str | None = None

    def __copy__(self) -> "Desk":
        return Desk(self.origin, self.start, History(self.sketch))

    @property
    def sketch(self) -> Sketch:
        return self.history.present

    def receive(self, message: dict[str, Any]) -> None:
        history = self.history
        commands = {"undo": history.undo, "redo": history.redo, "reset": self.reset}
        self.problem = None
        if isinstance(command := message.get("command"), str) and command in commands:
            commands[command]()
            return
        try:
            sketch = checked_sketch(message.get("points"), message.get("groups"))
            history.change(sketch, done=message.get("done") is not False)
        except InputError as error:
            self.problem = str(error)

    def receive_live(self, message: dict[str, Any]) -> None:
        """Only the canvas is drawn again after this, so the frame will not write the address."""
        self.receive(message)
        if not self.history.moving:
            self.record()
            address.publish()

    def record(self) -> None:
        code = self.sketch.code
        links.record("points", None if code == self.start.code else code or _EMPTY)

    def reset(self) -> None:
        self.history.moving = False
        self.history.change(self.start)

    def draw(self, drawing: CanvasDrawing, live: bool) -> None:
        """The canvas with its tools. A `live` one reports during a drag, not only after it."""
        sketch, history = self.sketch, self.history
        can = {"undo": bool(history.past), "redo": bool(history.future)}
        editor = {
            "points": sketch.points.ravel().tolist(),
            "of": sketch.groups.tolist(),
            "groups": [(name, colour) for name, (colour, _) in zip(GROUPS, LOOKS, strict=True)],
            "box": BOX.tolist(),
            "most": MOST_POINTS,
            "live": live,
            "can": can | {"reset": sketch.code != self.start.code},
        }
        receive = self.receive_live if live else self.receive
        canvas.draw("playground", drawing, editor=editor, receive=receive)


@dataclass
class Play:
    desk: Desk | None = None
    visit: int | None = None  # how many pages had been visited when it was last drawn
    shuffled: object = None  # what the shuffles so far were of

    def __copy__(self) -> "Play":
        return Play(copy.copy(self.desk), None, self.shuffled)


def desk() -> Desk:
    """Draws the choice of points, and returns them as they stand."""
    set_up = links.offered("preset")
    preset = controls.choice(
        "preset",
        "Start from",
        PRESETS,
        help="Points to begin with. Undo brings back those that you had.",
    )
    origin = preset, method_menus.seed()
    play, visit = tabs.kept().own(Play), tabs.visit().pages_visited
    held, stayed, play.visit = play.desk, play.visit == visit, visit
    anew = links.resets("points") or set_up
    if held is None or held.origin != origin:
        # Other pages share the seed, but only a choice made here replaces the points.
        anew = anew or held is None or stayed
        start = PRESETS[preset].make(origin[1])
        held = play.desk = Desk(origin, start, held.history if held else History(start))
    # The browser reports a drag to its fragment alone, so on a whole run none is under way.
    held.history.moving = False
    held.history.change(links.claim("points", _decoded, held.start if anew else held.sketch))
    held.record()
    return held


def _decoded(code: str) -> Sketch:
    return Sketch.of([], []) if code == _EMPTY else Sketch.decoded(code)


def use_as_data(held: Desk) -> None:
    if offer("these points"):
        if len(held.sketch.points) < 2:
            st.warning("There are too few points to analyse. Add some first.")
            return
        group = "group" if len(held.sketch.used) > 1 else None
        try:
            analyse(held.sketch.frame(), "Playground points", group, ("statistic", "scatter"))
        except InputError as error:
            st.warning(str(error))
