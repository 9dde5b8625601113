"""The gap between two groups' medians as one dot, so that many gaps can be compared."""

import numpy as np

from ...inference.describe.ellipses import outline
from ...inference.resampling.engine import at_least
from ...teaching.shuffling import Shuffles
from .. import base
from .canvas import INK, CanvasPanel, centred_panel

_MOST_DOTS = 1_000


def has_one_gap(found: Shuffles) -> bool:
    """A2 and M2 also depend on where the pooled median lies."""
    return len(found.sketch.used) == 2 and found.test.method in ("A1", "M1")


def shuffled_gaps(found: Shuffles, count: int, last: int, latest: int) -> CanvasPanel:
    """The statistic is the same all along the ring, which passes through the real gap."""
    test, gaps = found.test, found.medians[:, 1] - found.medians[:, 0]
    real = np.diff(test.details["group_medians"], axis=0)[0]
    shape = test.details["median_covariance"]
    ring = outline(np.zeros(2), shape, float(real @ np.linalg.solve(shape, real)) ** 0.5)
    title = f"Each gap as a dot; on the ring, {test.method} is the real one"
    reach = np.vstack([1.2 * ring, gaps[:last], np.full(2, 0.01)])
    panel = centred_panel("gaps", title, reach, 2.1, 230)
    shown = min(count, _MOST_DOTS)
    outside = [at_least(found.values[it : it + 1], test.statistic) for it in range(shown)]
    looks = [(base.GREY, "circle"), (base.RED, "circle")]
    panel.line("ring", ring, base.RED, width=1.6)
    panel.dots("gaps", gaps[:shown], looks, outside, size=3.5 if last <= 50 else 1.8, opacity=0.75)
    panel.line("latest gap", [(0, 0), gaps[latest - 1] if latest else real], INK, width=2)
    panel.mark("real gap", real, (INK, "circle"), "The real gap", size=5, hollow=True)
    panel.text("real gap text", real, "Real", shift=(-9, -11), end=True)
    return panel
