"""Robust principal components, invariant coordinates and separating directions."""

import tracemalloc

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from scipy import linalg, optimize
from sklearn.datasets import load_wine
from sklearn.decomposition import PCA
from sklearn.discriminant_analysis import LinearDiscriminantAnalysis

from core import InputError, estimate_scatter, project
from core.numerics.medians import median_point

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


def test_no_wild_row_turns_the_axes_by_much():
    clean = project(WINE)
    for row in range(len(WINE)):
        spoilt = WINE.copy()
        spoilt[row] *= 10_000
        found = project(spoilt)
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


def hidden_cluster(seed):
    """The last 40 of 400 rows lie 7 standard deviations off, where the variables hardly look."""
    generator = np.random.default_rng(seed)
    sources = generator.normal(size=(400, 8))
    sources[360:, 0] += 7
    turn = np.linalg.qr(np.c_[np.ones(8), generator.normal(size=(8, 7))])[0]
    return sources * np.r_[0.2, generator.uniform(1, 2, 7)] @ turn.T


def gap(rows):
    """From the other rows to the cluster, in the others' standard deviations."""
    offset = rows[360:].mean(axis=0) - rows[:360].mean(axis=0)
    return np.sqrt(offset @ np.linalg.solve(np.cov(rows[:360].T), offset))


def test_invariant_coordinates_show_a_cluster_that_no_pair_shows():
    for seed in range(25):
        x = hidden_cluster(seed)
        assert max(gap(x[:, [a, b]]) for a in range(8) for b in range(a)) < 2
        assert gap(project(x).scores.to_numpy()) < 2
        assert gap(project(x, "ics").scores.to_numpy()) > 6


def test_invariant_coordinates_are_those_of_the_two_scatters_however_the_variables_are_mixed():
    x = hidden_cluster(0)
    found, shape = project(x, "ics", n_components=8), estimate_scatter(x).matrix
    values, vectors = linalg.eigh(np.cov(x.T), shape)
    assert_allclose(np.sort(found.eigenvalues) / found.eigenvalues[0], values / values[-1], 1e-6)
    assert degrees(found.directions["IC1"], vectors[:, -1]) < 1e-3
    implied = shape @ vectors[:, -1] / np.sqrt(shape.diagonal())
    assert_allclose(found.loadings["IC1"].abs(), np.abs(implied), atol=1e-6)
    mixing = np.random.default_rng(1).normal(size=(8, 8)) * 10.0 ** np.arange(-12, 12, 3)
    mixed = project((x + 5) @ mixing, "ics", n_components=8)
    assert_allclose(mixed.scores, found.scores, atol=1e-3)


def test_separating_directions_are_fishers_on_normal_groups_and_ignore_a_wild_row():
    generator, groups = np.random.default_rng(0), np.arange(1_500) % 3
    x = generator.normal(size=(1_500, 5)) + np.eye(3, 5)[groups] * [6, 3, 0, 0, 0]
    x = x @ generator.normal(size=(5, 5))
    fisher = LinearDiscriminantAnalysis().fit(x, groups)
    expected = fisher.transform(x)
    x[0] *= 1e9
    found = project(x, "groups", groups=groups)
    assert_allclose(found.shares, fisher.explained_variance_ratio_, atol=0.02)
    scores = found.scores.to_numpy()[1:]
    assert_allclose(np.abs(scores), np.abs(expected[1:]), atol=0.4)
    assert_allclose(found.loadings, np.corrcoef(x[1:].T, scores.T)[:5, 5:], atol=0.08)


@pytest.mark.parametrize("method", ["ics", "groups"])
def test_awkward_tables_for_a_scatter(method):
    x, groups = factors(60, 3), np.arange(60) % 2
    ratings = np.random.default_rng(0).integers(1, 6, (60, 3))
    for table in (x[:, :1], ratings, np.c_[x, groups], x * 1e-100, x + 1e9):
        found = project(table, method, groups=groups)
        assert np.isfinite(found.loadings).all(axis=None) and 0 < found.shares.sum() < 1 + 1e-9
        rebuilt = (table - found.centre) / found.scale @ found.directions.to_numpy()
        assert_allclose(found.scores, rebuilt, atol=1e-6)
    assert project(x, method, groups=groups, scatter="diagonal").scatter == "dumbgen"
    for table, message in [
        (np.c_[x, np.ones(60)], "'x4' is constant"),
        (np.c_[x, x.sum(axis=1)], "collinear"),
        (factors(60, 500), "60 rows are too few for 500.*pca"),
    ]:
        with pytest.raises(InputError, match=message):
            project(table, method, groups=groups)
    with pytest.raises(InputError, match="at least two groups"):
        project(x, "groups")
