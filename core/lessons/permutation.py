"""The lesson on permutation tests."""

from functools import cache

import numpy as np

from ..figures.teaching.playground import shuffle_drawing
from ..inference.resampling.engine import LEVEL
from ..numerics.arrays import row_norms
from ..teaching.reading import Setup
from ..teaching.shuffling import Shuffles, shuffle
from ..teaching.sketch import PRESETS
from ..text.numbers import format_statistic, p_equals
from .record import Lesson, LessonStep, Trial, playground_trial

_FEW, _MANY = 10, 1_000


@cache
def _shuffles(apart: float = 0.0) -> Shuffles:
    sketch = PRESETS["close"].make(0)
    for group, way in enumerate((-apart / 2, apart / 2)):
        sketch = sketch.moved(sketch.groups == group, (way, 0))
    return shuffle(sketch, Setup(), _MANY)


def _trial(frames: list[tuple[Shuffles, int]], relabel: bool = True) -> Trial:
    """Each frame is after so many shuffles."""
    found, last = frames[-1]
    drawings = [shuffle_drawing(*frame, last, relabel) for frame in frames]
    return playground_trial(drawings, "close", found.sketch, play="permutation", shuffles=str(last))


def _shorter(found: Shuffles, count: int) -> int:
    """The shuffles that leave the two medians closer together than the real labels do."""
    real = np.hypot(*np.subtract(*found.test.details["group_medians"]))
    return int((row_norms(found.medians[:count, 1] - found.medians[:count, 0]) < real).sum())


def _ten_shuffles() -> LessonStep:
    found = _shuffles()
    closer, inside = _shorter(found, _FEW), _FEW - found.as_large(_FEW)
    return LessonStep(
        f"A1 scores the gap between the two medians: {format_statistic(found.test.statistic)}. The "
        "points stay put, and their labels are dealt out at random, ten times.",
        "Where do the shuffled medians lie?",
        {"Mostly closer together": closer > 5, "Mostly farther apart": closer <= 5},
        f"{closer} of the 10 gaps were shorter, and {inside} fell inside the ring, where A1 is "
        "smaller than the real one. The ring is oval because a median wanders more along this "
        "cloud than across it. So a short gap across it can outscore a longer one.",
        _trial([(found, count) for count in range(_FEW + 1)]),
    )


def _thousand_shuffles() -> LessonStep:
    found, counts = _shuffles(), np.geomspace(_FEW, _MANY, 21).round().astype(int).tolist()
    beyond = found.as_large(_MANY)
    return LessonStep(
        "The shuffling goes on to a thousand. A gap outside the ring has an A1 at least as large "
        "as the real one.",
        "How many will land outside the ring?",
        {"None": beyond == 0, "Up to 50": 0 < beyond <= 50, "More than 50": beyond > 50},
        f"{beyond} did. The real labels count as one more, so the p-value is (1 + {beyond}) / "
        f"1,001: {p_equals(found.pvalue(_MANY))}. No normal law was assumed, only that the labels "
        "could be exchanged.",
        _trial([(found, count) for count in counts]),
    )


def _far_apart() -> LessonStep:
    frames = [(_shuffles(apart), _MANY) for apart in np.linspace(0, 5, 11).tolist()]
    before, after = frames[0][0], frames[-1][0]
    p = after.pvalue(_MANY)
    return LessonStep(
        f"With their real labels, these groups differ ({p_equals(before.pvalue(_MANY))}). Now they "
        "are dragged 5 units farther apart, and shuffled again at every move.",
        "Where does A1's p-value end?",
        {"It stays small": p <= LEVEL, "It grows large": p > LEVEL},
        f"At {p_equals(p)}, although the real gap is longer than {_shorter(after, _MANY):,} of "
        "the 1,000 shuffled ones. The ring has stretched so far that a sideways gap hardly "
        f"counts, and {after.as_large(_MANY)} shuffles leave it, nearly all by its top or bottom. "
        "The next lesson shows why it stretches.",
        _trial(frames, relabel=False),
    )


PERMUTATION = Lesson(
    "permutation",
    "Permutation",
    "How does shuffling test?",
    [_ten_shuffles, _thousand_shuffles, _far_apart],
    "A p-value is the share of shuffles that score at least as high as the real labels.",
)
