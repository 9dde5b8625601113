"""The lessons on estimators: the mean, and rank weights."""

import dataclasses
from collections.abc import Iterable, Sequence
from functools import cache
from typing import Any

import numpy as np

from ..figures import base
from ..figures.teaching.canvas import INK, CanvasPanel, centred_panel, drawing, entry
from ..figures.teaching.playground import reading_panel
from ..inference.describe.ellipses import outline
from ..location import estimate_location
from ..numerics.arrays import Floats, row_norms
from ..teaching.reading import Setup, read
from ..teaching.sketch import PRESETS, Sketch
from .record import Lesson, LessonStep, Trial, playground_trial

_FRAMES = 15
_SAMPLES = 100
_TWO_CENTRES = Setup(("spatial-median", "mean"))
_TRIMMED = Setup(("rank-weighted", "mean"))
_STRAYS = slice(3)  # of the preset with outliers
_Frames = list[tuple[Sketch, Setup, str]]  # each with its caption


def _journey(sketch: Sketch, rows: Any, by: Any, setup: Setup) -> _Frames:
    steps = np.linspace(0, 1, _FRAMES)[:, None] * np.asarray(by, float)
    return [(sketch.moved(rows, s), setup, f"Moved {np.hypot(*s):.1f} units") for s in steps]


def _end_of(step: LessonStep) -> Sketch:
    """The points that its film ends on, and its link holds."""
    return Sketch.decoded(step.trial.settings["points"])


def _centre(sketch: Sketch, setup: Setup, key: str) -> Floats:
    return read(sketch, setup).centres[key][0]


def _shift(frames: _Frames, key: str) -> float:
    first, last = (_centre(sketch, setup, key) for sketch, setup, _ in (frames[0], frames[-1]))
    return float(np.hypot(*(last - first)))


def _trial(preset: str, frames: _Frames, ghosts: Sequence[Floats] = ()) -> Trial:
    """With the way that the points will go, and where the centres started.

    `ghosts` has for each frame the errors of estimates in fresh samples.
    """
    first, (last, setup, _) = frames[0][0], frames[-1]
    rows = np.flatnonzero((first.points != last.points).any(axis=1))
    ways = np.hstack([first.points[rows], last.points[rows], np.full((len(rows), 2), np.nan)])
    readings, drawings = [read(*frame[:2]) for frame in frames], []
    for place, (sketch, _, caption) in enumerate(frames):
        panel, legend = reading_panel(sketch, readings[place], 7 if ghosts else 12)
        if len(rows):
            panel.line("ways", ways, base.RED, dash="2 5", opacity=0.6)
            panel.dots("movers", sketch.points[rows], [(base.RED, "circle")], hollow=True, size=9)
        for key, centres in readings[0].centres.items():
            panel.line(f"{key} way", [centres[0], readings[place].centres[key][0]], INK, width=2)
        beside = [_errors(ghosts, place)] if ghosts else []
        legend += [entry("Average distance", base.RED)] if ghosts else []
        drawings.append(drawing([panel, *beside], legend, caption))
    settings = {"centres": ",".join(setup.estimators)}
    if setup.estimators == _TRIMMED.estimators:
        settings["kept"] = str(setup.kept)
    return playground_trial(drawings, preset, last, 190 if len(frames) > 10 else 450, **settings)


def _errors(ghosts: Sequence[Floats], place: int) -> CanvasPanel:
    title = "Other samples' estimates, about the true centre"
    panel = centred_panel("errors", title, np.vstack(ghosts), 1.1, 420)
    ring = outline(np.zeros(2), np.eye(2), float(row_norms(ghosts[place]).mean()))
    panel.line("average", ring, base.RED, width=2)
    panel.dots("ghosts", ghosts[place], [(base.RED, "circle")], size=2.6, opacity=0.6)
    panel.text("centre", (0, 0), "+", shift=(-4, 0))
    return panel


def _cloud() -> tuple[Sketch, Any]:
    """One cloud, and its points from left to right."""
    sketch = PRESETS["one"].make(0)
    return sketch, np.argsort(sketch.points[:, 0])


@cache
def _mean_follows() -> LessonStep:
    (sketch, order), far = _cloud(), 8
    frames, n = _journey(sketch, order[0], (far, 0), _TWO_CENTRES), len(order)
    moved = _shift(frames, "mean")
    return LessonStep(
        f"One of these {n} points is mistyped, and lands {far} units to the right.",
        "How far does the mean move?",
        {
            "Not at all": moved < 0.01,
            f"{far}/{n} of a unit": abs(moved - far / n) < 0.01,
            "Half of the way": moved > far / 3,
        },
        f"The mean moved {moved:.2f}. It gives every point the weight 1/{n}, however absurd the "
        f"point is. Had the error been 8,000 units, the mean would have moved {8000 / n:,.0f}.",
        _trial("one", frames),
    )


@cache
def _median_stays() -> LessonStep:
    sketch, order = _end_of(_mean_follows()), _cloud()[1]
    away = sketch.points[order[0]] - _centre(sketch, _TWO_CENTRES, "spatial-median")
    frames = _journey(sketch, order[0], away * 5 / np.hypot(*away), _TWO_CENTRES)
    median, mean = _shift(frames, "spatial-median"), _shift(frames, "mean")
    return LessonStep(
        "The stray point now moves another 5 units, straight away from the spatial median.",
        "What does the spatial median do?",
        {
            "It stays where it is": median < 0.005,
            "It follows, but less than the mean": 0.005 <= median < mean,
            "It follows more than the mean": median >= mean,
        },
        f"It moved {median:.2f}, and the mean {mean:.2f}. Each point pulls on the spatial median "
        "with the same force, like equal weights on strings. Only the direction counts.",
        _trial("one", frames),
    )


def _several_strays() -> LessonStep:
    sketch, order, more = _end_of(_median_stays()), _cloud()[1], 5
    frames, rest = _journey(sketch, order[-more:], (8, 0), _TWO_CENTRES), order[1:-more]
    edge, last = sketch.points[rest, 0].max(), frames[-1][0]
    median, mean = (_centre(last, _TWO_CENTRES, key)[0] <= edge for key in _TWO_CENTRES.estimators)
    return LessonStep(
        f"Now {more} more points follow the stray one.",
        f"Which centre stays among the other {len(rest)}?",
        {"Both": mean and median, "Only the median": median and not mean, "Neither": not median},
        f"The mean moved {_shift(frames, 'mean'):.2f}, into a gap where there are no data. The "
        f"median moved {_shift(frames, 'spatial-median'):.2f}: {more + 1} strings pull against "
        f"{len(rest)}, and the majority holds it.",
        _trial("one", frames),
    )


def _trimming(sketch: Sketch, percents: Iterable[int]) -> _Frames:
    setups = [dataclasses.replace(_TRIMMED, kept=kept) for kept in percents]
    return [(sketch, setup, f"Weights reach {setup.kept}% of the points") for setup in setups]


@cache
def _who_is_trimmed() -> LessonStep:
    sketch = PRESETS["outliers"].make(0).moved(_STRAYS, (-3, 0))
    frames = _trimming(sketch, range(100, 70, -5))
    reading = read(*frames[-1][:2])
    assert reading.weights is not None
    trimmed, strays = reading.weights == 0, np.arange(len(sketch.points)) < _STRAYS.stop
    return LessonStep(
        "The L-estimator ranks the points by distance; weight, drawn as size, falls with the rank. "
        "Now the weights are made to end at three quarters of the points.",
        "Which points lose all their weight?",
        {
            "Only the strays": bool(np.array_equal(trimmed, strays)),
            "The strays and some others": bool(trimmed[strays].all() and trimmed[~strays].any()),
            "Not even all the strays": not trimmed[strays].all(),
        },
        f"{trimmed.sum()} points are trimmed, {trimmed[strays].sum()} of them strays. Ranks do not "
        "ask whether a point is bad: the farthest lose their weight, however near they are.",
        _trial("outliers", frames),
    )


@cache
def _trimmed_points_roam() -> LessonStep:
    frames = _journey(_end_of(_who_is_trimmed()), _STRAYS, (3, 0), _TRIMMED)
    own, mean = _shift(frames, "rank-weighted"), _shift(frames, "mean")
    return LessonStep(
        "The three trimmed strays move 3 units farther out.",
        "How far does the L-estimator move?",
        {"Much less than the mean": own < mean / 2, "About as far as the mean": own >= mean / 2},
        f"It moved {own:.2f}, and the mean {mean:.2f}. Points without weight cannot pull. They "
        "still stretch the covariance that ranks the others, so a few ranks may swap.",
        _trial("outliers", frames),
    )


def _price_of_trimming() -> LessonStep:
    sketch = _end_of(_trimmed_points_roam())
    frames, good = _trimming(sketch, (75, 60, 45, 30, 20, 10)), sketch.points[_STRAYS.stop :]
    samples = np.tile(sketch.points, (_SAMPLES, 1, 1))
    samples[:, _STRAYS.stop :] = np.random.default_rng(0).multivariate_normal(
        good.mean(axis=0), np.cov(good.T), (_SAMPLES, len(good)), method="cholesky"
    )

    def estimates(setup: Setup) -> Floats:
        options = setup.options_for("rank-weighted", len(sketch.points))
        return np.array(
            [estimate_location(x, "rank-weighted", **options).location for x in samples]
        )

    ghosts = [estimates(setup) - good.mean(axis=0) for _, setup, _ in frames]
    mild, harsh = (row_norms(ghosts[end]).mean() for end in (0, -1))
    return LessonStep(
        f"The red dots are the L-estimates of {_SAMPLES} other samples like this one. To be "
        f"safer still, the weights are cut back to {frames[-1][1].kept}% of the points.",
        "What happens to the estimates?",
        {"They get better": harsh < mild, "They get worse": harsh >= mild},
        f"Their average distance from the true centre went from {mild:.2f} to {harsh:.2f}. An "
        "average of so few points wanders with them, and tends to stick near where its search "
        "began: at the mean, which the strays have pulled to the right.",
        _trial("outliers", frames, ghosts),
    )


MEAN = Lesson(
    "mean",
    "The mean",
    "Why not the mean?",
    [_mean_follows, _median_stays, _several_strays],
    "One bad point can take the mean anywhere. On a median, only its direction counts.",
)
WEIGHTS = Lesson(
    "weights",
    "Rank weights",
    "How do rank weights trim?",
    [_who_is_trimmed, _trimmed_points_roam, _price_of_trimming],
    "Trimming takes away the pull of far points, and trimming too many costs precision.",
)
