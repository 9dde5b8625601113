"""Robust principal components."""

import tracemalloc

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from scipy import linalg, optimize
from sklearn.datasets import load_wine
from sklearn.decomposition import PCA

from core import InputError, project
from core.numerics.wide_median import median_point

WINE, CULTIVAR = load_wine(return_X_y=True)


def factors(n, d):
    generator = np.random.default_rng(n + d)
    common = generator.normal(size=(n, 2)) * [2, 1] @ generator.normal(size=(2, d))
    return common + generator.normal(size=(n, d))


def degrees(first, second):
    return np.degrees(linalg.subspace_angles(np.c_[first], np.c_[second])[0])


def test_the_cultivars_of_wine_come_apart():
    found = project(WINE, groups=CULTIVAR)
    gaps = found.scores.to_numpy()[:, None] - found.group_centres.to_numpy()
    assert np.mean(np.linalg.norm(gaps, axis=2).argmin(axis=1) == CULTIVAR) > 0.95
    assert found.scores.equals(project(WINE).scores)


@pytest.mark.parametrize("row", range(0, 178, 11))
def test_a_wild_row_hardly_turns_the_axes(row):
    spoilt = WINE.copy()
    spoilt[row] *= 10_000
    clean, found = project(WINE), project(spoilt)
    for axis in clean.scores:
        assert degrees(clean.directions[axis], found.directions[axis]) < 5
        assert degrees(clean.loadings[axis], found.loadings[axis]) < 5


def test_normal_rows_give_the_classical_answer():
    x = factors(5_000, 6)
    standard = (x - x.mean(axis=0)) / x.std(axis=0)
    classical, found = PCA(2).fit(standard), project(x)
    assert_allclose(found.shares, classical.explained_variance_ratio_, atol=0.02)
    correlations = classical.components_.T * np.sqrt(classical.explained_variance_)
    assert_allclose(found.loadings.abs(), np.abs(correlations), atol=0.05)


@pytest.mark.parametrize("shape", [(40, 5), (12, 30), (20, 300), (130, 150)])
def test_the_axes_are_those_of_the_signs_about_the_median(shape):
    x = factors(*shape)
    found = project(x)
    rows = (x - found.centre) / found.scale
    signs = rows / np.linalg.norm(rows, axis=1)[:, None]
    assert_allclose(signs.sum(axis=0), 0, atol=1e-6)
    expected = np.linalg.svd(signs, full_matrices=False)[2][:2].T
    expected *= np.sign(expected[np.abs(expected).argmax(axis=0), [0, 1]])
    assert_allclose(found.directions, expected, atol=1e-7)
    assert_allclose(found.scores, rows @ expected, atol=1e-6)


def test_a_median_on_repeated_rows_in_many_variables():
    rows = factors(130, 150)
    rows[:60] = rows[0]
    total = lambda point: np.linalg.norm(rows - point, axis=1).sum()  # noqa: E731
    least = optimize.minimize(total, rows.mean(axis=0), method="L-BFGS-B").fun
    assert total(median_point(rows)) <= least * (1 + 1e-9)


def test_units_and_the_order_of_rows_change_nothing():
    units = 10.0 ** np.linspace(-90, 90, 13)
    assert_allclose(project((WINE[::-1] + 7) * units).scores[::-1], project(WINE).scores, atol=1e-7)


def test_memory_is_linear_in_the_table():
    x = factors(40, 5_000)
    project(x[:, :200])  # compiles
    tracemalloc.start()
    project(x)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 12 * x.nbytes


def test_awkward_tables():
    frame = pd.DataFrame(factors(9, 2), columns=["a", "b"]).assign(same=4.0, copy=lambda f: f.a)
    frame.loc[3, "b"] = np.nan
    found = project(frame, n_components=4)
    assert found.scores.index.tolist() == [0, 1, 2, 4, 5, 6, 7, 8]
    assert [note.code for note in found.notes] == ["left-out", "fewer-axes"]
    assert found.shares.sum() == pytest.approx(1) and not found.loadings.loc["same"].any()
    assert project([1.0, 2, 4]).scores.shape == (3, 1)
    assert project(factors(2, 50)).scores.shape == (2, 1)
    for x, more, message in [
        (np.ones((5, 3)), {}, "Every row is the same"),
        (WINE, {"n_components": 0}, "n_components"),
        (WINE, {"method": "other"}, "Choose pca"),
    ]:
        with pytest.raises(InputError, match=message):
            project(x, **more)
