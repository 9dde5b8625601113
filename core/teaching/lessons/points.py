"""The lessons on estimators: the mean, rank weights and contamination."""

import dataclasses
from collections.abc import Iterable
from functools import cache
from typing import Any

import numpy as np

from ...location import estimate_location
from ...numerics.arrays import Floats, row_norms
from ..reading import Setup, read
from ..robustness import BROKEN, Breakdown, breakdown
from ..sketch import PRESETS, Sketch
from .steps import Contaminating, Lesson, Moving, Step, on_canvas

_FRAMES = 15
_SAMPLES = 100
_TWO_CENTRES = Setup(("spatial-median", "mean"))
_TRIMMED = Setup(("rank-weighted", "mean"))
_STRAYS = slice(3)  # of the preset with outliers


def _journey(sketch: Sketch, rows: Any, by: Any, setup: Setup) -> Moving:
    steps = np.linspace(0, 1, _FRAMES)[:, None] * np.asarray(by, float)
    return Moving(
        [(sketch.moved(rows, s), setup, f"Moved {np.hypot(*s):.1f} units") for s in steps]
    )


def _end_of(step: Step) -> Sketch:
    assert isinstance(step.scene, Moving)
    return step.scene.frames[-1][0]


def _centre(sketch: Sketch, setup: Setup, key: str) -> Floats:
    return read(sketch, setup).centres[key][0]


def _shift(scene: Moving, key: str) -> float:
    first, last = (_centre(sketch, setup, key) for sketch, setup, _ in scene.frames[:: _FRAMES - 1])
    return float(np.hypot(*(last - first)))


def _on_canvas(preset: str, scene: Moving) -> tuple[Moving, str, dict[str, str]]:
    sketch, setup, _ = scene.frames[-1]
    settings = {"centres": ",".join(setup.estimators)}
    if setup.estimators == _TRIMMED.estimators:
        settings["kept"] = str(setup.kept)
    return scene, *on_canvas(preset, sketch, **settings)


def _cloud() -> tuple[Sketch, Any]:
    """One cloud, and its points from left to right."""
    sketch = PRESETS["one"].make(0)
    return sketch, np.argsort(sketch.points[:, 0])


def _mean_follows() -> Step:
    (sketch, order), far = _cloud(), 8
    scene, n = _journey(sketch, order[0], (far, 0), _TWO_CENTRES), len(order)
    moved = _shift(scene, "mean")
    return Step(
        f"One of these {n} points is mistyped, and lands {far} units to the right.",
        "How far does the mean move?",
        {
            "Not at all": moved < 0.01,
            f"{far}/{n} of a unit": abs(moved - far / n) < 0.01,
            "Half of the way": moved > far / 3,
        },
        f"The mean moved {moved:.2f}. It gives every point the weight 1/{n}, however absurd the "
        f"point is. Had the error been 8,000 units, the mean would have moved {8000 / n:,.0f}.",
        *_on_canvas("one", scene),
    )


def _median_stays() -> Step:
    sketch, order = _end_of(_mean_follows()), _cloud()[1]
    away = sketch.points[order[0]] - _centre(sketch, _TWO_CENTRES, "spatial-median")
    scene = _journey(sketch, order[0], away * 5 / np.hypot(*away), _TWO_CENTRES)
    median, mean = _shift(scene, "spatial-median"), _shift(scene, "mean")
    return Step(
        "The stray point now moves another 5 units, straight away from the spatial median.",
        "What does the spatial median do?",
        {
            "It stays where it is": median < 0.005,
            "It follows, but less than the mean": 0.005 <= median < mean,
            "It follows more than the mean": median >= mean,
        },
        f"It moved {median:.2f}, and the mean {mean:.2f}. Each point pulls on the spatial median "
        "with the same force, like equal weights on strings. Only the direction counts.",
        *_on_canvas("one", scene),
    )


def _several_strays() -> Step:
    sketch, order, more = _end_of(_median_stays()), _cloud()[1], 5
    scene, rest = _journey(sketch, order[-more:], (8, 0), _TWO_CENTRES), order[1:-more]
    edge, last = sketch.points[rest, 0].max(), scene.frames[-1][0]
    median, mean = (_centre(last, _TWO_CENTRES, key)[0] <= edge for key in _TWO_CENTRES.estimators)
    return Step(
        f"Now {more} more points follow the stray one.",
        f"Which centre stays among the other {len(rest)}?",
        {"Both": mean and median, "Only the median": median and not mean, "Neither": not median},
        f"The mean moved {_shift(scene, 'mean'):.2f}, into a gap where there are no data. The "
        f"median moved {_shift(scene, 'spatial-median'):.2f}: {more + 1} strings pull against "
        f"{len(rest)}, and the majority holds it.",
        *_on_canvas("one", scene),
    )


def _trimming(sketch: Sketch, percents: Iterable[int]) -> Moving:
    setups = [dataclasses.replace(_TRIMMED, kept=kept) for kept in percents]
    return Moving(
        [(sketch, setup, f"Weights reach {setup.kept}% of the points") for setup in setups]
    )


def _who_is_trimmed() -> Step:
    sketch = PRESETS["outliers"].make(0).moved(_STRAYS, (-3, 0))
    scene = _trimming(sketch, range(100, 70, -5))
    reading = read(*scene.frames[-1][:2])
    assert reading.weights is not None
    trimmed, strays = reading.weights == 0, np.arange(len(sketch.points)) < _STRAYS.stop
    return Step(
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
        *_on_canvas("outliers", scene),
    )


def _trimmed_points_roam() -> Step:
    scene = _journey(_end_of(_who_is_trimmed()), _STRAYS, (3, 0), _TRIMMED)
    own, mean = _shift(scene, "rank-weighted"), _shift(scene, "mean")
    return Step(
        "The three trimmed strays move 3 units farther out.",
        "How far does the L-estimator move?",
        {"Much less than the mean": own < mean / 2, "About as far as the mean": own >= mean / 2},
        f"It moved {own:.2f}, and the mean {mean:.2f}. Points without weight cannot pull. They "
        "still stretch the covariance that ranks the others, so a few ranks may swap.",
        *_on_canvas("outliers", scene),
    )


def _price_of_trimming() -> Step:
    sketch = _end_of(_trimmed_points_roam())
    frames, good = _trimming(sketch, (75, 60, 45, 30, 20, 10)).frames, sketch.points[_STRAYS.stop :]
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
    return Step(
        f"The red dots are the L-estimates of {_SAMPLES} other samples like this one. To be "
        f"safer still, the weights are cut back to {frames[-1][1].kept}% of the points.",
        "What happens to the estimates?",
        {"They get better": harsh < mild, "They get worse": harsh >= mild},
        f"Their average distance from the true centre went from {mild:.2f} to {harsh:.2f}. An "
        "average of so few points wanders with them, and tends to stick near where its search "
        "began: at the mean, which the strays have pulled to the right.",
        *_on_canvas("outliers", Moving(frames, ghosts)),
    )


@cache
def _trial() -> Breakdown:
    return breakdown(_cloud()[0], Setup(("spatial-median", "mean")))


def _contaminated(before: int, percent: int, situation: str, why: str) -> Step:
    found = _trial()
    place = found.nearest(percent / 100)
    median, mean = (found.bias(key)[place] for key in found.centres)
    count, n = found.counts[place], len(found.order)
    settings = {"play": "breakdown", "tried": ",".join(found.centres), "away": str(percent)}
    return Step(
        situation.format(count=count, n=n),
        "Which centres stay within 5 units of where they were?",
        {
            "Both": mean < 5 and median < 5,
            "Only the spatial median": median < 5 <= mean,
            "Neither": min(mean, median) >= 5,
        },
        f"The mean moved {mean:,.0f} and the median {median:,.{2 if median < BROKEN else 0}f}. "
        + why.format(count=count, n=n, rest=n - count, limit=found.theory["spatial-median"]),
        Contaminating(found, range(found.nearest(before / 100), place + 1)),
        *on_canvas("one", found.sketch, **settings),
    )


MEAN = Lesson(
    "mean",
    "The mean",
    "Why not the mean?",
    {
        "One bad point": _mean_follows,
        "Farther still": _median_stays,
        "Six of them": _several_strays,
    },
    "One bad point can take the mean anywhere. On a median, only its direction counts.",
)
WEIGHTS = Lesson(
    "weights",
    "Rank weights",
    "How do rank weights trim?",
    {
        "Who is trimmed": _who_is_trimmed,
        "No weight, no pull": _trimmed_points_roam,
        "The price": _price_of_trimming,
    },
    "Trimming takes away the pull of far points, and trimming too many costs precision.",
)
CONTAMINATION = Lesson(
    "contamination",
    "Contamination",
    "How much is too much?",
    {
        "One point": lambda: _contaminated(
            0,
            5,
            "{count} of the {n} points is sent 1,000 units away.",
            "The smallest share that can carry an estimate off is its breakdown point. For the "
            "mean that is one point, 1/{n}.",
        ),
        "Almost half": lambda: _contaminated(
            5,
            45,
            "Now {count} of the {n} points are sent there.",
            "The median is biased, towards the edge of the good points, but {rest} pulls still "
            "outweigh {count}. No distance would change that.",
        ),
        "More than half": lambda: _contaminated(
            45,
            55,
            "Finally {count} of the {n} points go.",
            "The median's breakdown point is {limit:.0%}, and no estimator that follows a shift "
            "can do better: past half, the far points are the data and the rest the outliers.",
        ),
    },
    "The median survives as long as most of the points are good. Nothing survives more.",
)
