"""The lesson on breakdown points."""

import dataclasses
from functools import cache

import numpy as np

from ..figures.teaching.canvas import CanvasDrawing
from ..figures.teaching.playground import breakdown_drawing
from ..teaching.reading import Setup
from ..teaching.robustness import BROKEN, Breakdown, breakdown
from ..teaching.sketch import PRESETS
from .record import Lesson, LessonStep, playground_trial


@cache
def _breakdown() -> Breakdown:
    return breakdown(PRESETS["one"].make(0), Setup(("spatial-median", "mean")))


def _so_far(found: Breakdown, place: int) -> CanvasDrawing:
    """The rest of the curves would answer the next step."""
    ahead = np.arange(len(found.counts))[:, None] > place
    centres = {key: np.where(ahead, np.nan, rows) for key, rows in found.centres.items()}
    return breakdown_drawing(dataclasses.replace(found, centres=centres), place)


def _contaminated(before: int, percent: int, situation: str, why: str) -> LessonStep:
    found = _breakdown()
    place = found.nearest(percent / 100)
    median, mean = (found.bias(key)[place] for key in found.centres)
    count, n = found.counts[place], len(found.order)
    drawings = [_so_far(found, at) for at in range(found.nearest(before / 100), place + 1)]
    settings = {"play": "breakdown", "tried": ",".join(found.centres), "away": str(percent)}
    return LessonStep(
        situation.format(count=count, n=n),
        "Which centres stay within 5 units of where they were?",
        {
            "Both": mean < 5 and median < 5,
            "Only the spatial median": median < 5 <= mean,
            "Neither": min(mean, median) >= 5,
        },
        f"The mean moved {mean:,.0f} and the median {median:,.{2 if median < BROKEN else 0}f}. "
        + why.format(count=count, n=n, rest=n - count, limit=found.theory["spatial-median"]),
        playground_trial(drawings, "one", found.sketch, **settings),
    )


CONTAMINATION = Lesson(
    "contamination",
    "Contamination",
    "How much is too much?",
    [
        lambda: _contaminated(
            0,
            5,
            "{count} of the {n} points is sent 1,000 units away.",
            "The smallest share that can carry an estimate off is its breakdown point. For the "
            "mean that is one point, 1/{n}.",
        ),
        lambda: _contaminated(
            5,
            45,
            "Now {count} of the {n} points are sent there.",
            "The median is biased, towards the edge of the good points, but {rest} pulls still "
            "outweigh {count}. No distance would change that.",
        ),
        lambda: _contaminated(
            45,
            55,
            "Finally {count} of the {n} points go.",
            "The median's breakdown point is {limit:.0%}, and no estimator that follows a shift "
            "can do better: past half, the far points are the data and the rest the outliers.",
        ),
    ],
    "The median survives as long as most of the points are good. Nothing survives more.",
)
