"""The model's kernels for many subjects, against their definitions."""

import numpy as np
import pytest
from numpy.linalg import norm

from core.inference.models import fit, flips
from core.runtime.work import ONE_THREAD
from core.samples.cloud import as_cloud
from core.samples.labels import members
from tests import twins


@pytest.mark.parametrize("core", [1.0, 1e-3])
def test_each_level_is_settled_as_by_plain_reweighting(core):
    rng = np.random.default_rng(0)
    codes, residuals = rng.permutation(np.arange(60) % 12), rng.standard_normal((60, 3))
    lengths = norm(residuals, axis=1)
    weights = core / np.maximum(lengths, core)
    found, scores = weights.copy(), residuals / np.maximum(lengths, core)[:, None]
    fit._settle(np.argsort(codes), np.arange(5, 61, 5), scores, lengths, found, core, 0.0)
    for own in members(codes):
        for _ in range(300):
            level = np.average(residuals[own], axis=0, weights=weights[own])
            weights[own] = core / np.maximum(norm(residuals[own] - level, axis=1), core)
    assert found == pytest.approx(weights, rel=1e-9)


def test_thousands_of_subjects_meet_the_equations_in_few_steps(monkeypatch):
    monkeypatch.setattr(fit, "_MOST_STEPS", 40)  # their slowest level alone needs more
    rng, subjects = np.random.default_rng(0), np.arange(8_000) % 2_000
    cloud = as_cloud(rng.standard_normal((8_000, 6)) + rng.standard_normal((2_000, 6))[subjects])
    z = rng.standard_normal((8_000, 2))
    found = fit.fit_rows(cloud, z, subjects, ONE_THREAD)
    residuals = cloud.standardised - z @ found.coefficients - found.levels[subjects]
    lengths = norm(residuals @ found.forward, axis=1)
    u = residuals @ found.forward / np.maximum(lengths, 1)[:, None]
    assert found.converged and np.sort(lengths)[4_000] == pytest.approx(1)
    assert np.abs(u.reshape(4, 2_000, 6).sum(axis=0)).max() < 1e-6
    assert np.abs(z.T @ u).max() < 1e-6 and twins.asphericity(u.T @ u) < 1e-6


def test_products_are_summed_over_each_unit():
    columns, scores = (np.random.default_rng(d).standard_normal((9, d)) for d in (2, 3))
    each = [np.kron(*row) for row in zip(columns, scores, strict=True)]
    starts = np.array([0, 1, 5, 8])
    assert flips._products(columns, scores, starts) == pytest.approx(np.add.reduceat(each, starts))


def test_a_radius_within_the_rounding_is_refused():
    forward = np.array([[1.0, 0.0], [-8.0, 2.0]])
    assert not fit._rescale(forward.copy(), 4.0, 0.5) and not fit._rescale(forward, np.nan, 0.1)
    assert fit._rescale(forward, 4.0, 0.4) and forward.tolist() == [[0.25, 0], [-2, 0.5]]
