"""The statistics behind the playground."""

import json
import math

import numpy as np
import pytest
from scipy.spatial.distance import pdist

from core import InputError, compare_groups, estimate_location
from core.figures.teaching import playground as figures
from core.location import LOCATIONS
from core.teaching.reading import Setup, read
from core.teaching.robustness import breakdown, influence
from core.teaching.shuffling import shuffle
from core.teaching.sketch import PRESETS, History, Sketch, checked_sketch

TWO, ONE = PRESETS["two"].make(0), PRESETS["one"].make(0)
AWKWARD = {
    "empty": ([], []),
    "one point": ([(3, 3)], [2]),
    "two points": ([(3, 3), (4, 5)], [0, 1]),
    "one spot": ([(3, 3)] * 8, [0, 1] * 4),
    "two spots": ([(3, 3), (9, 4)] * 4, [0, 1] * 4),
    "level line": ([(x, 0) for x in range(8)], [0, 3] * 4),
    "mostly one spot": ([(3, 3)] * 7 + [(1, 5), (8, 2), (6, 6)], [0, 1] * 5),
    "a lone group": (TWO.points[:9], [0] * 8 + [1]),
}


@pytest.mark.parametrize("name", AWKWARD)
def test_degenerate_points_give_a_note_and_a_drawing(name):
    sketch = Sketch.of(*AWKWARD[name])
    reading = read(sketch, Setup(tuple(LOCATIONS.keys())))
    said = " ".join([*reading.notes, reading.refusal or ""])
    assert said.strip() and "Drop" not in said
    for outline in ("ellipse", "bag", "contours"):
        json.dumps(figures.reading_drawing(sketch, reading, outline), allow_nan=False)
    if sketch.used:
        first = sketch.used[0]
        expected = sketch.points[sketch.groups == first].mean(axis=0)
        assert reading.centres["mean"][first] == pytest.approx(expected)


def test_the_test_is_the_librarys():
    reading = read(TWO, Setup(seed=5))
    expected = compare_groups(TWO.points, TWO.groups, statistic="A1", n_resamples=999, rng=5)
    assert (reading.test.statistic, reading.test.pvalue) == (expected.statistic, expected.pvalue)
    centres = list(reading.centres["affine-median"].values())
    assert centres == pytest.approx(expected.details["group_medians"], abs=1e-6)


def test_many_points_get_all_their_shuffles_on_release():
    many = PRESETS["many"].make(0)
    rested = read(many, Setup())
    moving = read(many, Setup(), rested).test
    assert (moving.n_resamples, rested.test.n_resamples) == (199, 999)
    assert moving.null_distribution == pytest.approx(rested.test.null_distribution[:199], rel=1e-5)


def test_slow_methods_wait_for_the_release():
    setup, moved = Setup(("mean", "mcd")), ONE.moved(slice(None), (2, 0))
    before = read(ONE, setup)
    during, after = read(moved, setup, before), read(moved, setup)
    assert during.waiting == ["mcd"] and after.waiting == []
    steps = [
        r.centres[k][0] - before.centres[k][0] for r in (during, after) for k in setup.estimators
    ]
    assert np.array(steps)[:, 0] == pytest.approx([2, 0, 2, 2])


@pytest.mark.parametrize(
    ("points", "groups"),
    [
        (None, None),
        ([1, 2, 3], [0, 0]),
        ([1, "2"], [0]),
        ([1, True], [0]),
        ([1, float("nan")], [0]),
        ([1, 10**400], [0]),
        ([[1], [2]], [0]),
        ([1, 2], [4]),
        ([1, 2], [-1]),
        ([1, 2], [0.5]),
        ([1, 2] * 401, [0] * 401),
    ],
)
def test_what_the_browser_sends_is_checked(points, groups):
    with pytest.raises(InputError, match="cannot be used"):
        checked_sketch(points, groups)


def test_points_survive_a_link_and_stay_in_the_box():
    sketch = Sketch.decoded(checked_sketch([-1, 0.126, 99, 10, 7.77, 3], [0, 3, 1]).code)
    assert sketch.points.tolist() == [[0, 0.13], [16, 10], [7.77, 3]]
    assert sketch.groups.tolist() == [0, 3, 1]


@pytest.mark.parametrize("code", ["", "AAA", "AA==", "____", "é" * 4, "AAAA" * 401])
def test_a_broken_link_to_points_is_refused(code):
    with pytest.raises(ValueError):
        Sketch.decoded(code)


def test_a_whole_drag_is_undone_at_once():
    history, end = History(ONE), ONE.moved(0, (2, 0))
    history.change(ONE.moved(0, (1, 0)), done=False)
    history.change(end, done=False)
    history.change(end)
    history.undo()
    assert history.present is ONE and not history.past
    history.redo()
    assert history.present is end


def test_breakdown_follows_the_textbook():
    found = breakdown(ONE, Setup(("mean", "spatial-median", "affine-median")))
    assert found.bias("mean") == pytest.approx(1000 * np.array(found.counts) / 20)
    assert found.bias("spatial-median")[found.counts.index(9)] < 5
    assert found.bias("spatial-median")[found.counts.index(11)] > 990
    # Tyler's shape breaks at half of the 190 pairs: 5 bad points are in 85 of them, and 6 in 99.
    assert found.theory == {"mean": 1 / 20, "spatial-median": 10 / 20, "affine-median": 6 / 20}


@pytest.mark.parametrize(("kept", "rows"), [(10, 2), (75, 15), (95, 19), (100, 20)])
@pytest.mark.parametrize("k", [1, 2, 4])
def test_the_share_kept_is_the_share_with_weight(kept, rows, k):
    weights = read(ONE, Setup(("rank-weighted",), kept=kept, options={"rank-weighted": {"k": k}}))
    binomial = [math.comb(rows + k - 1 - rank, k - 1) for rank in range(1, rows + 1)]
    expected = np.r_[binomial, np.zeros(20 - rows)] / binomial[0]
    assert np.sort(weights.weights)[::-1] == pytest.approx(expected)


@pytest.mark.parametrize("preset", ["two", "many"])
def test_estimates_break_down_on_the_step_that_theory_names(preset):
    """At 11 of 40 the signed-rank estimate leaves the canvas, yet holds; at 1 of 200 the mean
    stays on it, yet has broken down."""
    keys = ("mean", "sen-mean", "spatial-median", "coordinate-median", "signed-rank")
    found = breakdown(PRESETS[preset].make(0), Setup(keys))
    for key in keys:
        count = round(found.theory[key] * len(found.order))
        assert {count - 1, count} <= set(found.counts)
        assert found.broke_at(key) == pytest.approx(found.theory[key])


@pytest.mark.parametrize("scatter", ["dumbgen", "tyler"])
def test_whitening_lasts_as_long_as_theory_says(scatter):
    found = breakdown(TWO, Setup(("affine-median",), scatter=scatter))
    assert found.theory["affine-median"] <= found.broke_at("affine-median") < 0.5


def test_the_breakdown_drawing_fits_its_title_and_hides_no_estimator():
    keys = ("affine-median", "spatial-median", "mean", "coordinate-median", "sen-mean")
    found = breakdown(ONE, Setup(keys))
    for place, count in enumerate(found.counts):
        panels = figures.breakdown_drawing(found, place)["panels"]
        title = panels[0]["title"]
        assert ("red point" in title, "red points" in title) == (count > 0, count > 1)
        centres, biases = (
            np.array([one["xy"] for one in panel["layers"] if one["name"] in keys])
            for panel in panels
        )
        assert len(centres) == len(keys) and pdist(centres).min() > 0.035
        assert biases[:, 0] == pytest.approx([count / found.counts[-1] / 1.02] * 5, abs=1e-4)


def test_influence_is_a_cone_for_the_mean_and_levels_off_for_the_median():
    mean, median = (influence(ONE, key, Setup()) for key in ("mean", "spatial-median"))
    assert mean.shifts[0, -1] == pytest.approx(np.hypot(*([16, 0] - ONE.points.mean(axis=0))) / 21)
    assert mean.shifts == pytest.approx(mean.mean_shifts)
    level = median.shifts[np.argmin(np.abs(median.up - median.centre[1]))]
    assert level[-1] == pytest.approx(level[3 * len(level) // 4], rel=0.02)


def test_each_shuffle_shows_the_labels_that_gave_its_value():
    sketch = PRESETS["three"].make(0)
    found = shuffle(sketch, Setup(statistic="M1", seed=2), 199)
    whole = compare_groups(sketch.points, sketch.groups, statistic="M1", n_resamples=199, rng=2)
    assert found.pvalue(199) == whole.pvalue
    labels = found.groups(7)
    assert np.bincount(labels).tolist() == [15] * 3 and (labels != sketch.groups).any()
    seventh = compare_groups(sketch.points, labels, statistic="M1", n_resamples=0)
    assert found.values[6] == pytest.approx(seventh.statistic, rel=1e-5)
    median = estimate_location(sketch.points[labels == 2], "spatial-median").location
    assert found.medians[6, 2] == pytest.approx(median, abs=1e-4)
