"""Groups of unequal spread: one sample, the gaps of all, and the share of false findings."""

import numpy as np

from ...inference.describe.ellipses import data_radius, outline
from ...inference.resampling.engine import LEVEL
from ...numerics.arrays import row_norms
from ...teaching.false_findings import CENTRE, SAMPLES, SIZES, SPREAD, Samples
from ...teaching.sketch import GROUPS
from .. import base
from .canvas import INK, Axis, CanvasDrawing, CanvasPanel, centred_panel, drawing, entry
from .playground import LOOKS, sketch_panel

_FAIR = base.COLOURS[2]


def spread_drawing(tried: list[Samples], shown: int) -> CanvasDrawing:
    """The last of all that were `tried` so far, with its sample `shown`."""
    now = tried[-1]
    sketch, panel = now.sketch(shown), sketch_panel(7, f"One of the {SAMPLES} samples")
    legend = []
    for group, spread in enumerate((now.ratio * SPREAD, SPREAD)):
        ring = outline(CENTRE, np.eye(2), spread * data_radius(0.9))
        panel.line(f"ring {group}", ring, LOOKS[group][0], dash="3 4", width=1.4, fill=0.05)
        legend.append(entry(f"{GROUPS[group]}: {SIZES[group]} points", *LOOKS[group]))
    panel.dots("many", sketch.points[SIZES[0] :], [LOOKS[1]], size=4, opacity=0.5)
    panel.dots("few", sketch.points[: SIZES[0]], [LOOKS[0]], size=5, opacity=0.85)
    panel.mark("centre", CENTRE, (INK, "cross"), "The true centre of both groups", size=3)

    reach = np.quantile(row_norms(np.vstack([now.gaps, now.resampled_gaps])), 0.99)
    title = "The gap between the medians, in each sample"
    gaps = centred_panel("gaps", title, np.array([[0, reach]]), 2.1, 230)
    legend.append(entry("True centre", INK, "cross"))
    resampled = ("After flipping", _FAIR) if now.flips else ("After shuffling", base.RED)
    for name, dots, label, colour in (
        ("real", now.gaps, "Real gaps", base.GREY),
        ("resampled", now.resampled_gaps, *resampled),
    ):
        gaps.dots(name, dots, [(colour, "circle")], size=1.8, opacity=0.6)
        most = outline(np.zeros(2), np.eye(2), float(np.quantile(row_norms(dots), 0.9)))
        gaps.line(f"{name} ring", most, colour, width=2.4)
        legend.append(entry(label, colour, "circle", size=3))
    legend.append(entry("Rings hold 90%", base.GREY))
    caption = f"Spread × {now.ratio:g}: {now.test} finds a difference in {now.found} of {SAMPLES}"
    return drawing([panel, gaps, _false_findings(tried)], legend, caption)


def _false_findings(tried: list[Samples]) -> CanvasPanel:
    now = tried[-1]
    x = Axis(0, 3.2, "A's spread, as a multiple of B's", ticks=3)
    y = Axis(0, 0.6, format="{:.0%}", ticks=3)
    panel = CanvasPanel("false", "False findings", x, y, 5, 184)
    panel.line("level", [(x.low, LEVEL), (x.high, LEVEL)], INK, dash="2 4", width=1)
    panel.key.append(entry(f"{LEVEL:.0%}", INK, dash="2 4"))
    for test, flips in {one.test: one.flips for one in tried}.items():
        colour = _FAIR if flips else INK
        curve = sorted({(one.ratio, one.found / SAMPLES) for one in tried if one.test == test})
        panel.line(test, curve, colour, width=2.2)
        panel.key.append(entry(test, colour))
    look = _FAIR if now.flips else base.RED, "circle"
    panel.mark("now", (now.ratio, now.found / SAMPLES), look, f"{now.found} of {SAMPLES}", size=5)
    return panel
