"""The lessons that are played on the playground's canvas."""

import dataclasses
from functools import cache
from typing import Any

import numpy as np

from ...inference.resampling.engine import LEVEL
from ...location import estimate_location
from ...numerics.arrays import Floats, row_norms
from ...text.numbers import format_statistic, p_equals
from ..reading import Setup, read
from ..robustness import BROKEN, Breakdown, breakdown
from ..shuffling import shuffle
from ..sketch import PRESETS, Sketch
from .steps import Contaminating, Lesson, Moving, Shuffling, Step

_FRAMES = 15
_SAMPLES = 200
_USUAL = {"seed": str(Setup().seed), "scatter": Setup().scatter}
_TWO_CENTRES = Setup(("spatial-median", "mean"))
_TRIMMED = Setup(("rank-weighted", "mean"))


def _journey(sketch: Sketch, rows: Any, by: Any, setup: Setup, beside: bool = False) -> Moving:
    steps = np.linspace(0, 1, _FRAMES)[:, None] * np.asarray(by, float)
    frames = [(sketch.moved(rows, s), setup, f"Moved {np.hypot(*s):.1f} units") for s in steps]
    return Moving(frames, beside)


def _centre(sketch: Sketch, setup: Setup, key: str) -> Floats:
    return read(sketch, setup).centres[key][0]


def _shift(scene: Moving, key: str) -> float:
    first, last = (_centre(sketch, setup, key) for sketch, setup, _ in scene.frames[:: _FRAMES - 1])
    return float(np.hypot(*(last - first)))


def _on_canvas(preset: str, scene: Moving) -> tuple[Moving, str, dict[str, str]]:
    sketch, setup, _ = scene.frames[-1]
    settings = _USUAL | {"play": "drag", "preset": preset, "points": sketch.code}
    settings |= {"centres": ",".join(setup.estimators), "statistic": setup.statistic}
    if setup.estimators == _TRIMMED.estimators:
        settings |= {"kept": str(setup.kept), "rank-weighted.k": "2"}
    return scene, "playground", settings


def _cloud() -> tuple[Sketch, Any]:
    """One cloud, and its points from right to left."""
    sketch = PRESETS["one"].make(0)
    return sketch, np.argsort(-sketch.points[:, 0])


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
    sketch, order = _cloud()
    sketch = sketch.moved(order[0], (3, 0))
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
    (sketch, order), count = _cloud(), 6
    scene = _journey(sketch, order[:count], (8, 0), _TWO_CENTRES)
    edge, last = sketch.points[order[count], 0], scene.frames[-1][0]
    median, mean = (_centre(last, _TWO_CENTRES, key)[0] <= edge for key in _TWO_CENTRES.estimators)
    return Step(
        f"This time the {count} points on the right all go astray.",
        f"Which centre stays among the other {len(order) - count}?",
        {"Both": mean and median, "Only the median": median and not mean, "Neither": not median},
        f"The mean moved {_shift(scene, 'mean'):.2f}, into a gap where there are no data. The "
        f"median moved {_shift(scene, 'spatial-median'):.2f}: {count} strings pull against "
        f"{len(order) - count}, and the majority holds it.",
        *_on_canvas("one", scene),
    )


def _shuffled(count: int) -> tuple[Shuffling, str, dict[str, str]]:
    scene = Shuffling(shuffle(PRESETS["close"].make(0), Setup(), count), count)
    settings = {"play": "permutation", "preset": "close", "shuffled": "A1", "shuffles": str(count)}
    return scene, "playground", _USUAL | settings


def _ten_shuffles() -> Step:
    scene, page, settings = _shuffled(10)
    found = scene.shuffles
    closer = scene.count - found.as_large(scene.count)
    return Step(
        f"A1 measures the gap between the medians: {format_statistic(found.test.statistic)}. The "
        "points stay put, and their labels are dealt out at random, ten times.",
        "Where do the shuffled medians lie?",
        {"Mostly closer together": closer > 5, "Mostly farther apart": closer <= 5},
        f"In {closer} of the 10 shuffles A1 was smaller. A shuffled group takes points from both "
        "sides, so whatever gap is left is chance. That is the yardstick for the real gap.",
        scene,
        page,
        settings,
    )


def _thousand_shuffles() -> Step:
    scene, page, settings = _shuffled(1_000)
    beyond, p = scene.shuffles.as_large(scene.count), scene.shuffles.pvalue(scene.count)
    return Step(
        "Now a thousand shuffles, each adding its A1 to the histogram.",
        "How many will reach the real A1?",
        {"None": beyond == 0, "Up to 50": 0 < beyond <= 50, "More than 50": beyond > 50},
        f"{beyond} did. The real labels count as one more, so the p-value is (1 + {beyond}) / "
        f"1,001: {p_equals(p)}. No normal law was assumed, only that labels could be exchanged.",
        scene,
        page,
        settings,
    )


def _blind_spot() -> Step:
    far = PRESETS["far"].make(0)
    sketch = far.moved(far.groups == 1, (-9.5, 0))
    scene = _journey(sketch, far.groups == 1, (9.5, 0), Setup(("affine-median",)), beside=True)
    before, after = (read(s, setup) for s, setup, _ in scene.frames[:: _FRAMES - 1])
    assert before.test and after.test and after.sign_test
    return Step(
        f"A1 finds these groups different ({p_equals(before.test.pvalue)}). Group B is now dragged "
        "to the far side of the canvas.",
        "What becomes of A1's p-value?",
        {"It stays small": after.test.pvalue <= LEVEL, "It grows large": after.test.pvalue > LEVEL},
        f"A1 ends at {p_equals(after.test.pvalue)}. With a gap in the middle, a shuffled group's "
        "median jumps to one side or the other, so chance gives large gaps too. The sign test is "
        f"not fooled ({p_equals(after.sign_test.pvalue)}), and MedianLab checks it for you.",
        *_on_canvas("far", scene),
    )


def _trimming(sketch: Sketch, percents: range) -> Moving:
    setups = [dataclasses.replace(_TRIMMED, kept=kept) for kept in percents]
    return Moving(
        [(sketch, setup, f"Weights reach {setup.kept}% of the points") for setup in setups]
    )


def _who_is_trimmed() -> Step:
    sketch = PRESETS["outliers"].make(0)
    scene = _trimming(sketch, range(100, 70, -5))
    reading = read(*scene.frames[-1][:2])
    assert reading.weights is not None
    trimmed, strays = reading.weights == 0, sketch.points[:, 0] > 10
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
    sketch = PRESETS["outliers"].make(0).moved(slice(3), (-3, 0))
    scene = _journey(sketch, slice(3), (3, 0), _TRIMMED)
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
    n = 100
    sketch = Sketch.of(PRESETS["many"].make(0).points[:n], np.zeros(n))
    scene = _trimming(sketch, range(75, 5, -5))
    samples = np.random.default_rng(0).standard_normal((_SAMPLES, n, 2))

    def error(setup: Setup) -> float:
        options = setup.options_for("rank-weighted", n)
        found = [estimate_location(x, "rank-weighted", **options).location for x in samples]
        return float(np.mean(row_norms(np.array(found)) ** 2) * n / 2)

    mild, harsh = error(scene.frames[0][1]), error(scene.frames[-1][1])
    return Step(
        "This cloud is clean. To be safer still, the weights are cut back to a tenth of it.",
        "What happens to the estimate's precision?",
        {"It improves": harsh < mild, "It gets worse": harsh >= mild},
        f"Over {_SAMPLES} normal samples of {n}, its squared error went from {mild:.1f} to "
        f"{harsh:.1f} times the mean's. An average of a few points wanders with those points.",
        *_on_canvas("many", scene),
    )


@cache
def _trial() -> Breakdown:
    return breakdown(_cloud()[0], Setup(("spatial-median", "mean")))


def _contaminated(percent: int, situation: str, why: str) -> Step:
    found = _trial()
    place = found.nearest(percent / 100)
    median, mean = (found.bias(key)[place] for key in found.centres)
    count, n = found.counts[place], len(found.order)
    settings = {"play": "breakdown", "preset": "one", "tried": ",".join(found.centres)}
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
        Contaminating(found, place),
        "playground",
        _USUAL | settings | {"away": str(percent)},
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
)
PERMUTATION = Lesson(
    "permutation",
    "Permutation",
    "How does shuffling test?",
    {"Ten shuffles": _ten_shuffles, "A thousand": _thousand_shuffles, "A blind spot": _blind_spot},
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
)
CONTAMINATION = Lesson(
    "contamination",
    "Contamination",
    "How much is too much?",
    {
        "One point": lambda: _contaminated(
            5,
            "{count} of the {n} points is sent 1,000 units away.",
            "The smallest share that can carry an estimate off is its breakdown point. For the "
            "mean that is one point, 1/{n}.",
        ),
        "Almost half": lambda: _contaminated(
            45,
            "Now {count} of the {n} points are sent there.",
            "The median is biased, towards the edge of the good points, but {rest} pulls still "
            "outweigh {count}. No distance would change that.",
        ),
        "More than half": lambda: _contaminated(
            55,
            "Finally {count} of the {n} points go.",
            "The median's breakdown point is {limit:.0%}, and no estimator that follows a shift "
            "can do better: beyond it, the far points are the data and the rest the outliers.",
        ),
    },
)
