"""`find_outliers` on skewed and tied variables. The long check is `benchmarks.skewed_outliers`."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import stats

from benchmarks.random_laws import BENT
from core import InputError, find_outliers
from core.analyses.common.methods import Sources
from core.analyses.outliers.figures import judged_cloud, reasons_figure
from core.analyses.outliers.methods import on_outliers
from core.analyses.outliers.words import outliers_verdict, row_verdict
from core.samples.cloud import as_cloud
from tests.datasets import example
from tests.said import names_in


def normal(*shape, seed=0):
    return np.random.default_rng(seed).normal(size=shape)


@pytest.mark.parametrize(
    "law",
    ["lognormal", "exponential", "gamma", "skewed to the left", "counts", "many zeros", "yes/no"],
)
def test_few_clean_rows_are_flagged(law):
    assert np.mean([find_outliers(BENT[law](z)).n_flagged for z in normal(6, 150, 3)]) <= 0.07 * 150


@pytest.mark.parametrize("zeros", [0.3, 0.47, 0.53, 0.8])
def test_any_share_of_zeros_leaves_the_other_values_ordinary(zeros):
    x = normal(300, 3)
    x[:, 0] = np.maximum(np.exp(x[:, 0]) - np.quantile(np.exp(x[:, 0]), zeros), 0)
    assert find_outliers(x).n_flagged <= 0.07 * 300


def test_small_groups_show_their_skew_together():
    found = find_outliers(np.exp(normal(300, 2)), np.arange(300) // 25)
    assert found.n_flagged <= 0.07 * 300


@pytest.mark.parametrize("law", ["normal", "lognormal", "gamma", "skewed to the left", "counts"])
def test_planted_outliers_are_still_found(law):
    z = normal(200, 3)
    z[:10, 0] = 6
    assert find_outliers(BENT[law](z)).table["flagged"][:10].all()


def test_a_lognormal_variable_gets_its_logarithm_and_a_normal_one_is_left():
    z = stats.norm.ppf((np.arange(1000) + 0.5) / 1000)
    found = find_outliers(np.c_[np.exp(z), normal(1000)])
    assert found.skewed == ["x1"] and found.transformed["long_tail"].item() == "high"
    assert np.corrcoef(found.judged_values[:, 0], z)[0, 1] > 0.995
    assert names_in(outliers_verdict(found).detail) == ["x1"]
    assert "Box–Cox" in on_outliers(found, Sources())
    usual = found.explain(1).set_index("variable").loc["x1", ["low", "centre", "high"]]
    assert_allclose(np.log(usual.astype(float)), [-2, 0, 2], atol=0.2)


def test_a_normal_variable_is_not_bent_for_following_skewed_ones():
    x = normal(2000, 1) + 0.6 * normal(2000, 3, seed=1)
    x[:, :2] = np.exp(x[:, :2])
    assert find_outliers(x).skewed == ["x1", "x2"]


@pytest.mark.parametrize("name", ["hbk", "stars"])
def test_outliers_are_not_taken_for_skew(name):
    found, measured = (find_outliers(example(name)[0], as_measured=it) for it in (False, True))
    assert not found.skewed and found.table.equals(measured.table)


@pytest.mark.parametrize("law", ["lognormal", "sparse counts"])
def test_units_zero_points_directions_and_order_do_not_matter(law):
    x = BENT[law](normal(150, 3))
    found, moved = (
        find_outliers(x),
        find_outliers(((x + np.array([-3, 32, 0])) * [1e-9, -1.8, 1e9])[::-1]),
    )
    assert found.skewed
    assert_allclose(moved.table["distance"][::-1], found.table["distance"], rtol=1e-5)


def test_pictures_and_reasons_are_those_of_the_transformed_rows():
    x = np.exp(normal(200, 1) + 0.3 * normal(200, 2, seed=1))
    x[0] = 0.4, 4
    found = find_outliers(x)
    drawn = judged_cloud(as_cloud(x), found)
    again = find_outliers(drawn.values, as_measured=True)
    assert drawn.columns == ("x1, transformed", "x2, transformed")
    assert_allclose(found.contributions, again.contributions)
    assert_allclose(found.table["classical_distance"], again.table["classical_distance"])
    assert "odd in their combination" in row_verdict(found, 1).headline
    for own, other in zip(*(reasons_figure(it, 1).data for it in (found, again)), strict=True):
        assert_allclose(own.x, other.x)


def test_a_value_is_flagged_for_being_far_but_not_for_being_the_rarer_one():
    x = np.c_[np.arange(200) < 14, np.linspace(-1, 1, 200)[np.argsort(normal(200))]]
    assert find_outliers(x, as_measured=True).n_flagged == 14 and find_outliers(x).n_flagged == 0
    x[20, 0] = 99
    assert find_outliers(x).flagged["row"].tolist() == [21]


def test_the_switch_is_checked():
    with pytest.raises(InputError, match="True or False"):
        find_outliers(normal(20, 2), as_measured="no")


def test_a_skewed_variable_is_judged_alike_however_far_it_lies_from_zero():
    x = np.exp(normal(150, 2))
    near, far = find_outliers(x), find_outliers(x + 2e9)
    assert near.skewed and far.skewed == near.skewed
    assert_allclose(far.table["distance"], near.table["distance"], rtol=1e-3)
