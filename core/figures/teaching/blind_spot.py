"""Far-apart groups: the pooled median adrift between them, and the directions from it."""

from typing import Any

import numpy as np

from ...inference.describe.ellipses import outline
from ...teaching.hollow import Hollow
from ...teaching.lessons.steps import Parting
from ...teaching.sketch import GROUPS
from ...text.numbers import format_statistic, p_equals
from .. import base
from .estimator_marks import estimator_look
from .lesson_drawing import INK, Axis, Drawing, Panel, drawing, entry
from .playground import LOOKS, canvas_panel

_Legend = list[dict[str, Any]]


def parting_drawing(scene: Parting, place: int) -> Drawing:
    now = scene.frames[place]
    sketch, panel = now.sketch, canvas_panel(12 if scene.shows == "pooled median" else 7)
    panel.dots("points", sketch.points, LOOKS, sketch.groups, size=5, opacity=0.6)
    if scene.shows == "signs":
        caption = f"Sign test: {p_equals(now.sign_test.pvalue)}  ·  A1: {p_equals(now.test.pvalue)}"
        legend = _add_rays(panel, now)
        return drawing([panel, _directions(now)], legend, caption)
    for group, median in enumerate(now.medians):
        look = estimator_look("affine-median", LOOKS[group][0])
        panel.mark(f"median {group}", median, look, f"Median of {GROUPS[group]}", size=7)
    legend = [entry("A group's median", *estimator_look("affine-median", base.GREY), bold=True)]
    legend.append(entry("Pooled median", base.RED, "star", bold=True))
    if scene.shows == "statistic":
        panel.line("error", outline(now.pooled, now.uncertainty, 1), base.RED, fill=0.18)
        legend.append(entry("Its standard error", base.faded(base.RED, 0.4), "circle"))
        caption = f"A1 = {format_statistic(now.test.statistic)}, {p_equals(now.test.pvalue)}"
        beside = _curves(scene, place)
    else:
        first, last = scene.frames[0], scene.frames[-1]
        rows = (first.sketch.points != last.sketch.points).any(axis=1)
        panel.dots("movers", sketch.points[rows], [(INK, "circle")], hollow=True, size=9)
        panel.line("trail", [first.pooled, now.pooled], base.RED, width=3)
        legend.append(entry("The points that cross", INK, "circle", hollow=True))
        caption = f"The pooled median has moved {np.hypot(*(now.pooled - first.pooled)):.1f} units"
        beside = []
    panel.mark("pooled", now.pooled, (base.RED, "star"), "The median of all the points")
    return drawing([panel, *beside], legend, caption)


def _curves(scene: Parting, place: int) -> list[Panel]:
    panels, x = [], Axis(0, 1.05 * scene.frames[-1].gap, "Gap between the groups' medians")
    for name, title, colour, values in (
        ("statistic", "A1", INK, [one.test.statistic for one in scene.frames]),
        (
            "error",
            "The pooled median's standard error",
            base.RED,
            [it.error for it in scene.frames],
        ),
    ):
        panel = Panel(name, title, x, Axis(0, 1.1 * max(values), ticks=3), 5, 207)
        # Of one length throughout, so that the curve glides on instead of jumping.
        reached = np.minimum(np.arange(len(values)), place)
        curve = np.column_stack([[one.gap for one in scene.frames], values])[reached]
        panel.line("curve", curve, colour, width=2.2)
        panel.mark("now", curve[-1], (colour, "circle"), f"{values[place]:.2f}", size=5)
        panels.append(panel)
    return panels


def _add_rays(panel: Panel, now: Hollow) -> _Legend:
    centre, points = now.signs[0], now.sketch.points
    for group, rows in enumerate(now.sketch.data.members()):
        rays = [(*centre, *point, np.nan, np.nan) for point in points[rows]]
        panel.line(f"rays {group}", rays, LOOKS[group][0], width=1, opacity=0.45)
    panel.mark("centre", centre, (INK, "cross"), "The common centre", size=5)
    return [
        entry("Common centre", INK, "cross"),
        entry("A group's average direction", base.GREY, "circle", bold=True),
        entry("The same, in each shuffle", base.GREY, "circle", size=2),
    ]


def _directions(now: Hollow) -> Panel:
    side = Axis(-1.15, 1.15, ticks=0)
    title = "The directions, after whitening"
    panel = Panel("signs", title, side, side, 5, 420, equal=True, more={"rows": 2})
    panel.line("circle", outline(np.zeros(2), np.eye(2), 1), base.GREY, width=1, opacity=0.6)
    panel.dots("shuffled", now.shuffled_signs, [(base.GREY, "circle")], size=1.5, opacity=0.5)
    panel.dots("signs", now.signs[1], LOOKS, now.sketch.groups, size=5, opacity=0.7)
    for group, mean in enumerate(now.mean_signs):
        colour, about = LOOKS[group][0], f"Average direction of {GROUPS[group]}"
        panel.line(f"arrow {group}", [(0, 0), mean], colour, width=3)
        panel.mark(f"mean {group}", mean, (colour, "circle"), about, size=7)
    return panel
