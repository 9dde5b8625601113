"""Bagplots and depth contours, which can stand in for data ellipses."""

from dataclasses import dataclass

import numpy as np

from ...depths.bag import FENCE, Bagplot
from ...numerics.arrays import Floats
from ...text.wording import listing

ELLIPSE = "ellipse"
OUTLINES = {ELLIPSE: "Ellipse", "bag": "Bagplot", "contours": "Depth contours"}
OUTLINE_HELP = (
    "What is drawn round the rows. A bagplot and depth contours follow a skewed cloud, which an "
    "ellipse cannot. They are of the two variables drawn."
)
SHARES = (0.25, 0.5, 0.75, 0.9)
SHARES_IN_WORDS = listing([f"{share:.0%}" for share in SHARES])
FEWEST_ROWS = 3


@dataclass(frozen=True)
class Outline:
    name: str
    ring: Floats
    fill: float  # its opacity
    dotted: bool = False


def outlines(kind: str, rows: Floats, most: int) -> tuple[list[Outline], Floats]:
    """Of two variables, the outermost first; and Tukey's median. One variable lies on y = 0."""
    plot = Bagplot(np.pad(rows, [(0, 0), (0, 2 - rows.shape[1])]), most)
    if kind == "bag":
        loop = Outline(f"Rows within {FENCE} times the bag", plot.loop, 0.04, dotted=True)
        return [loop, Outline("Bag of the deepest half", plot.bag, 0.16)], plot.median
    shapes = [Outline(f"Deepest {it:.0%}", plot.contour(it), 0.06) for it in reversed(SHARES)]
    return shapes, plot.median


def outline_legend(kind: str, axes: int, d: int, sampled: bool) -> str:
    """For a picture with so many `axes`, of rows with d variables."""
    drawn = "the two variables drawn" if axes > 1 else "the variable drawn"
    drawn += f", not of all {d}" * (d > min(axes, 2))
    if kind == "bag":
        bag, loop = ("the solid line", "the dotted") if axes > 1 else ("the pale bar", "the line")
        text = (
            f"Bagplot of {drawn}: {bag} holds about the deepest half of the rows, and {loop} all "
            f"within {FENCE} times that."
        )
    else:
        text = f"Depth contours of {drawn}: they hold at least {SHARES_IN_WORDS} of the rows."
    return f"{text} + is Tukey's median." + " The depths are of a sample of the rows." * sampled
