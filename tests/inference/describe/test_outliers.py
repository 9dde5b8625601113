"""`find_outliers`. The long check of its cut-offs is `benchmarks.outliers`."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

from core import InputError, estimate_scatter, find_outliers
from core.analyses.common.methods import Sources
from core.analyses.compare.methods import on_sensitivity
from core.analyses.outliers.figures import distance_plots
from core.analyses.outliers.methods import on_outliers
from core.analyses.outliers.words import outliers_verdict, row_verdict
from core.figures.analysis.picking import Region
from core.inference.sensitivity import check_sensitivity
from core.scatter import SCATTERS
from tests.datasets import example
from tests.said import codes, names_in, noted


def normal(*shape, seed=0):
    return np.random.default_rng(seed).normal(size=shape)


@pytest.mark.parametrize(
    ("scatter", "n", "d"),
    [*((key, 15, 4) for key in SCATTERS.keys()), ("s", 17, 1), ("s", 20, 200)],  # noqa: SIM118
)
def test_few_normal_rows_are_flagged_in_small_groups(scatter, n, d):
    found = find_outliers(normal(80 * n, d), np.arange(80 * n) // n, scatter=scatter)
    assert 0.01 < found.table["flagged"].mean() < 0.05


def test_the_known_outliers_are_found_within_each_group():
    x = example("hbk")[0].to_numpy()
    found = find_outliers(np.vstack([x, 5 * x + 1e3, x[:2]]), ["a"] * 75 + ["b"] * 75 + ["c"] * 2)
    assert sorted(found.flagged["row"]) == [*range(1, 15), *range(76, 90)]
    assert names_in(noted(found, "too-small")) == ["c"]
    assert "2 more" in outliers_verdict(found).detail
    assert set(find_outliers(example("stars")[0]).flagged["row"][:4]) == {11, 20, 30, 34}


def test_it_is_affine_invariant_and_keeps_the_rows_of_x():
    x = pd.DataFrame(normal(30, 3), index=[f"s{i}" for i in range(30)])
    x.iloc[4, 1] = np.nan
    found, moved = find_outliers(x), find_outliers(x @ normal(3, 3, seed=1) * [1e-9, 1, 1e9])
    assert_allclose(found.table["distance"], moved.table["distance"], rtol=1e-6)
    assert found.table.index.equals(x.index) and found.contributions.index.equals(x.index)
    assert found.table["distance"].isna().tolist() == [i == 4 for i in range(30)]


def test_expected_values_are_those_of_a_regression_on_the_other_variables():
    x = normal(40, 3) @ normal(3, 3, seed=1)
    found, others = find_outliers(x, scatter="covariance"), np.c_[np.ones(40), x[:, 1:]]
    fitted = others @ np.linalg.lstsq(others, x[:, 0])[0]
    assert_allclose(found.expected["x1"], fitted)
    spread = found.explain(1).set_index("variable")["expected_sd"]["x1"]
    assert spread == pytest.approx(np.std(x[:, 0] - fitted, ddof=1))
    assert_allclose(found.contributions.sum(axis=1), found.table["distance"] ** 2)


def test_a_row_can_be_odd_only_in_its_combination():
    x = normal(100, 1) + 0.1 * normal(100, 2, seed=1)
    x[0], x[1] = (1, -1), (9, 9)
    found = find_outliers(x)
    assert "ordinary in each variable" in row_verdict(found, 1).headline
    assert "ordinary" not in row_verdict(found, 2).headline


def test_wide_rows_are_flagged_along_and_across_the_components():
    pattern = normal(1, 200, seed=1)
    x = normal(30, 1, seed=2) * pattern + normal(30, 200)
    x[0, 7], x[1] = 40, x[1] + 12 * pattern[0]
    found = find_outliers(x)
    assert (found.method, found.scatter, codes(found)) == ("components", "diagonal", ["components"])
    assert set(found.flagged["row"][:2]) == {1, 2}
    assert "x8" in row_verdict(found, 1).headline
    assert "too far in a direction" in row_verdict(found, 2).headline
    assert_allclose(found.contributions.sum(axis=1), found.table["distance"] ** 2)


def test_small_samples_are_called_small():
    assert codes(find_outliers(normal(10, 4))) == ["small-groups"]
    assert codes(find_outliers(normal(15, 4))) == []
    with pytest.raises(InputError, match="too few rows to judge"):
        find_outliers(normal(7, 2))
    with pytest.raises(InputError, match="level must be"):
        find_outliers(normal(20, 2), level=97.5)


def test_rows_that_cannot_be_judged_are_not_called_ordinary():
    x, groups = np.random.default_rng(1).uniform(size=(60, 2)), np.arange(60) // 30
    x[:30, 1] = 0.5
    assert "30 more" in outliers_verdict(find_outliers(x, groups)).detail
    x[30:, 1] = 0.7
    with pytest.raises(InputError, match="No group can be judged") as caught:
        find_outliers(x, groups)
    assert caught.value.columns == ("x2",)
    checked = check_sensitivity(x, groups, statistic="L", n_resamples=0)
    assert names_in(noted(checked, "no-distances"))[:2] == ["0", "1"]
    assert "outliers" not in codes(checked)


def test_a_group_with_too_many_ties_takes_a_scatter_that_exists_and_names_it():
    x, species = example("iris")  # 29 of the 50 setosa have one petal width
    found = find_outliers(x, species, as_measured=True)
    alone = find_outliers(x[:50], scatter="dumbgen", as_measured=True)
    assert (found.n, found.groups["scatter"].tolist()) == (150, ["dumbgen", "s", "s"])
    assert_allclose(found.table[["distance", "cutoff"]][:50], alone.table[["distance", "cutoff"]])
    named = "the S-estimator (Dümbgen's shape in 'setosa')"
    assert named in outliers_verdict(found).detail and named in on_outliers(found, Sources())
    assert "29 of 50 rows" in found.notes[0]
    assert find_outliers(x[:50], scatter="mcd").scatter == "dumbgen"


def test_the_last_resort_is_a_covariance_in_which_outliers_cannot_hide():
    x = normal(40, 2)
    x[:36, 1], x[:8, 0] = 0, 1e3
    found, measured = find_outliers(x), find_outliers(x, as_measured=True)
    assert found.scatter == "covariance" and found.table["flagged"][:8].all()
    assert not measured.table["flagged"][:8].any() and "hide each other" in noted(
        measured, "other-scatter"
    )


@pytest.mark.parametrize(("n", "d"), [(30, 3), (15, 12), (12, 150)])
def test_the_sensitivity_check_leaves_out_the_rows_that_are_flagged(n, d):
    x, groups = normal(2 * n, d), np.arange(2 * n) // n
    x[3] *= 20
    x[: n // 2 + 3, 0] = 0
    checked = check_sensitivity(x, groups, statistic="Q-wide", n_resamples=99)
    found = find_outliers(x, groups)
    assert 4 in checked.outliers and set(checked.outliers) == set(found.flagged["row"])
    assert checked.table["n"][checked.table["without_outliers"]].item() == 2 * n - found.n_flagged
    assert found.yardstick in on_sensitivity(checked, Sources())


def test_a_lasso_takes_rows_that_are_not_drawn():
    found = find_outliers(normal(6_000, 2), scatter="tyler")
    plot = distance_plots(found)[0]
    low = Region.checked([0, 9, 9, 0], [0, 0, plot.up.cutoff, plot.up.cutoff])
    assert plot.inside(low).tolist() == found.table["row"][~found.table["flagged"]].tolist()


def test_the_variances_of_the_mcd_are_right_in_few_rows():
    variances = [estimate_scatter(x, "mcd").matrix.diagonal() for x in normal(150, 15, 4)]
    assert np.mean(variances) == pytest.approx(1, abs=0.08)
