"""The lesson on groups that lie so far apart that A1 misses them."""

import numpy as np

from ...inference.resampling.engine import LEVEL
from ...numerics.arrays import row_norms
from ...text.numbers import format_statistic, p_equals
from ..hollow import Hollow
from ..sketch import PRESETS
from .steps import Lesson, Parting, Step, on_canvas


def _apart(distance: float) -> Hollow:
    far = PRESETS["far"].make(0)  # 11 units apart
    inwards = np.where(far.groups == 0, 1, -1)[:, None] * [(11 - distance) / 2, 0]
    return Hollow(far.moved(slice(None), inwards))


def _crossing() -> list[Hollow]:
    """Two points of B go over to A."""
    far = PRESETS["far"].make(0)
    return [Hollow(far.moved(slice(-2, None), (-way, 0))) for way in np.linspace(0, 11, 12)]


def _played(scene: Parting, statistic: str = "A1") -> tuple[Parting, str, dict[str, str]]:
    sketch = scene.frames[-1].sketch
    return scene, *on_canvas("far", sketch, statistic=statistic, centres="affine-median")


def _statistic_falls() -> Step:
    frames = [_apart(distance) for distance in (1.2, 1.5, 1.8, 2.1, 2.4, 3, 4, 5, 6.5, 8, 9.5, 11)]
    first, last = frames[0], frames[-1]
    before, after = first.test.statistic, last.test.statistic
    return Step(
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
        *_played(Parting(frames, "statistic")),
    )


def _nothing_holds_it() -> Step:
    frames = _crossing()
    first, last = frames[0], frames[-1]
    moved = float(np.hypot(*(last.pooled - first.pooled)))
    return Step(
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
        *_played(Parting(frames, "pooled median")),
    )


def _signs_see_it() -> Step:
    frames = _crossing()[::-1]
    last = frames[-1]
    p = last.sign_test.pvalue
    return Step(
        "The two points go back. The sign test forgets distances, and keeps only each point's "
        "direction from the common centre.",
        "Does the sign test find the difference?",
        {"Yes": p <= LEVEL, "No: it is robust too": p > LEVEL},
        f"It gives {p_equals(p)}. One group's directions point left and the other's right. "
        f"Their averages are {row_norms(last.mean_signs)[0]:.2f} "
        f"long, and no shuffle's exceeds {row_norms(last.shuffled_signs).max():.2f}. Compare "
        "groups checks A1 for this blind spot.",
        *_played(Parting(frames, "signs"), last.sign_test.method),
    )


BLIND_SPOT = Lesson(
    "blind-spot",
    "The blind spot",
    "Why a robust test can miss a huge difference",
    {
        "A wider gap": _statistic_falls,
        "The hollow": _nothing_holds_it,
        "Directions only": _signs_see_it,
    },
    "A1 can miss groups that lie far apart. Look at the picture, and at the sign test.",
)
