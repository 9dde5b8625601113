"""Q-welch against its defining equations, written out row by row."""

import itertools

import numpy as np
import pytest
from numpy.linalg import inv, norm

from core import InputError, compare_groups
from core.inference.models import flips
from core.inference.models.fit import fit_rows
from core.runtime.work import ONE_THREAD
from core.samples.cloud import as_cloud
from tests import twins
from tests.datasets import example
from tests.said import noted


def welch(x, groups, **more):
    return compare_groups(x, groups, statistic="Q-welch", **{"n_resamples": 0} | more)


@pytest.mark.parametrize("kind", ["normal", "heavy", "ratings", "wild row"])
@pytest.mark.parametrize("d", [1, 3])
def test_the_fit_meets_its_equations(kind, d):
    cloud = as_cloud(twins.make_rows(kind, 41, d))
    z = np.column_stack([np.ones(41), np.arange(41) % 2, np.linspace(0, 1, 41)])
    fit = fit_rows(cloud, z, None, ONE_THREAD)
    residuals = (cloud.standardised - z @ fit.coefficients) @ fit.forward
    u = residuals / np.maximum(norm(residuals, axis=1), 1)[:, None]
    assert np.sort(norm(residuals, axis=1))[int(41 * fit.inner_share)] == pytest.approx(1)
    assert np.abs(z.T @ u).max() < 1e-6 and twins.asphericity(u.T @ u) < 1e-6


def test_absorbed_labels_are_columns_of_the_design():
    cloud, blocks = as_cloud(twins.make_rows("heavy", 45, 3)), np.arange(45) % 5
    slope = np.linspace(0, 1, 45)[:, None]
    absorbed = fit_rows(cloud, slope, blocks, ONE_THREAD)
    columns = fit_rows(cloud, np.hstack([slope, np.eye(5)[blocks]]), None, ONE_THREAD)
    both = np.vstack([absorbed.coefficients, absorbed.levels])
    assert both == pytest.approx(columns.coefficients, abs=1e-6)


def slow_welch(x, groups):
    """The statistic, the scores to flip, and the matrix that standardises their sum."""
    (n, d), q = x.shape, groups.max() + 1
    fit = fit_rows(as_cloud(x), np.ones((n, 1)), None, ONE_THREAD)
    u, eye = fit.scores, np.eye(d)
    slopes = np.array(
        [
            eye if r <= 1 + 1e-6 else (eye - np.outer(s, s)) / r
            for s, r in zip(u, fit.lengths, strict=True)
        ]
    )
    ridge = 1e-3 * np.trace(slopes.mean(axis=0)) / d * eye
    cell = np.array([slopes[groups == a].mean(axis=0) + ridge for a in range(q)])[groups]
    columns = np.eye(q)[groups][:, :-1, None]  # another coding than the library's
    removal = sum(np.kron(c, s) for c, s in zip(columns, cell, strict=True)) @ inv(cell.sum(axis=0))
    loadings = np.array([np.kron(c, eye) - removal for c in columns])

    steepness = np.trace(cell, axis1=1, axis2=2)
    within = [np.sum((u[groups == a] - u[groups == a].mean(axis=0)) ** 2) for a in groups]
    weights = steepness * (np.bincount(groups)[groups] + 1) / (within + 2 * np.sum(u * u) / n)
    u = u - cell @ inv(np.tensordot(weights, cell, 1)) @ (weights @ u)
    scores = np.einsum("isj,ij->is", loadings, u)
    precision = inv(sum(each @ (u.T @ u / n) @ each.T for each in loadings))
    leverage = weights * steepness / (weights @ steepness)
    total = scores.sum(axis=0)
    return total @ precision @ total, scores / np.sqrt(1 - leverage)[:, None], precision


@pytest.mark.parametrize("d", [1, 2])
def test_every_flip_against_the_formulas(d):
    groups = np.array([0, 1, 2, 0, 1, 2, 0, 1, 0, 0, 1])
    x = twins.make_rows("normal", 11, d) * (1 + groups[:, None])
    statistic, scores, precision = slow_welch(x, groups)
    sums = np.array(list(itertools.product([1, -1], repeat=11))) @ scores
    result = welch(x, groups, n_resamples=2048)
    assert result.statistic == pytest.approx(statistic)
    expected = np.sort(np.einsum("bs,st,bt->b", sums, precision, sums))
    assert np.sort(result.null_distribution) == pytest.approx(expected, rel=1e-6, abs=1e-9)


DESIGNS = {
    "rows": {},
    "pairs": {"blocks": np.arange(72) // 2},
    "many blocks": {"blocks": np.arange(72) // 4},
    "sites": {"blocks": np.arange(72) // 24},
    "animals": {"subjects": np.arange(72) % 2 + 2 * (np.arange(72) // 12)},
    "crossed subjects": {"subjects": np.arange(72) // 6},
    "animals in sites": {
        "subjects": np.arange(72) % 2 + 2 * (np.arange(72) // 12),
        "blocks": np.arange(72) // 24,
    },
    "subjects over periods": {"subjects": np.arange(72) // 6, "blocks": np.arange(72) % 3},
}


@pytest.mark.parametrize("name", DESIGNS)
def test_no_affine_map_or_order_of_the_rows_matters(name):
    generator, groups = np.random.default_rng(0), np.arange(72) % 2
    x, order = twins.make_rows("heavy", 72, 3), generator.permutation(72)
    moved = (x @ generator.normal(size=(3, 3)) + 100)[order]
    first = welch(x, groups, **DESIGNS[name])
    second = welch(moved, groups[order], **{role: it[order] for role, it in DESIGNS[name].items()})
    assert (second.statistic, second.pvalue) == pytest.approx((first.statistic, first.pvalue), 1e-6)


@pytest.mark.parametrize("name", [name for name in DESIGNS if "blocks" in DESIGNS[name]])
def test_the_blocks_own_levels_do_not_matter(name):
    x, groups, design = twins.make_rows("normal", 72, 2), np.arange(72) % 2, DESIGNS[name]
    levels = 50 * np.random.default_rng(0).normal(size=(72, 2))[design["blocks"]]
    expected = welch(x, groups, **design).statistic
    assert welch(x + levels, groups, **design).statistic == pytest.approx(expected, 1e-6)


def test_copying_each_subjects_row_adds_no_evidence():
    x, groups = twins.make_rows("normal", 12, 2), np.arange(12) % 2
    once, rows = welch(x, groups, n_resamples=4096), np.repeat(np.arange(12), 5)
    copied = welch(x[rows], groups[rows], subjects=rows, n_resamples=4096)
    assert copied.pvalue == pytest.approx(once.pvalue, abs=0.01) and copied.n_resamples == 4096


def test_bundles_leave_the_null_law_as_it_is(monkeypatch):
    x, groups = twins.make_rows("heavy", 3_000, 2), np.arange(3_000) % 3
    each = welch(x, groups, n_resamples=9999)
    monkeypatch.setattr(flips, "_MOST_UNITS", 500)
    monkeypatch.setattr(flips, "_CELLS_IN_A_CHUNK", 4_000)
    bundled = welch(x, groups, n_resamples=9999)
    assert bundled.statistic == pytest.approx(each.statistic) and "bundles" in bundled.notes[0]
    assert bundled.null_distribution.mean() == pytest.approx(4, rel=0.1)


def test_the_skulls_give_about_the_p_of_the_papers_test():
    assert 0.015 < welch(*example("skulls3"), n_resamples=9999).pvalue < 0.04


def test_groups_that_no_block_links_are_named():
    groups, blocks = (
        np.repeat([0, 1, 2, 3], 10),
        np.tile(np.arange(10), 4) + 10 * (np.arange(40) // 20),
    )
    with pytest.raises(InputError, match="links '2' and '3' with '0' and '1'"):
        welch(twins.make_rows("normal", 40, 2), groups, blocks=blocks)


def test_too_few_subjects_are_named_as_the_cause():
    subjects = np.arange(40) // 10
    result = welch(
        twins.make_rows("normal", 40, 2), subjects % 2, subjects=subjects, n_resamples=99
    )
    assert "more subjects" in noted(result, "out-of-reach")


def test_very_heavy_tails_shrink_the_radius_and_unequal_spreads_do_not():
    rng, groups = np.random.default_rng(0), np.repeat([0, 1], [150, 50])
    normal = rng.normal(size=(200, 3))
    cauchy = normal / rng.normal(size=(200, 1))
    assert welch(normal * (1 + 9 * groups[:, None]), groups).details["inner_share"] == 0.5
    heavy, moved = welch(cauchy, groups), welch(cauchy @ rng.normal(size=(3, 3)) + 7, groups)
    assert heavy.details["inner_share"] == 0.25
    assert moved.statistic == pytest.approx(heavy.statistic, rel=1e-6)
