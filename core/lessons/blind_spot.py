"""The lesson on groups that lie so far apart that A1 misses them."""

from dataclasses import replace

import numpy as np

from ..figures.teaching.blind_spot import crossing_drawing, parting_drawing, signs_drawing
from ..figures.teaching.canvas import CanvasDrawing
from ..inference.resampling.engine import LEVEL
from ..numerics.arrays import row_norms
from ..teaching.hollow import Hollow
from ..teaching.sketch import PRESETS
from ..text.numbers import format_statistic, p_equals
from .record import Lesson, LessonStep, Trial, playground_trial


def parting() -> list[Hollow]:
    far = PRESETS["far"].make(0)  # 11 units apart
    inwards = np.where(far.groups == 0, 1, -1)[:, None] * [0.5, 0]
    distances = (1.2, 1.5, 1.8, 2.1, 2.4, 3, 4, 5, 6.5, 8, 9.5, 11)
    return [Hollow(far.moved(slice(None), inwards * (11 - apart))) for apart in distances]


def crossing() -> list[Hollow]:
    """Two points of B go over to A."""
    far = PRESETS["far"].make(0)
    return [Hollow(far.moved(slice(-2, None), (-way, 0))) for way in np.linspace(0, 11, 12)]


def _trial(frames: list[Hollow], drawings: list[CanvasDrawing], statistic: str = "A1") -> Trial:
    last = frames[-1].sketch
    return playground_trial(drawings, "far", last, statistic=statistic, centres="affine-median")


def _statistic_falls() -> LessonStep:
    frames = parting()
    first, last = frames[0], frames[-1]
    before, after = first.test.statistic, last.test.statistic
    return LessonStep(
        f"These groups lie {first.gap:.1f} units apart, and A1 is {format_statistic(before)} "
        f"({p_equals(first.test.pvalue)}). They now move to {last.gap:.1f} units apart.",
        "Where does A1 end?",
        {
            "Higher": after > 1.2 * before,
            "About the same": 0.8 * before <= after <= 1.2 * before,
            "Lower than it began": after < 0.8 * before,
        },
        f"It falls to {format_statistic(after)} ({p_equals(last.test.pvalue)}) once a hollow "
        "opens. A1 divides the gap by the standard error of the pooled median, the median of all "
        "the points. The gap grew "
        f"{last.gap / first.gap:.0f} times, but that error grew {last.error / first.error:.0f} "
        "times.",
        _trial(frames, [parting_drawing(frames, at) for at in range(len(frames))]),
    )


def _nothing_holds_it() -> LessonStep:
    frames = crossing()
    first, last = frames[0], frames[-1]
    moved = float(np.hypot(*(last.pooled - first.pooled)))
    return LessonStep(
        "Why is the pooled median so uncertain? Here 2 of the 30 points cross to the other side.",
        "How far does the pooled median move?",
        {
            "Hardly at all": moved < 0.3,
            "About 1 unit": 0.3 <= moved < 2,
            "Several units": moved >= 2,
        },
        f"It moved {moved:.1f}, and neither group's own median more than "
        f"{row_norms(last.medians - first.medians).max():.1f}. In the hollow, 15 points pulled "
        "each way and nothing held it, so a small majority drags it across. A1 takes that "
        "looseness for noise.",
        _trial(frames, [crossing_drawing(frames, now) for now in frames]),
    )


def _signs_see_it() -> LessonStep:
    frames = crossing()[::-1]
    last = frames[-1]
    p = last.sign_test.pvalue
    trial = _trial(frames, list(map(signs_drawing, frames)), last.sign_test.method)
    cloud_alone = trial.before | {part: trial.before[part][:1] for part in ("panels", "legend")}
    return LessonStep(
        "The two points go back. The sign test forgets distances, and keeps only each point's "
        "direction from the common centre.",
        "Does the sign test find the difference?",
        {"Yes": p <= LEVEL, "No: it is robust too": p > LEVEL},
        f"It gives {p_equals(p)}. One group's directions point left and the other's right. "
        f"Their averages are {row_norms(last.mean_signs)[0]:.2f} "
        f"long, and no shuffle's exceeds {row_norms(last.shuffled_signs).max():.2f}. Compare "
        "groups checks A1 for this blind spot.",
        replace(trial, before=cloud_alone),
    )


BLIND_SPOT = Lesson(
    "blind-spot",
    "The blind spot",
    "Why a robust test can miss a huge difference",
    [_statistic_falls, _nothing_holds_it, _signs_see_it],
    "A1 can miss groups that lie far apart. Look at the picture, and at the sign test.",
)
