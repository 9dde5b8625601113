"""The scores' variance between the groups, over what the groups' own spreads would give.

This is the ANOVA-type statistic of Brunner, Dette and Munk (1997), with Satterthwaite's degrees of
freedom: for one variable in two groups, Welch's t squared. *Ratios* are three rows, of the ratio
and its two degrees of freedom. Scores are one for each case, and centred.
"""

from collections.abc import Callable

import numpy as np
from scipy import special

from ....numerics.arrays import Floats, Integers
from ...resampling.engine import TIE_TOLERANCE
from .cases import Cases
from .kernels import LEAST, WORK_ROWS, add_squared_sums, fill_ratios, scan_variables

_TILE = 64  # columns that are summed side by side, which keeps them in the cache
_BORROWED_PAIRS = 6  # of rows, from all the groups, to steady a small group's shape


def pvalues(ratios: Floats, cases: Cases, sphericity: float = 1.0) -> Floats:
    top, bottom = np.maximum(sphericity * ratios[1], 1), sphericity * cases.freedom * ratios[2]
    return special.fdtrc(top, bottom, ratios[0] / cases.usual_ratio)


def of_each(scores: Floats, cases: Cases) -> Floats:
    """A ratio for each variable. The scores are those of tanh, whose slope is 1 − u²."""
    (sums, squares), sizes = _sums(scores, cases), cases.sizes[:, None]
    slopes, skews = sizes - squares + LEAST, leanings(scores) * sums
    return _ratios(cases, sums**2 / sizes, squares, np.ones_like(squares), slopes, skews)


def of_each_value(values: Floats, cases: Cases) -> Floats:
    """The same for unbounded values. Among many variables, a wide group is narrow in some by
    chance. So it borrows a row's worth of its usual width, and gains no degrees of freedom."""
    (sums, squares), sizes = _sums(values, cases), cases.sizes[:, None]
    between, ones = sums**2 / sizes, np.ones_like(squares)
    within, free = np.maximum(squares - between, 0), np.maximum(sizes - 1, 1)
    widths = np.mean(within / free / (within.sum(axis=0) + 1e-100), axis=1, keepdims=True) + 1e-100
    usual = widths * np.sum(within / widths, axis=0) / free.sum()
    within = np.maximum(within, (within + usual) * (sizes - 1) / sizes)
    found = _ratios(cases, between, between + within, ones, sizes * ones, 0 * ones)
    found[1:] = np.minimum(found[1:], np.median(found[1:], axis=1, keepdims=True))
    return found


def leanings(scores: Floats) -> Floats:
    """Each variable's slope of u² on u: 0 if it is symmetric."""
    squares = scores**2
    return np.einsum("ij,ij->j", squares, scores) / (np.einsum("ij->j", squares) + 1e-100)


def _sums(scores: Floats, cases: Cases) -> Floats:
    """Σu and Σu², for each group and variable."""
    parts = (scores[rows] for rows in cases.members)
    return np.stack([(np.einsum("ij->j", it), np.einsum("ij,ij->j", it, it)) for it in parts], 1)


def of_all(scores: Floats, slopes: Floats, skews: Floats, cases: Cases) -> Floats:
    """One ratio for the variables together."""
    moments = []
    for rows in cases.members:
        own = scores[rows]
        gram = own.T @ own if len(own) > own.shape[1] else own @ own.T
        lengths, total = np.einsum("ij,ij->i", own, own), np.einsum("ij->j", own)
        squares = total @ total, np.sum(gram**2)
        moments.append(
            [*squares, lengths.sum(), lengths @ lengths, slopes[rows].sum(), skews[rows].sum()]
        )
    return _from_moments(cases, *np.array(moments).T.copy()[:, :, None])


def permuted_each(
    scores: Floats, cases: Cases, observed: Floats
) -> Callable[[Integers], tuple[Floats, Floats]]:
    """From some orders to the ratios of each one's most telling variable; and to the number of
    them in which each variable reaches its `observed` ratio."""
    d, bounds = scores.shape[1], _group_starts(cases)
    leaning = _tiled(leanings(scores)[None])[:, 0]
    tiles = np.concatenate([_tiled(_with_total(it)) for it in (scores, scores**2)], axis=2)
    reach = _tiled(observed[None] * (1 - TIE_TOLERANCE) - 1e-12)[:, 0]

    def permuted(orders: Integers) -> tuple[Floats, Floats]:
        best, counts = np.tile([[0.0], [1.0], [1.0], [-np.inf]], len(orders)), np.zeros_like(reach)
        scan_variables(tiles, leaning, reach, orders, bounds, best, counts)
        return best[:3], counts.ravel()[:d]

    return permuted


def permuted_all(
    scores: Floats, slopes: Floats, skews: Floats, cases: Cases
) -> Callable[[Integers], Floats]:
    """From some orders to `of_all` for each. All of its moments are sums over a group of fixed
    columns, since the squared inner products of the rows are inner products too."""
    n, d = scores.shape
    if d > n:
        scores = _factor(scores @ scores.T)
    if d * (d + 1) // 2 > n:
        products = _factor((scores @ scores.T) ** 2)
    else:
        first, second = np.triu_indices(d)
        products = scores[:, first] * scores[:, second] * np.where(first == second, 1, np.sqrt(2))
    lengths = (np.einsum("ij,ij->i", it, it)[:, None] for it in (scores, products))
    parts = [scores, products, *lengths, slopes[:, None], skews[:, None] - skews.min()]
    kinds = _tiled(np.repeat(range(len(parts)), [it.shape[1] for it in parts])[None])[:, 0]
    tiles, bounds = _tiled(_with_total(np.hstack(parts))), _group_starts(cases)

    def permuted(orders: Integers) -> Floats:
        squared = np.zeros((len(parts), len(cases.sizes), len(orders)))
        add_squared_sums(tiles, kinds, orders, bounds, squared)
        sums = np.sqrt(squared[2:])  # of columns that are never negative
        sums[-1] += skews.min() * cases.sizes[:, None]
        return _from_moments(cases, squared[0], squared[1], *sums)

    return permuted


def _from_moments(
    cases: Cases,
    total: Floats,
    gram: Floats,
    squares: Floats,
    fourths: Floats,
    slopes: Floats,
    skews: Floats,
) -> Floats:
    """Each is [group, lane]: ‖Σu‖², Σ(uᵀv)² over all pairs, Σ‖u‖², Σ‖u‖⁴, Σ slope and Σ skew.

    tr Σ² is the variance of the products of two different rows, as in Chen and Qin (2010).
    """
    sizes = cases.sizes[:, None]
    pairs, between = sizes * (sizes - 1), total / sizes
    free = np.maximum(pairs - 2, 0)
    floor = LEAST * (squares.sum(axis=0) / sizes.sum()) ** 2 + 1e-100
    trace_of_square = gram - fourths - (total - squares) ** 2 / np.maximum(pairs, 1)
    squared_trace = free * ((squares - between) / np.maximum(sizes - 1, 1)) ** 2
    above, below = (
        it + _BORROWED_PAIRS * it.sum(axis=0) / max(free.sum(), 1) + floor
        for it in (np.maximum(trace_of_square, 0), squared_trace)
    )
    return _ratios(
        cases, between, squares, np.sqrt(np.minimum(above / below, 1)), slopes + LEAST, skews
    )


def _ratios(cases: Cases, *moments: Floats) -> Floats:
    out = np.empty((WORK_ROWS, moments[0].shape[1]))
    fill_ratios(cases.sizes, *moments, out)
    return out[:3]


def _factor(gram: Floats) -> Floats:
    """Rows with these inner products, in no more columns than there are rows."""
    return np.linalg.cholesky(gram + (1e-14 * gram.trace() + 1e-100) * np.eye(len(gram)))


def _group_starts(cases: Cases) -> Integers:
    return np.concatenate([[0], np.cumsum(cases.sizes)]).astype(np.intp)


def _with_total(columns: Floats) -> Floats:
    return np.vstack([columns, columns.sum(axis=0)])


def _tiled(columns: Floats) -> Floats:
    """[tile, row, column], padded with zeros."""
    width = min(columns.shape[1], _TILE)
    padded = np.pad(columns, ((0, 0), (0, -columns.shape[1] % width)))
    return np.ascontiguousarray(padded.reshape(len(columns), -1, width).swapaxes(0, 1))
