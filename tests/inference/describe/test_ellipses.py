import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import stats

from core import InputError, compare_to_point, estimate_location
from core.inference.describe import ellipses
from core.inference.describe.surfaces import objective_surface, pvalue_surface
from core.inference.follow_ups.side_by_side import all_tests
from core.inference.groups import GROUP_TESTS
from core.runtime.work import Work
from core.samples.cloud import as_cloud
from core.samples.design import as_grouped
from core.scatter import SCATTERS
from tests.datasets import example


def test_the_95_percent_ellipse_of_a_known_matrix():
    matrix, radius = np.array([[5.0, 2], [2, 2]]), ellipses.data_radius(0.95)
    ring = ellipses.outline(np.zeros(2), matrix, radius, 200_001)
    lengths = np.hypot(*ring.T)
    tip = ring[np.argmax(lengths)]
    assert (lengths.max(), lengths.min()) == pytest.approx((5.99573, 2.44775), abs=5e-6)
    assert np.degrees(np.arctan(tip[1] / tip[0])) == pytest.approx(26.565, abs=1e-3)


@pytest.mark.parametrize("key", [record.key for record in SCATTERS if not record.has_size])
def test_a_shape_is_sized_by_the_median_distance(key):
    cloud = as_cloud(example("penguins")[0])
    whitening = ellipses.sized_whitening(cloud, key, Work())
    offsets = cloud.values - whitening.origin
    squares = np.sum(offsets * np.linalg.solve(whitening.matrix, offsets.T).T, axis=1)
    assert np.median(squares) == pytest.approx(stats.chi2.median(4))


def test_mostly_equal_rows_have_no_size():
    cloud = as_cloud([[0, 0]] * 6 + [[1, 0], [0, 1], [-1, -2], [3, 1]])
    with pytest.raises(InputError, match="More than half of the rows are equal"):
        ellipses.sized_whitening(cloud, "dumbgen", Work())


def test_the_picture_has_the_papers_medians_and_the_symmetric_root():
    picture = ellipses.describe_groups(as_grouped(*example("skulls3")), "dumbgen", Work())
    assert_allclose(picture.groups[2].centre, [135.03, 133.87, 95.79, 50.34], atol=0.006)
    assert_allclose(picture.whitening.forward, picture.whitening.forward.T, atol=1e-12)


def test_confidence_ellipses_cover_in_small_groups():
    covered = []
    for seed in range(200):
        data = as_grouped(np.random.default_rng(seed).normal(size=(30, 2)), [0] * 15 + [1] * 15)
        for group in ellipses.describe_groups(data, "dumbgen", Work()).groups:
            distance = np.sqrt(group.centre @ np.linalg.solve(group.covariance, group.centre))
            covered.append(distance <= ellipses.confidence_radius(0.95, 15))
    assert 0.90 <= np.mean(covered) <= 0.98


@pytest.mark.parametrize(
    ("estimator", "variance"),
    [("mean", 1), ("coordinate-median", np.pi / 2), ("affine-median", 4 / np.pi)],
)
def test_large_groups_get_the_large_sample_variance(estimator, variance):
    data = as_grouped(np.random.default_rng(0).normal(size=(80_000, 2)), np.arange(80_000) % 2)
    group = ellipses.describe_groups(data, "covariance", Work(), (estimator, "dumbgen")).groups[0]
    assert 40_000 * group.covariance.trace() / 2 == pytest.approx(variance, rel=0.2)


def test_a_rank_contour_passes_through_the_row_of_that_rank():
    cloud = as_cloud(example("stars")[0])
    result = estimate_location(cloud, "rank-weighted", steps=3)
    offsets = cloud.values - result.path[2]
    squares = np.sum(offsets * np.linalg.solve(offsets.T @ offsets, offsets.T).T, axis=1)
    assert_allclose(
        ellipses.rank_contours(cloud, result, [1, 20])[2] ** 2, np.sort(squares)[[0, 19]]
    )


@pytest.mark.parametrize(
    "settings",
    [{}, {"statistic": "hotelling"}, {"scatter": "s"}, {"scatter": "tyler", "scores": "sign"}],
)
def test_the_confidence_region_inverts_the_test(settings):
    x = example("sweat")[0][["rate", "potassium"]]
    result = compare_to_point(x, [4, 10], n_resamples=0, **settings)
    surface = pvalue_surface(as_cloud(x), result, (0, 1), Work())
    for up, across in ((12, 25), (20, 8)):
        null = [surface.across[across], surface.up[up]]
        expected = compare_to_point(x, null, n_resamples=0, **settings).pvalue
        assert surface.values[up, across] == pytest.approx(expected)
    assert surface.values[[0, -1]].max() < 0.05 < surface.values.max()


def test_hotellings_region_is_the_shadow_of_his_ellipsoid():
    x = example("sweat")[0].to_numpy()
    result = compare_to_point(x, [4, 50, 10], statistic="hotelling", n_resamples=0)
    surface = pvalue_surface(as_cloud(x), result, (0, 2), Work())
    offset = [surface.across[25], surface.up[12]] - x.mean(axis=0)[::2]
    least = 20 * offset @ np.linalg.solve(np.cov(x[:, ::2].T), offset)
    assert surface.values[12, 25] == pytest.approx(stats.f.sf(least * 17 / (3 * 19), 3, 17))


def test_the_objective_is_least_at_the_estimate():
    cloud = as_cloud(example("stars")[0])
    result = estimate_location(cloud, "signed-rank")
    spans = result.location[:, None] + [-0.1, 0.1]
    values = objective_surface(cloud, result, (0, 1), spans, Work()).values
    assert values.min() == values[20, 20] == pytest.approx(1)


def test_the_table_of_all_tests_fills_in_and_gives_reasons():
    x, groups = example("skulls3")
    seen, filled = [], []
    work = Work.checked(0, 1, lambda done, total: filled.append(seen[0]()["statistic"].count()))
    table = all_tests(as_grouped(x["mb"], groups), "dumbgen", 99, work, seen.append)
    table = table.set_index("test")
    assert table.index.tolist() == ["auto", *GROUP_TESTS.keys()]
    assert "at least two variables" in table.loc["A1", "remark"]
    kruskal = stats.kruskal(*(rows for _, rows in x["mb"].groupby(groups))).statistic
    assert table.loc["L", "statistic"] == pytest.approx(kruskal * 90 / 89)
    assert filled == sorted(filled) and set(filled) == set(range(11))
