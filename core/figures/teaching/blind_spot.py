"""Far-apart groups: the pooled median adrift between them, and the directions from it."""

import numpy as np

from ...inference.describe.ellipses import outline
from ...teaching.hollow import Hollow
from ...teaching.sketch import GROUPS
from ...text.numbers import format_statistic, p_equals
from .. import base
from .canvas import INK, Axis, CanvasDrawing, CanvasPanel, drawing, entry
from .estimator_marks import estimator_look
from .playground import LOOKS, sketch_panel

_MEDIANS = [
    entry("A group's median", *estimator_look("affine-median", base.GREY), bold=True),
    entry("Pooled median", base.RED, "star", bold=True),
]


def _cloud(now: Hollow, columns: int) -> CanvasPanel:
    panel = sketch_panel(columns)
    panel.dots("points", now.sketch.points, LOOKS, now.sketch.groups, size=5, opacity=0.6)
    return panel


def _with_medians(now: Hollow, columns: int) -> CanvasPanel:
    panel = _cloud(now, columns)
    for group, median in enumerate(now.medians):
        look = estimator_look("affine-median", LOOKS[group][0])
        panel.mark(f"median {group}", median, look, f"Median of {GROUPS[group]}", size=7)
    return panel


def parting_drawing(frames: list[Hollow], place: int) -> CanvasDrawing:
    """The groups move apart, beside the curves of A1 and of the error that it divides by."""
    now = frames[place]
    panel = _with_medians(now, 7)
    panel.line("error", outline(now.pooled, now.uncertainty, 1), base.RED, fill=0.18)
    panel.mark("pooled", now.pooled, (base.RED, "star"), "The median of all the points")
    gaps = [one.gap for one in frames]
    x = Axis(0, 1.05 * gaps[-1], "Gap between the groups' medians")
    # Of one length throughout, so that a curve glides on instead of jumping.
    reached = np.minimum(np.arange(len(frames)), place)

    def chart(name: str, title: str, colour: str, values: list[float]) -> CanvasPanel:
        chart = CanvasPanel(name, title, x, Axis(0, 1.1 * max(values), ticks=3), 5, 207)
        curve = np.column_stack([gaps, values])[reached]
        chart.line("curve", curve, colour, width=2.2)
        chart.mark("now", curve[-1], (colour, "circle"), f"{values[place]:.2f}", size=5)
        return chart

    charts = (
        chart("statistic", "A1", INK, [one.test.statistic for one in frames]),
        chart("error", "The pooled median's standard error", base.RED, [it.error for it in frames]),
    )
    legend = [*_MEDIANS, entry("Its standard error", base.faded(base.RED, 0.4), "circle")]
    caption = f"A1 = {format_statistic(now.test.statistic)}, {p_equals(now.test.pvalue)}"
    return drawing([panel, *charts], legend, caption)


def crossing_drawing(frames: list[Hollow], now: Hollow) -> CanvasDrawing:
    """A few points cross the hollow, and drag the pooled median along."""
    first, panel = frames[0], _with_medians(now, 12)
    rows = (first.sketch.points != frames[-1].sketch.points).any(axis=1)
    panel.dots("movers", now.sketch.points[rows], [(INK, "circle")], hollow=True, size=9)
    panel.line("trail", [first.pooled, now.pooled], base.RED, width=3)
    panel.mark("pooled", now.pooled, (base.RED, "star"), "The median of all the points")
    legend = [*_MEDIANS, entry("The points that cross", INK, "circle", hollow=True)]
    caption = f"The pooled median has moved {np.hypot(*(now.pooled - first.pooled)):.1f} units"
    return drawing([panel], legend, caption)


def signs_drawing(now: Hollow) -> CanvasDrawing:
    centre, points, panel = now.signs[0], now.sketch.points, _cloud(now, 7)
    for group, rows in enumerate(now.sketch.data.members()):
        rays = [(*centre, *point, np.nan, np.nan) for point in points[rows]]
        panel.line(f"rays {group}", rays, LOOKS[group][0], width=1, opacity=0.45)
    panel.mark("centre", centre, (INK, "cross"), "The common centre", size=5)
    legend = [
        entry("Common centre", INK, "cross"),
        entry("A group's average direction", base.GREY, "circle", bold=True),
        entry("The same, in each shuffle", base.GREY, "circle", size=2),
    ]
    caption = f"Sign test: {p_equals(now.sign_test.pvalue)}  ·  A1: {p_equals(now.test.pvalue)}"
    return drawing([panel, _directions(now)], legend, caption)


def _directions(now: Hollow) -> CanvasPanel:
    side = Axis(-1.15, 1.15, ticks=0)
    panel = CanvasPanel("signs", "The directions, after whitening", side, side, 5, equal=True)
    panel.line("circle", outline(np.zeros(2), np.eye(2), 1), base.GREY, width=1, opacity=0.6)
    panel.dots("shuffled", now.shuffled_signs, [(base.GREY, "circle")], size=1.5, opacity=0.5)
    panel.dots("signs", now.signs[1], LOOKS, now.sketch.groups, size=5, opacity=0.7)
    for group, mean in enumerate(now.mean_signs):
        colour, about = LOOKS[group][0], f"Average direction of {GROUPS[group]}"
        panel.line(f"arrow {group}", [(0, 0), mean], colour, width=3)
        panel.mark(f"mean {group}", mean, (colour, "circle"), about, size=7)
    return panel
