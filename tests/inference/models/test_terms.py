"""The test of a term against its formulas, written out row by row; and what must not matter."""

import itertools

import numpy as np
import pandas as pd
import pytest
from numpy.linalg import inv, norm
from scipy import stats

from core import fit_model
from core.inference.models import flips, term_tests
from core.inference.models import score_adjustments as uneven
from core.inference.models.by_label import centred_within, medians_by
from core.inference.resampling.packed_flips import PackedFlips, squared_sums
from core.runtime.streams import stream, uniform
from tests import twins


def slow_fit(y, z):
    """Step 1: the scores and the whitened residuals' lengths."""
    n, d = y.shape
    weights, scatter = np.ones(n), np.eye(d)
    for _ in range(400):
        residuals = y - z @ (inv((z.T * weights) @ z) @ ((z.T * weights) @ y))
        root = np.linalg.cholesky(scatter)
        r = residuals @ inv(root).T
        r /= np.sort(norm(r, axis=1))[n // 2]
        weights = 1 / np.maximum(norm(r, axis=1), 1)
        u = r * weights[:, None]
        scatter = root @ (u.T @ u) @ root.T
        scatter /= np.trace(scatter)
    return u, norm(r, axis=1)


def slow_scores(y, x, z, cells):
    """Steps 2 to 4: the effective scores, and the matrix that standardises their sum."""
    (u, lengths), eye = slow_fit(y, z), np.eye(y.shape[1])
    slopes = np.array(
        [
            eye if r < 1 + 1e-6 else (eye - np.outer(s, s)) / r
            for s, r in zip(u, lengths, strict=True)
        ]
    )
    ridge = 1e-3 * np.trace(slopes.mean(axis=0)) / len(eye) * eye
    means = [slopes[cells == cell].mean(axis=0) + ridge for cell in cells]
    xz, zz = (
        sum(np.kron(np.outer(a, b), mean) for a, b, mean in zip(it, z, means, strict=True))
        for it in (x, z)
    )
    loadings = [
        np.kron(a[:, None], eye) - xz @ inv(zz) @ np.kron(b[:, None], eye)
        for a, b in zip(x, z, strict=True)
    ]
    scores = np.array([each @ row for each, row in zip(loadings, u, strict=True)])
    return scores, inv(sum(each @ each.T for each in loadings)) / np.mean(u**2)


@pytest.fixture
def plain(monkeypatch):
    """Without the corrections for small samples, which the simulations judge."""
    monkeypatch.setattr(flips, "shrunk", lambda slopes, *_: slopes)
    monkeypatch.setattr(flips, "_recentred", lambda _, fit, s, __: (fit.scores, np.ones(len(s))))
    monkeypatch.setattr(flips, "widened", lambda scores, *_: (scores, None))
    monkeypatch.setattr(term_tests, "steepness", lambda *_: None)


@pytest.mark.parametrize("d", [1, 3])
def test_every_term_and_flip_against_the_formulas(d, plain):
    rng, subjects = np.random.default_rng(0), np.repeat(np.arange(9), [2, 3, 4] * 3)
    a, b, c = subjects % 2, subjects // 3, rng.normal(size=9)[subjects]
    y = rng.normal(size=(27, d)) * (1 + a[:, None])
    roles = {"factors": {"a": a, "b": b}, "covariates": {"c": c}, "subjects": subjects}
    model = fit_model(y, **roles)

    columns = {"a": 2.0 * a[:, None] - 1, "b": np.eye(3)[b][:, :2], "c": c[:, None]}
    columns["a:b"] = columns["a"] * columns["b"]
    for term, others in {"a": "b c", "b": "a c", "c": "a b a:b", "a:b": "a b c"}.items():
        z = np.column_stack([np.ones(27), *(columns[name] for name in others.split())])
        scores, precision = slow_scores(y, columns[term], z, 3 * a + b)
        scores = np.eye(9)[subjects].T @ scores
        sums = np.array(list(itertools.product([1, -1], repeat=9))) @ scores
        values, test = np.einsum("bs,st,bt->b", sums, precision, sums), model.tests[term]
        assert test.statistic == pytest.approx(values[0], rel=1e-5)
        assert np.sort(test.null_distribution) == pytest.approx(np.sort(values), 1e-4, 1e-6)
        assert test.pvalue == np.mean(values >= values[0] * (1 - 1e-9))


def test_each_subjects_scores_are_widened_by_its_part_of_the_hat_matrix():
    rng, units = np.random.default_rng(0), np.random.default_rng(1).integers(12, size=40)
    units = pd.factorize(units)[0]
    scores, z = rng.normal(size=(40, 2)), rng.normal(size=(40, 3))
    wide, hat = uneven.widened(scores, z, units)[0], z @ inv(z.T @ z) @ z.T
    for rows in (np.flatnonzero(units == unit) for unit in set(units)):
        values, vectors = np.linalg.eigh(np.eye(len(rows)) - hat[np.ix_(rows, rows)])
        assert wide[rows] == pytest.approx(vectors / np.sqrt(values) @ vectors.T @ scores[rows])


@pytest.mark.parametrize("shape", [(5, 1), (50, 3), (101, 50)])
def test_packed_flips_sum_the_signed_rows(shape):
    rows, drawn = np.random.default_rng(0).normal(size=shape), PackedFlips(shape[0]).draw(3, 0, 400)
    signs = 1.0 - 2 * np.unpackbits(drawn, axis=1, count=shape[0], bitorder="little")
    assert squared_sums(rows)(drawn) == pytest.approx(norm(signs @ rows, axis=1) ** 2)
    assert np.abs(signs.mean(axis=0)).max() < 4 / np.sqrt(400)


def test_each_random_number_gives_48_flips():
    drawn = np.unpackbits(PackedFlips(101).draw(3, 5, 9), axis=1, count=101, bitorder="little")
    for index, bits in enumerate(drawn, 5):
        key = np.uint64(stream(3, index))
        assert list(bits) == [
            int(uniform(key, i - i % 48) * 2**48) >> i % 48 & 1 for i in range(101)
        ]


def test_medians_by_label():
    rng = np.random.default_rng(0)
    codes, values = rng.permutation(np.repeat(np.arange(4), [1, 2, 7, 10])), rng.normal(size=20)
    assert list(medians_by(codes, values)) == [np.median(values[codes == k]) for k in range(4)]


def test_weighted_means_are_taken_out_by_label():
    rng, codes = np.random.default_rng(0), np.arange(20) % 3
    rows, weights = rng.normal(size=(20, 2)), rng.random(20)
    centred, means = centred_within(codes, rows, weights / np.bincount(codes, weights)[codes], 3)
    expected = np.array([np.average(rows[codes == k], 0, weights[codes == k]) for k in range(3)])
    assert means == pytest.approx(expected) and centred == pytest.approx(rows - expected[codes])


def test_the_fit_of_more_rows_than_one_chunk_holds():
    rng = np.random.default_rng(0)
    y, c = rng.normal(size=(4_500, 2)), rng.normal(size=4_500)
    u = slow_fit(y, np.column_stack([np.ones(4_500), c]))[0]
    found = fit_model(y, covariates=c, n_resamples=0).fit.stages[0].fit.scores
    np.testing.assert_allclose(norm(found, axis=1), norm(u, axis=1), atol=1e-6)


ROWS = np.arange(96)
SETS = {
    "rows": {},
    "few blocks": {"blocks": ROWS // 4 % 5},
    "many blocks": {"blocks": ROWS // 6},
    "split plot": {"subjects": ROWS // 3},
    "split plot in sites": {"subjects": ROWS // 3, "blocks": ROWS // 24},
}


def study(sets):
    """Unbalanced, with 11 rows missing."""
    rng = np.random.default_rng(0)
    design = pd.DataFrame({"a": ROWS // 3 % 4 == 0, "b": ROWS % 3, **SETS[sets]})
    design["c"] = rng.normal(size=96) + design.a
    y = twins.make_rows("heavy", 96, 3) * (1 + design[["a"]].to_numpy())
    kept = np.sort(rng.permutation(96)[:85])
    return y[kept], design.iloc[kept].reset_index(drop=True)


def answers(y, design, order=("a", "b"), scores="huber"):
    model = fit_model(
        y,
        factors=design[list(order)],
        covariates=design.c,
        interactions=[order, ("c", "a")],
        **{role: design.get(role) for role in ("blocks", "subjects")},
        scores=scores,
        n_resamples=0,
    )
    table = model.table.set_index(pd.Index(["".join(sorted(term)) for term in model.terms]))
    return table.sort_index()[["statistic", "pvalue", "effect_size"]], model.fitted.to_numpy()


@pytest.mark.parametrize(
    ("sets", "scores"), [*((it, "huber") for it in SETS), ("rows", "sign"), ("rows", "identity")]
)
def test_no_coding_order_or_affine_map_matters(sets, scores):
    (y, design), rng = study(sets), np.random.default_rng(1)
    expected, fitted = answers(y, design, scores=scores)
    order, matrix = rng.permutation(len(y)), rng.normal(size=(3, 3))
    other = design.assign(
        a=pd.Categorical(design.a, [False, True]),
        b=pd.Categorical(design.b.map({0: "z", 1: "m", 2: "k"})),
        c=32 - 1.8 * design.c,
    )
    other = other.iloc[order].reset_index(drop=True)
    found, moved = answers((y @ matrix + 100)[order], other, ("b", "a"), scores)
    tolerance = 1e-4 if scores == "sign" else 1e-6
    np.testing.assert_allclose(found, expected, rtol=tolerance)
    np.testing.assert_allclose(moved - 100, (fitted @ matrix)[order], atol=tolerance)


@pytest.mark.parametrize("sets", SETS)
def test_the_other_terms_effects_do_not_matter(sets):
    y, design = study(sets)
    real = np.outer(design.b**2, [5, 0, 1]) + np.outer(design.c, [0, 9, -3])
    before, after = (answers(it, design)[0].loc[["a", "ab", "ac"]] for it in (y, y + real))
    np.testing.assert_allclose(after.statistic, before.statistic, rtol=1e-6)


@pytest.mark.parametrize(
    ("factor", "offset"), [(1e100, 0), (1e-100, 0), ([1e9, 1, 1e-9], 0), (1, 1e9)]
)
def test_no_units_matter(factor, offset):
    y, design = study("split plot")
    moved = design.assign(c=design.c * np.max(factor) + offset)
    np.testing.assert_allclose(answers(y * factor + offset, moved)[0], answers(y, design)[0], 1e-4)


@pytest.mark.parametrize("events", [(0, 12), (1, 12), (3, 15), (8, 12), (5, 9)])
def test_a_yes_or_no_outcome_gets_about_the_p_of_the_chi_squared_test(events):
    y = np.concatenate([np.arange(30) < count for count in events]) * 1.0
    table = [[count, 30 - count] for count in events]
    expected = stats.chi2_contingency(table, correction=False).pvalue
    found = fit_model(y, factors=np.repeat(["a", "b"], 30)).table.pvalue[0]
    assert found == pytest.approx(expected, rel=0.3, abs=0.002)


def test_a_level_that_creeps_does_not_cost_the_fit_its_robustness():
    subjects, visits = np.divmod(np.arange(800), 4)
    y = np.random.default_rng(0).standard_t(3, (800, 2))
    model = fit_model(y, factors={"visit": visits}, subjects=subjects, n_resamples=0)
    assert model.converged and model.tests["visit"].details["inner_share"] <= 0.5
