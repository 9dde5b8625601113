"""The lessons: each step's outcome, and its reason against the picture that is drawn."""

from itertools import pairwise

import numpy as np
import pytest
from scipy.spatial import Delaunay

from core.lessons import blind_spot
from core.lessons.course import LESSONS, lesson_step
from tests.depths import twins
from tests.said import numbers_in
from tests.teaching.canvas import frames_of, layer

# What theory says must happen. The lessons' explanations are written for these outcomes.
OUTCOMES = {
    "mean": ["8/20 of a unit", "It stays where it is", "Only the median"],
    "units": ["No", "It stays", "It stays"],
    "whitening": ["It only turns", "Only A's", "Only A1"],
    "permutation": ["Mostly closer together", "Up to 50", "It grows large"],
    "blind-spot": ["Lower than it began", "Several units", "Yes"],
    "spread": ["Far more than 10", "Almost none", "About 10"],
    "weights": ["The strays and some others", "Much less than the mean", "They get worse"],
    "contamination": ["Only the spatial median", "Only the spatial median", "Neither"],
    "middle": ["Some, but under a quarter", "A little under half", "Only the ellipse"],
}
BOX = [16, 10]


def steps(key):
    return [lesson_step(key, place) for place in range(len(LESSONS[key].steps))]


def drawn(key, place, panel, name, frame=-1):
    """A layer's places in a frame of the film, as shares of its panel; and the layer."""
    found = layer(frames_of(lesson_step(key, place).trial.film)[frame], panel, name)
    return np.array(found["xy"], float).reshape(-1, 2), found


def lengths(shares, aspect):
    return np.hypot(*((shares - 0.5) * [aspect, 1]).T)


@pytest.mark.parametrize("key", LESSONS)
def test_the_computation_bears_out_one_prediction_a_step(key):
    borne_out = [[choice for choice, true in step.choices.items() if true] for step in steps(key)]
    assert borne_out == [[outcome] for outcome in OUTCOMES[key]]


# Each step of the other two deforms the data as they were measured.
@pytest.mark.parametrize("key", [key for key in LESSONS if key not in ("units", "whitening")])
def test_each_step_starts_where_the_last_ended(key):
    name = {"spread": "few", "contamination": "sent"}.get(key, "points")
    for last, place in pairwise(range(len(LESSONS[key].steps))):
        ended, was = drawn(key, last, "canvas", name)
        waiting = layer(lesson_step(key, place).trial.before, "canvas", name)
        for start in (waiting, drawn(key, place, "canvas", name, 0)[1]):
            assert start["xy"] == ended.ravel().tolist()
            assert start.get("weights") == was.get("weights")


def test_the_mean_ends_where_there_are_no_data():
    points, mean = (drawn("mean", 2, "canvas", name)[0] * BOX for name in ("points", "mean 0"))
    assert np.hypot(*(points - mean).T).min() > 1.5
    assert (points[:, 0] > 12).sum() == 6 and {6, 14} <= set(numbers_in(steps("mean")[2].why))


@pytest.mark.parametrize("place", range(3))
def test_a_shuffle_reaches_the_real_statistic_just_when_its_gap_leaves_the_ring(place):
    gaps, dots = drawn("permutation", place, "gaps", "gaps")
    ring, red = drawn("permutation", place, "gaps", "ring")[0], np.array(dots["of"], bool)
    # The drawn ring is a polygon, a little inside the true one.
    inner, outer = (Delaunay(0.5 + (ring - 0.5) * size).find_simplex(gaps) for size in (0.99, 1.01))
    assert red[outer < 0].all() and not red[inner >= 0].any()
    said = [f"{10 - red.sum()} fell inside", f"{red.sum()} did", f"{red.sum()} shuffles leave"]
    assert said[place] in lesson_step("permutation", place).why
    real = lengths(drawn("permutation", place, "gaps", "real gap")[0], 2.1)
    if place == 0:
        assert (lengths(gaps[red], 2.1) < real).any()
    if place == 2:  # all are shorter, and they leave by the top or the bottom
        assert (lengths(gaps, 2.1) < real).all()
        assert (np.abs(gaps[red, 0] - 0.5) < 0.95 * (ring[:, 0].max() - 0.5)).all()


def test_a1_is_the_gap_over_the_error_that_is_drawn():
    frames = blind_spot.parting()
    values = [one.test.statistic for one in frames]
    assert values == pytest.approx([(one.gap / one.error / 2) ** 2 for one in frames])
    ring = drawn("blind-spot", 0, "canvas", "error")[0] * BOX
    assert np.ptp(ring[:, 0]) / 2 == pytest.approx(frames[-1].error, rel=0.02)


def test_the_drawn_directions_are_those_of_the_sign_test():
    last = blind_spot.crossing()[0]
    test, signs = last.sign_test, last.signs[1]
    assert (signs[:15, 0] < 0).all() and (signs[15:, 0] > 0).all()
    # Q = d Σ nₐ ‖mean sign‖², and the two equal groups' means are opposite.
    assert test.statistic == pytest.approx(2 * 15 * (last.mean_signs**2).sum(), rel=1e-4)
    shuffled = 2 * 30 * (last.shuffled_signs**2).sum(axis=1)
    assert shuffled == pytest.approx(test.null_distribution, abs=1e-3)


@pytest.mark.parametrize(("place", "low", "high"), [(0, 0.3, 0.6), (1, 1.2, 2), (2, 0.85, 1.15)])
def test_resampled_gaps_are_too_short_too_long_or_right(place, low, high):
    real, resampled = (
        lengths(drawn("spread", place, "gaps", name)[0], 2.1).mean()
        for name in ("real", "resampled")
    )
    assert low < resampled / real < high


def test_three_quarters_of_twenty_points_keep_their_weight():
    first, last = (drawn("weights", 0, "canvas", "points", at)[1]["weights"] for at in (0, -1))
    assert (np.count_nonzero(first), np.count_nonzero(last)) == (20, 15)
    assert numbers_in(lesson_step("weights", 0).why)[:2] == [5, 3]


def test_harsh_trimming_scatters_the_estimates_and_leaves_them_nearer_the_mean():
    mild, harsh = (drawn("weights", 2, "errors", "ghosts", at)[0] - 0.5 for at in (0, -1))
    assert harsh.var(axis=0).sum() > mild.var(axis=0).sum()
    assert harsh[:, 0].mean() > mild[:, 0].mean() + 2 * harsh[:, 0].std() / len(harsh) ** 0.5


@pytest.mark.parametrize(("place", "gone"), [(0, 1), (1, 9), (2, 11)])
def test_contamination_shows_both_estimators_and_speaks_only_of_red_points_that_are_there(
    place, gone
):
    canvas = lesson_step("contamination", place).trial.before["panels"][0]
    assert ("red" in canvas["title"]) == (place > 0)
    assert sum(drawn("contamination", place, "canvas", "sent")[1]["of"]) == gone
    assert f"{gone} of the 20" in lesson_step("contamination", place).situation
    for frame in (0, -1):
        mean, median = (
            drawn("contamination", place, "canvas", key, frame)[0] * BOX
            for key in ("mean", "spatial-median")
        )
        assert np.linalg.norm(mean - median) > 0.5


def test_the_counts_on_the_shaded_side_are_those_of_the_points_that_are_drawn():
    points = np.round(drawn("middle", 0, "canvas", "points")[0] * BOX * 100).astype(int).tolist()
    start = np.round(drawn("middle", 0, "canvas", "tried")[0][0] * BOX * 100).astype(int).tolist()
    fewest = twins.halfspace(points, start)
    assert numbers_in(lesson_step("middle", 0).why)[0] == fewest
    assert round(60 * drawn("middle", 0, "counts", "curve")[0][:, 1].min()) == fewest
    depths = np.round(60 * drawn("middle", 1, "counts", "curve")[0][:, 1])
    red = [sum(drawn("middle", 1, "canvas", "points", at)[1]["of"]) for at in range(len(depths))]
    assert red == depths.tolist() == sorted(red) and red[0] == fewest
    assert numbers_in(lesson_step("middle", 1).why)[0] == red[-1]
