"""The medians that rest on depth, and the bagplot, against their definitions."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import optimize
from scipy.spatial import ConvexHull, Delaunay

from core import LOCATIONS, InputError, depth, estimate_location
from core.depths.bag import Bagplot
from core.depths.directions import directions
from core.depths.regions import Regions
from core.location.tukey_median import _deepest_bounds
from core.numerics.polytopes import middle
from core.runtime.work import ONE_THREAD
from tests.depths import twins
from tests.depths.test_depth import WRITTEN, tied
from tests.every_method.any_method import Change
from tests.said import codes
from tests.twins import make_rows

KEYS = ["tukey-median", "oja-median", "simplicial-median", "projection-median", "stahel-donoho"]


def spanning(n, d, seed, values):
    clouds = (tied(n, d, 5 * (seed + 100 * k), values) for k in range(99))
    return next(rows for rows in clouds if np.linalg.matrix_rank(rows - rows[0]) == d)


def check(key, rows, expected):
    for written in WRITTEN:
        x = written(rows)
        found, wanted = estimate_location(x, key).location, written(expected[None])[0]
        if written is WRITTEN[1]:  # which rounds
            wanted = expected / 10 + 5_123_456.7
        assert_allclose((found - wanted) / np.ptp(x, axis=0), 0, atol=1e-7)


@pytest.mark.parametrize("key", KEYS[:2])
@pytest.mark.parametrize(("n", "d"), [(3, 2), (4, 2), (7, 2), (8, 2), (5, 3), (6, 3)])
@pytest.mark.parametrize("seed", range(6))
def test_the_centroid_of_the_best_region(key, n, d, seed):
    rows = spanning(n, d, seed, (3, 4, 30)[seed % 3])
    check(key, rows, getattr(twins, key.replace("-", "_"))(rows.tolist()))


@pytest.mark.parametrize(("n", "d"), [(8, 1), (10, 2), (7, 3)])
@pytest.mark.parametrize("seed", range(3))
def test_lius_median_is_the_mean_of_the_deepest_rows(n, d, seed):
    rows = spanning(n, d, seed, 3 + 2 * seed)
    depths = np.array([twins.simplicial(rows.tolist(), row) for row in rows.tolist()])
    check("simplicial-median", rows, rows[depths == depths.max()].mean(axis=0))


@pytest.mark.parametrize(("n", "d"), [(15, 2), (30, 2), (14, 3)])
@pytest.mark.parametrize("seed", range(4))
def test_the_projection_median_and_the_weighted_mean(n, d, seed):
    rows = spanning(n, d, seed, (4, 50)[seed % 2])
    normals = np.array([a for a, _ in twins.planes(rows.tolist()) if any(a)])
    weights = 1 / (1 + twins.outlyingness(rows, rows, normals))
    check("stahel-donoho", rows, weights @ rows / weights.sum())

    seen = rows @ np.vstack([normals, -normals]).T
    medians = np.median(seen, axis=0)
    mads = np.median(np.abs(seen - medians), axis=0)
    sides = np.column_stack([np.vstack([normals, -normals]), -mads])
    least = optimize.linprog(np.eye(d + 1)[d], sides, medians, bounds=(None, None)).fun
    found = estimate_location(rows, "projection-median").location
    assert (sides @ [*found, least] <= medians + 1e-7).all()


@pytest.mark.parametrize(
    ("kind", "n", "d"), [("heavy", 90, 2), ("ratings", 25, 3), ("heavy", 13, 5)]
)
def test_ojas_sum_is_as_low_as_a_linear_programme_finds(kind, n, d):
    rows = np.round(make_rows(kind, n, d) * 10).astype(int)
    a, b = (np.array(part, float) for part in zip(*twins.planes(rows.tolist()), strict=True))
    least = -optimize.linprog(b, A_eq=a.T, b_eq=np.zeros(d), bounds=(-1, 1)).fun
    found = estimate_location(rows, "oja-median").location
    assert np.abs(a @ found - b).sum() == pytest.approx(least, rel=1e-9)


@pytest.mark.parametrize("key", KEYS)
@pytest.mark.parametrize("d", [1, 2, 3, 5, 10])
def test_where_most_rows_are_equal_the_median_is_that_row(key, d):
    x = make_rows("normal", 61, d)
    x[1::3] = x[2::3] = np.arange(d) / 10 + 0.1
    assert estimate_location(x, key).location.tolist() == x[1].tolist()


@pytest.mark.parametrize("key", ["tukey-median", "oja-median", "projection-median"])
@pytest.mark.parametrize("steps", [[1, 2, 3, 7, 20], [1, 2, 3, 3, 6, 7, 8, 20]])
def test_on_a_line_it_is_the_ordinary_median(key, steps):
    x = np.outer(steps, [0.1, 0.3e-9, 0, -0.7e9]) + np.array([0.2, 0, 1e-30, 0])
    assert_allclose(estimate_location(x, key).location, np.median(x, axis=0), rtol=1e-12)


@pytest.mark.parametrize("key", KEYS[:3])
@pytest.mark.parametrize("d", [2, 3, 5, 10])
def test_the_middle_of_a_simplex_is_its_mean(key, d):
    x = make_rows("normal", d + 1, d)
    assert_allclose(estimate_location(x, key).location, x.mean(axis=0), atol=1e-9)


@pytest.mark.parametrize("key", KEYS)
@pytest.mark.parametrize(("kind", "n", "d"), [("heavy", 600, 3), ("ratings", 70, 5)])
def test_a_sampled_median_says_so_and_follows_a_linear_map(key, kind, n, d):

    x, change = make_rows(kind, n, d), Change.of(LOCATIONS[key].invariances, n, d, 2)
    before, after = (estimate_location(rows, key) for rows in (x, change(x)))
    assert "sampled" in codes(before)
    assert_allclose(after.location, before.location @ change.matrix + change.shift, atol=1e-7)


@pytest.mark.parametrize("key", KEYS[3:])
def test_three_lines_that_each_hold_most_rows_leave_no_projection_depth(key):
    with pytest.raises(InputError, match="more than half"):
        estimate_location([(0, 0), (0, 1), (1, 0)] * 4, key)


@pytest.mark.parametrize("key", KEYS)
def test_too_long_a_wait_is_refused(key, monkeypatch):
    monkeypatch.setattr("core.depths.record.MOST_SECONDS", 0.01)
    with pytest.raises(InputError, match=r"The limit is 0\.01, which allows about"):
        estimate_location(make_rows("normal", 5_000, 2), key)


@pytest.mark.parametrize("seed", range(10))
def test_a_region_is_the_hull_of_the_crossings_that_are_so_deep(seed):
    rows = spanning(9, 2, seed, (3, 5, 40)[seed % 3])
    depths = {
        point: twins.halfspace(rows.tolist(), point) for point in twins.crossings(rows.tolist())
    }
    regions, turns = Regions(rows / 10, 1e-10, ONE_THREAD), np.linspace(0, 6.28, 90)
    normals = np.array([np.cos(turns), np.sin(turns)])
    for level in range(1, 10):
        corners = 10 * regions.at(level)
        expected = np.array([it for it in depths if depths[it] >= level], float).reshape(-1, 2)
        reaches = ((it @ normals).max(axis=0, initial=-99) for it in (corners, expected))
        assert_allclose(*reaches, atol=1e-9)


@pytest.mark.parametrize("kind", ["heavy", "two clusters", "decimals", "mirrored"])
def test_two_variables_give_the_same_median_by_the_sweep_and_by_all_planes(kind):

    x = make_rows(kind, 150, 2)
    normals, _ = directions(x, 1e-10, ONE_THREAD, np.inf)
    bounds = _deepest_bounds(x, normals, 1e-10, ONE_THREAD)
    expected = middle(np.vstack([normals, -normals]), bounds, np.ones(len(bounds)), 1e-10)
    assert_allclose(estimate_location(x, "tukey-median").location, expected, atol=1e-8)


def within(ring, points):
    return Delaunay(ring).find_simplex(points, tol=1e-9) >= 0


def test_the_bag_holds_the_deepest_half_and_the_loop_all_within_three_times_it():
    x = np.exp(0.8 * make_rows("normal", 300, 2))
    plot, depths = Bagplot(x), depth(x).depth
    inside = within(plot.bag, x)
    assert depths[inside].min() > depths[~inside].max()
    assert inside.sum() <= 150 < np.sum(depths >= depths[~inside].max())
    assert_allclose(plot.median, estimate_location(x, "tukey-median").location)
    fenced = within(plot.median + 3 * (plot.bag - plot.median), x)
    assert 0 < (~fenced).sum() < 50
    assert ConvexHull(plot.loop).volume == pytest.approx(ConvexHull(x[fenced]).volume)


@pytest.mark.parametrize("n", [20, 47, 300])
def test_a_contour_is_the_smallest_region_that_holds_its_share(n):
    x = np.exp(0.8 * make_rows("normal", n, 2))
    plot, depths = Bagplot(x), depth(x).depth
    for share in (0.25, 0.5, 0.9):
        inside = within(plot.contour(share), x)
        assert np.array_equal(inside, depths >= depths[inside].min())
        assert np.sum(depths > depths[inside].min()) < share * n <= inside.sum()


def test_one_wild_row_does_not_move_lius_median_where_no_row_is_deepest():
    x = make_rows("normal", 100, 12)
    x[0] = 1e6
    assert np.abs(estimate_location(x, "simplicial-median").location).max() < 1


@pytest.mark.parametrize("key", ["projection-median", "stahel-donoho"])
@pytest.mark.parametrize("d", [5, 15, 30])
def test_the_projection_estimators_last_until_their_stated_breakdown(key, d):
    x = make_rows("normal", 200, d)
    x[: round(200 * LOCATIONS[key].breakdown(200, d, {})) - 1, 0] += 1e6
    assert np.abs(estimate_location(x, key).location).max() < 100


def test_the_bag_of_a_large_normal_cloud_is_its_50_per_cent_circle():
    bag = Bagplot(make_rows("normal", 50_000, 2), 3_000).bag
    assert_allclose(np.hypot(*bag.T), np.sqrt(2 * np.log(2)), rtol=0.08)


def test_on_a_line_a_bagplot_is_a_box_plot():
    plot = Bagplot(np.outer([1, 2, 3, 4, 5, 6, 7, 8, 30], [0.1, 0.3]))
    for ring, ends in ((plot.bag, [3.5, 6.5]), (plot.loop, [1, 8])):
        assert_allclose(
            [ring.min(axis=0), ring.max(axis=0)], np.outer(ends, [0.1, 0.3]), atol=1e-12
        )
