"""A line through a point, and the points on its shaded side."""

import numpy as np

from ...numerics.arrays import Floats
from ...teaching.sketch import BOX
from .. import base
from .canvas import INK, Axis, CanvasPanel, Legend, entry
from .playground import sketch_panel

_REACH = 2 * float(np.hypot(*BOX))
_LOOKS = [(base.GREY, "circle"), (base.RED, "circle")]
_TRIED = INK, "diamond"
LEGEND: Legend = [entry("The point tried", *_TRIED), entry("On the shaded side", *_LOOKS[1])]


def shaded(points: Floats, at: Floats, degrees: Floats) -> Floats:
    """For each angle, which points lie on the side of the line that faces that way."""
    turns = np.radians(degrees)
    return np.stack([np.cos(turns), np.sin(turns)], axis=-1) @ (points - at).T >= 0


def line_panel(points: Floats, at: Floats, degrees: float, turnable: bool = False) -> CanvasPanel:
    beyond, turn = shaded(points, at, np.array(degrees)), np.radians(degrees)
    out, along = np.array([[np.cos(turn), np.sin(turn)], [-np.sin(turn), np.cos(turn)]]) * _REACH
    panel = sketch_panel(7, f"{beyond.sum()} of the {len(points)} points are on the shaded side")
    corners = at + np.array([along, -along, out - along, out + along])
    panel.line("side", corners, base.RED, width=0, fill=0.1)
    panel.line("line", corners[:2], base.RED, width=2)
    panel.dots("points", points, _LOOKS, beyond.astype(int), size=4.5, opacity=0.8)
    panel.mark("tried", at, _TRIED, "The point tried", size=6, bold=False)
    if turnable:
        panel.scrub, panel.pivot = True, (at / BOX).tolist()
    return panel


def counts_panel(title: str, x: Axis, n: int, curve: Floats, now: int | None) -> CanvasPanel:
    """`curve` has a place and a count for each frame. Before the film, none of it is shown."""
    panel = CanvasPanel("counts", title, x, Axis(0, n), 5, scrub=True)
    panel.line("half", [(x.low, n / 2), (x.high, n / 2)], base.GREY, dash="2 4", width=1)
    panel.text("half text", (x.low, n / 2), "Half", base.GREY, shift=(6, -10))
    if now is not None:
        panel.line("curve", curve[: now + 1], base.RED, width=2)
        panel.mark("now", curve[now], _LOOKS[1], f"{curve[now, 1]:g} points", size=5, bold=False)
    return panel
