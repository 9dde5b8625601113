"""The lesson on groups with one centre and unequal spread."""

from collections.abc import Sequence

import numpy as np
from scipy import special

from ..figures.teaching.spread import spread_drawing
from ..inference.resampling.engine import LEVEL
from ..numerics.arrays import Floats, row_norms
from ..teaching.false_findings import CENTRE, SAMPLES, SIZES, Samples, samples
from .record import Lesson, LessonStep, Trial, playground_trial

_RATIOS = (0.25, 0.5, 1.0, 2.0, 3.0)
_WIDER = _RATIOS[2:]
_EXPECTED = round(LEVEL * SAMPLES)


def _along(test: str, ratios: Sequence[float]) -> list[Samples]:
    return [samples(test, ratio) for ratio in ratios]


def _trial(frames: list[Samples], earlier: list[Samples]) -> Trial:
    """The sample that is drawn fits the canvas, and is one that clearly fools A1."""
    widest = samples("A1", _RATIOS[-1])
    fits = (np.abs(widest.points - CENTRE) < CENTRE).all(axis=(1, 2))
    shown, last = int(np.argmax(fits & (widest.pvalues <= LEVEL / 5))), frames[-1]
    drawings = [spread_drawing(earlier + frames[: at + 1], shown) for at in range(len(frames))]
    settings = {"statistic": last.test, "centres": "spatial-median"}
    return playground_trial(drawings, "same", last.sketch(shown), 900, **settings)


def _how_many(found: int) -> dict[str, bool]:
    """'About' is what 99% of runs give when the test keeps its level."""
    few = special.bdtr(found, SAMPLES, LEVEL) < 0.005
    many = special.bdtrc(found - 1, SAMPLES, LEVEL) < 0.005
    return {
        "Almost none": few,
        f"About {_EXPECTED}": not (few or many),
        f"Far more than {_EXPECTED}": many,
    }


def _length(gaps: Floats) -> str:
    return f"{row_norms(gaps).mean():.2f}"


def _small_group_widens() -> LessonStep:
    frames = _along("A1", _WIDER)
    last = frames[-1]
    return LessonStep(
        f"Groups of {SIZES[0]} and {SIZES[1]} points share one true centre, so a fair test finds a "
        f"difference in about {_EXPECTED} of {SAMPLES} samples. The small group now spreads "
        f"{last.ratio:g} times as wide.",
        "In how many samples does A1 find a difference?",
        _how_many(last.found),
        f"In {last.found} of {SAMPLES}, all falsely. The median of a few wide points wanders, so "
        f"the real gaps average {_length(last.gaps)}. A shuffle fills that group with narrow "
        f"points, and its gaps average only {_length(last.resampled_gaps)}. Beside those, an "
        "ordinary gap looks large.",
        _trial(frames, []),
    )


def _small_group_narrows() -> LessonStep:
    frames = _along("A1", _RATIOS[::-1])
    last = frames[-1]
    return LessonStep(
        "The small group now shrinks to a quarter of the other's spread. The centres are still "
        "the same.",
        "In how many does A1 find a difference now?",
        _how_many(last.found),
        f"In {last.found} of {SAMPLES}. Now the shuffled gaps are too long: they average "
        f"{_length(last.resampled_gaps)}, and the real ones {_length(last.gaps)}. A true shift has "
        "to beat the shuffled gaps, so a small one would be missed.",
        _trial(frames, _along("A1", _WIDER)),
    )


def _flipping() -> LessonStep:
    frames = _along("Q-welch", _RATIOS)
    last = frames[-1]
    return LessonStep(
        "Q-welch does not shuffle. In effect it flips points at random to the other side of the "
        "common centre, and each stays in its group. The small group widens again, to "
        f"{last.ratio:g} times the other's spread.",
        "In how many does Q-welch find a difference?",
        _how_many(last.found),
        f"In {last.found} of {SAMPLES}. A flipped group keeps its own spread, so the flipped gaps "
        f"({_length(last.resampled_gaps)} on average) are about as long as the real ones "
        f"({_length(last.gaps)}). The automatic test of Compare groups allows for unequal spread "
        "too.",
        _trial(frames, _along("A1", _RATIOS)),
    )


SPREAD = Lesson(
    "spread",
    "Unequal spread",
    "When groups differ in spread",
    [_small_group_widens, _small_group_narrows, _flipping],
    "Shuffling assumes that the groups have one spread. Q-welch does not.",
    seconds=3.0,
)
