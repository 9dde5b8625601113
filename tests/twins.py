"""Slow, obvious versions of the methods, written from the formulas, and data to try them on."""

import itertools
import math

import numpy as np
from scipy import integrate, optimize, stats

norm = np.linalg.norm


def make_rows(kind, n, d, seed=0):
    """A seeded cloud of one of the KINDS."""
    rng = np.random.default_rng(seed)
    x = rng.normal(size=(n, d))
    match kind:
        case "heavy":
            x /= np.abs(rng.normal(size=(n, 1)))
        case "ratings":
            x = rng.integers(1, 6, (n, d)).astype(float)
        case "binary":
            x = (rng.random((n, d)) < 0.35).astype(float)
        case "decimals":
            x = np.round(x * 0.4 + 5, 1)
        case "equal rows":
            x = x[rng.integers(max(1, 2 * n // 3), size=n)]
        case "mirrored":
            x[n - n // 2 :] = -x[: n // 2]
            x[n // 2 : n - n // 2] = 0
        case "near collinear":
            x[:, -1] = x[:, 0] + 1e-5 * x[:, -1]
        case "partly flat":
            flat = rng.random(n) < 0.55
            x[flat, -1] = x[flat, :-1].sum(axis=1)
        case "needle":
            x[:, 0] *= 1e4
        case "wild row":
            x[rng.integers(n)] *= 1e12
        case "two clusters":
            x[: n // 2] += 100
        case _:
            assert kind == "normal"
    return x


KINDS = [
    *("normal", "heavy", "ratings", "binary", "decimals", "equal rows", "mirrored"),
    *("near collinear", "partly flat", "needle", "wild row", "two clusters"),
]


def signs(rows, zero=0.0):
    lengths = norm(rows, axis=-1, keepdims=True)
    return np.divide(rows, lengths, out=np.zeros_like(rows), where=lengths > zero)


def power(matrix, exponent):
    values, vectors = np.linalg.eigh(matrix)
    return vectors @ np.diag(values**exponent) @ vectors.T


def differences(rows):
    return rows[:, None] - rows[None]


def asphericity(moment):
    return np.abs(moment * len(moment) / moment.trace() - np.eye(len(moment))).max()


def median_slope(rows, at, zero=1e-9):
    """The steepest fall of the mean distance from `at`; 0 at the spatial median."""
    distances = norm(rows - at, axis=1)
    zero *= np.median(distances)
    return max(0, norm(signs(rows - at, zero).sum(axis=0)) - np.sum(distances <= zero)) / len(rows)


def spatial_median(rows):
    """The middle of a line, a row that passes the test, or Weiszfeld's and Newton's steps."""
    if np.linalg.matrix_rank(rows - rows[0], tol=1e-11 * np.abs(rows).max()) <= 1:
        return np.median(rows, axis=0)
    for row in rows[:200]:
        if median_slope(rows, row, 1e-12) <= 1e-14:
            return row
    at = rows.mean(axis=0) + 1e-3 * rows.std(axis=0)
    for _ in range(100_000):
        weights, u = 1 / norm(rows - at, axis=1), signs(rows - at)
        newton = np.linalg.solve(weights.sum() * np.eye(len(at)) - (u.T * weights) @ u, u.sum(0))
        if norm(u.sum(axis=0)) < 1e-11 * len(rows):
            return at + newton
        tries = [at + newton / 4**k for k in range(4)] + [weights @ rows / weights.sum()]
        near = norm(newton) < 1e-3 / weights.max()
        at = tries[0] if near else min(tries, key=lambda point: norm(rows - point, axis=1).sum())
    raise AssertionError("The twin did not converge.")


def whiten_until_spherical(x, scores_of):
    """The rows in coordinates where their scores have a spherical second moment."""
    for _ in range(5_000):
        scores = scores_of(x).reshape(-1, x.shape[1])
        moment = scores.T @ scores
        if asphericity(moment) < 1e-11:
            return x
        x = x @ power(moment * len(moment) / moment.trace(), -0.5)
    raise AssertionError("The twin did not converge.")


def dumbgen_whitened(x):
    return whiten_until_spherical(x, lambda y: signs(differences(y), 1e-12))


def covariance_whitened(x):
    return x @ power(np.atleast_2d(np.cov(x.T)), -0.5)


def spatial_ranks(rows):
    return signs(differences(rows), 1e-12).mean(axis=1)


def oja_ranks(x):
    n, d = x.shape
    ranks = np.zeros((n, d))
    for subset in itertools.combinations(range(n), d):
        edges = x[list(subset[1:])] - x[subset[0]]
        normal = np.array([(-1) ** j * np.linalg.det(np.delete(edges, j, 1)) for j in range(d)])
        heights = (x - x[subset[0]]) @ normal
        ranks += np.outer(np.sign(heights) * (np.abs(heights) > 1e-9 * norm(normal)), normal)
    return ranks / math.comb(n, d)


def shared(distances, scores):
    """Each row's score, averaged over the ranks that its ties take up."""
    ordered = np.sort(distances)
    return np.array([scores[np.isclose(ordered, r, 1e-8, 0)].mean() for r in distances])


def wilcoxon(n):
    return np.arange(1, n + 1) / (n + 1)


def between(scores, covariance):
    """Σ n_a (mean score of a − mean score)' covariance⁻¹ (the same), as a function of labels."""

    def statistic(labels):
        means = {a: scores[labels == a].mean(axis=0) - scores.mean(axis=0) for a in set(labels)}
        return sum(
            np.sum(labels == a) * m @ np.linalg.solve(covariance, m) for a, m in means.items()
        )

    return statistic


def _median_test(rows, about_pooled):
    n, d = rows.shape
    pooled = spatial_median(rows)
    apart = [row - pooled for row in rows if norm(row - pooled) > 1e-10]
    d1 = sum((np.eye(d) - np.outer(z, z) / (z @ z)) / norm(z) for z in apart) / n
    d2 = sum(np.outer(z, z) / (z @ z) for z in apart) / n
    precision = d1 @ np.linalg.inv(d2) @ d1

    def statistic(labels):
        medians = {a: spatial_median(rows[labels == a]) for a in set(labels)}
        each = np.array([medians[a] for a in labels])
        each -= pooled if about_pooled else each.mean(axis=0)
        return np.trace(each @ precision @ each.T)

    return statistic


def _lawley_hotelling(x):
    def statistic(labels):
        within = x - np.array([x[labels == a].mean(axis=0) for a in labels])
        return between(x, within.T @ within / (len(x) - len(set(labels))))(labels)

    return statistic


def _inner_standardised(x, scores_of):
    scores = scores_of(whiten_until_spherical(x, scores_of))
    return between(scores, np.eye(x.shape[1]) * np.mean(scores**2))


def _um_randles(x, scores, mean_square):
    n, d = x.shape
    rows = dumbgen_whitened(x)
    offsets = rows - spatial_median(rows)
    t = signs(offsets, 1e-10) * shared(norm(offsets, axis=1), scores)[:, None]

    def statistic(labels):  # Somorčík's sum over pairs of groups
        pairs = itertools.combinations([t[labels == a] for a in set(labels)], 2)
        total = sum(len(a) * len(b) * norm(a.mean(0) - b.mean(0)) ** 2 for a, b in pairs)
        return total * d / (n * mean_square)

    return statistic


def _with_own_covariance(scores, ddof):
    return between(scores, np.atleast_2d(np.cov(scores.T, ddof=ddof)))


# From the rows to a function of the labels.
def _wide(x):
    """From every two pairs of a row in the group and a row outside it."""

    def statistic(labels):
        squares = shared = 0
        for group in np.unique(labels):
            own, rest = x[labels == group], x[labels != group]
            a = np.sign(own[:, None] - rest)
            products = np.einsum("ikv,jlv->ikjl", a, a)
            i, k, j, m = np.indices(products.shape)
            squares += products.sum() / len(own)
            shared += products[(i == j) | (k == m)].sum() / len(own)
        return squares / shared

    return statistic


GROUP_STATISTICS = {
    "Q-wide": _wide,
    "A1": lambda x: _median_test(dumbgen_whitened(x), about_pooled=False),
    "A2": lambda x: _median_test(dumbgen_whitened(x), about_pooled=True),
    "M1": lambda x: _median_test(x, about_pooled=False),
    "M2": lambda x: _median_test(x, about_pooled=True),
    "T2": _lawley_hotelling,
    "Q-sign": lambda x: _inner_standardised(x, lambda y: signs(y - spatial_median(y), 1e-10)),
    "Q-rank": lambda x: _inner_standardised(x, spatial_ranks),
    "W-sign": lambda x: _um_randles(x, np.ones(len(x)), 1),
    "W-rank": lambda x: _um_randles(x, wilcoxon(len(x)), 1 / 3),
    "L": lambda x: _with_own_covariance(stats.rankdata(x, axis=0), ddof=0),
    "H": lambda x: _with_own_covariance(oja_ranks(x), ddof=1),
}


def signed_rank_statistic(whitened):
    """With Wilcoxon scores, about the origin."""
    n, d = whitened.shape
    lengths = norm(whitened, axis=1)
    scores = shared(lengths, wilcoxon(n))
    resultant = scores @ signs(whitened)
    squares = n / 3 if lengths.all() else np.sum(scores[lengths > 0] ** 2)
    return d * resultant @ resultant / squares


def hotelling(x):
    return len(x) * norm(covariance_whitened(x).mean(axis=0)) ** 2


def rank_objective(rows, scores, at):
    return np.sort(norm(rows - at, axis=1)) @ scores


def rank_minimum(rows, scores):
    """The ellipsoid method, which kinks cannot stall. For two or more variables."""
    d = rows.shape[1]
    at = best = rows.mean(axis=0)
    axes = np.eye(d) * 2 * norm(rows - at, axis=1).max()
    for _ in range(70 * d * (d + 1)):
        by_row = scores[stats.rankdata(norm(rows - at, axis=1), "ordinal").astype(int) - 1]
        best = min(at, best, key=lambda point: rank_objective(rows, scores, point))
        cut = signs(by_row @ signs(at - rows) @ axes)
        at = at - axes @ cut / (d + 1)
        axes = axes + (math.sqrt((d - 1) / (d + 1)) - 1) * np.outer(axes @ cut, cut)
        axes *= d / math.sqrt(d * d - 1)
    return best


def l_estimator_path(x, weights, steps, start=None):
    """Steps (1) to (10) of Sen, Jurečková and Picek."""
    path = [x.mean(axis=0) if start is None else start]
    for _ in range(steps):
        offsets = x - path[-1]
        distances = norm(np.linalg.qr(offsets)[0], axis=1)  # the roots of offset' A⁻¹ offset
        path.append(shared(distances, weights) @ x)
    return np.array(path)


def binomial_weights(n, k, k_n):
    counts = [math.comb(k_n - i, k - 1) if i <= k_n else 0 for i in range(1, n + 1)]
    return np.array(counts) / math.comb(k_n, k)


def det_v(whitened, basis):
    """Chakraborty and Chaudhuri's det D / det J², with the origin first in `basis`."""
    edges = signs(whitened[list(basis[1:])] - whitened[basis[0]])
    if abs(np.linalg.det(edges)) < 1e-6:
        return np.inf
    j = signs(np.linalg.inv(edges.T))
    d_matrix = 2 / np.pi * np.arcsin(np.clip(j @ j.T, -1, 1))
    np.fill_diagonal(d_matrix, 1)
    return np.linalg.det(d_matrix) / np.linalg.det(j) ** 2


def every_basis(n, d):
    for subset in itertools.combinations(range(n), d + 1):
        for origin in subset:
            yield [origin, *(row for row in subset if row != origin)]


def biweight(distances, c):
    return 1 - np.clip(1 - (distances / c) ** 2, 0, None) ** 3


def biweight_radius(d):
    def excess(c):
        inside = integrate.quad(lambda r: biweight(r, c) * stats.chi._pdf(r, d), 0, c)[0]
        return inside + stats.chi.sf(c, d) - 0.5

    return optimize.brentq(excess, 0.5, 30, xtol=1e-12)
