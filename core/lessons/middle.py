"""The lesson on depth: the deepest point, and the bag."""

from collections.abc import Callable

import numpy as np

from ..depths import depth
from ..depths.bag import Bagplot
from ..figures import base
from ..figures.teaching.canvas import Axis, CanvasDrawing, drawing, entry, film
from ..figures.teaching.halfplanes import LEGEND, counts_panel, line_panel, shaded
from ..figures.teaching.playground import add_outlines, sketch_panel
from ..inference.describe.ellipses import data_radius, outline, sized_whitening
from ..numerics.arrays import Floats
from ..runtime.work import ONE_THREAD
from ..teaching.sketch import FLOOR, Sketch, skewed
from .record import Lesson, LessonStep, Trial, playground_trial

_N, _SEED = 60, 0
_NORMAL = skewed(_N, _SEED, 0)
_START = np.array([9.8, 5.9])
_DEGREES = np.arange(0.0, 361, 5)
_FINE = np.arange(0.0, 360, 0.05)
_STOPS = 20
_LEVEL = 0.9
_LINK = {"centres": "tukey-median,mean", "outline": "bag"}


def _depth(points: Floats, at: Floats) -> int:
    return round(len(points) * depth(points, at).depth[0])


def _worst(points: Floats, at: Floats) -> float:
    """The angle that leaves the fewest points."""
    return float(_FINE[shaded(points, at, _FINE).sum(axis=1).argmin()])


def _trial(frame: Callable[[int | None], CanvasDrawing], places: Floats, pace: int) -> Trial:
    """`frame` draws each of the `places` by its number, and with None the question."""
    reel = film([frame(now) for now in range(len(places))], places.tolist(), pace)
    link = {"preset": "skewed", "points": _NORMAL.code, **_LINK}
    return Trial(frame(None), reel, "playground", link)


def _turn_a_line() -> LessonStep:
    points = _NORMAL.points
    fewest, worst = _depth(points, _START), _worst(points, _START)
    degrees = np.union1d(_DEGREES, [worst])
    curve = np.column_stack([degrees, shaded(points, _START, degrees).sum(axis=1)])
    x = Axis(0, 360, "The line's turn", ticks=4, format="{:g}°")

    def frame(now: int | None) -> CanvasDrawing:
        counts = counts_panel("Points on the shaded side", x, _N, curve, now)
        panel = line_panel(points, _START, degrees[now or 0], turnable=now is not None)
        if now is None:
            panel.title = "The line will turn about the diamond"
        elif degrees[now] >= worst:
            counts.dots("fewest", (worst, fewest), [(base.RED, "circle")], hollow=True, size=7)
            counts.text(
                "depth", (worst, fewest), f"Fewest: {fewest}", shift=(0, 18), end=worst > 180
            )
        return drawing([panel, counts], LEGEND, f"Turned by {degrees[now or 0]:.0f}°")

    return LessonStep(
        f"A line through the diamond splits these {_N} points. It will make one full turn.",
        "How few points can it leave on the shaded side?",
        {
            "None": fewest == 0,
            "Some, but under a quarter": 0 < fewest < _N / 4,
            "Always about half": fewest >= _N / 4,
        },
        f"As few as {fewest} of the {_N}. That is the diamond's depth: to get out of the cloud "
        f"from there, a line must pass at least {fewest} points. Drag round the diamond to turn "
        "the line yourself.",
        _trial(frame, degrees / 360, 90),
    )


def _find_the_deepest() -> LessonStep:
    points = _NORMAL.points
    median, shares = Bagplot(points).median, np.linspace(0, 1, _STOPS + 1)
    way = _START + shares[:, None] * (median - _START)
    curve = np.column_stack([shares, [_depth(points, at) for at in way]])
    most, x = int(curve[-1, 1]), Axis(0, 1, "The way inward", ticks=0)

    def frame(now: int | None) -> CanvasDrawing:
        at, counts = way[now or 0], counts_panel("The diamond's depth", x, _N, curve, now)
        panel = line_panel(points, at, _worst(points, at))
        panel.line("way", way[[0, -1]], base.GREY, dash="2 4")
        return drawing([panel, counts], LEGEND, f"Depth {curve[now or 0, 1]:g} of {_N}")

    return LessonStep(
        "The diamond now moves to the deepest spot of all. At each stop, the line is turned to "
        "leave as few points as it can.",
        "How many does it leave at the deepest spot?",
        {
            "About a quarter": most < _N / 3,
            "A little under half": _N / 3 <= most <= _N / 2,
            "More than half": most > _N / 2,
        },
        f"At least {most} of the {_N}, however the line is turned. This is Tukey's median. The "
        "ordinary median halves the points along one axis; this one comes as near as it can in "
        "every direction at once.",
        _trial(frame, shares, 260),
    )


def _ellipse(sketch: Sketch) -> Floats:
    shape = sized_whitening(sketch.data.cloud, "dumbgen", ONE_THREAD)
    return outline(shape.origin, shape.matrix, data_radius(_LEVEL))


def _outlined(sketch: Sketch, skew: float) -> CanvasDrawing:
    panel = sketch_panel(12)
    floors = [(FLOOR, panel.y.high), (FLOOR, FLOOR), (panel.x.high, FLOOR)]
    panel.line("floor", floors, base.RED, dash="6 4", width=1.2)
    legend = add_outlines(panel, "bag", sketch.points, base.BLUE)
    panel.line("ellipse", _ellipse(sketch), base.ORANGE, width=2)
    panel.dots("points", sketch.points, [(base.GREY, "circle")], size=4.5, opacity=0.8)
    legend = [it | {"colour": base.BLUE} for it in legend]
    legend += [entry(f"{_LEVEL:.0%} ellipse", base.ORANGE), entry("Limit", base.RED, dash="6 4")]
    return drawing([panel], legend, f"Skew: {skew:.0%}")


def _skew() -> LessonStep:
    skews = np.linspace(0, 1, 15)
    frames = [_outlined(skewed(_N, _SEED, skew), skew) for skew in skews]
    last = skewed(_N, _SEED)
    ellipse, loop = (ring.min() < FLOOR for ring in (_ellipse(last), Bagplot(last.points).loop))
    return LessonStep(
        "The bag holds the deepest half of the points. Now the cloud grows skewed, as "
        "concentrations do: no point can pass the red limits.",
        "Which outline crosses the limits?",
        {
            "Only the ellipse": ellipse and not loop,
            "Both": ellipse and loop,
            "Neither": not (ellipse or loop),
        },
        "An ellipse is symmetric, so it spills over the limits, where no point can be, and still "
        "misses the long tail. The bag comes from counting points, so it stays among them and is "
        "as lopsided as they are.",
        playground_trial(frames, "skewed", last, 260, **_LINK),
    )


MIDDLE = Lesson(
    "middle",
    "Depth",
    "What is the middle of a cloud?",
    [_turn_a_line, _find_the_deepest, _skew],
    "The deepest point has the most points beyond it in every direction. The bag follows skew.",
)
