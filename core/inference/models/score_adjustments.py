"""What a model with several terms must allow for beyond its cells' spreads.

`steepness` and `shrunk` are our own; see "Unequal spread" in docs/methods.md, "The linear model".
"""

import numpy as np

from ...numerics.arrays import Floats, Integers
from ...numerics.ranks import midranks
from ...samples.design import Design
from .by_label import centred_within
from .fit import ModelFit

_NEGLIGIBLE = 1e-3  # a unit's leverage
_MOST_LEVERAGE = 0.75


def steepness(fit: ModelFit, design: Design) -> Floats | None:
    """How steep each row's score is beside its cell's, where spread changes with the covariates.

    It is a log-linear fit of the rows' slopes to each covariate's ranks and their squares.
    """
    if not design.covariates or fit.inner_share == 1:
        return None
    n, cells, slopes = len(fit.scores), design.groups.codes, fit.row_slopes
    ranks = np.column_stack([midranks(it, 0) for it in design.covariates.values()]) - (n + 1) / 2
    ranks *= np.sqrt(12) / n
    trend = np.hstack([ranks, ranks**2 - 1])
    sizes, totals = np.bincount(cells), np.bincount(cells, slopes)
    ridge, rates = 2 * slopes.mean() * np.eye(trend.shape[1]), np.zeros(trend.shape[1])
    shares = 1 / sizes[cells]
    for _ in range(4):
        expected = shares * totals[cells]
        centred = centred_within(cells, trend, shares, len(sizes))[0]
        pull = centred.T @ (slopes - expected) - ridge @ rates
        rates += np.linalg.solve((centred.T * expected) @ centred + ridge, pull).clip(-1, 1)
        shares = np.exp(trend @ rates)
        shares /= np.bincount(cells, shares)[cells]
    return shares * sizes[cells]


def shrunk(slopes: Floats, fit: ModelFit, cells: Integers) -> Floats:
    """The cells' mean slopes, drawn together until they differ only by what chance cannot explain.

    Their noise would widen the flips' law: in 3 × 3 cells of 6 rows it cost 0.13 of power.
    """
    (count, d, _), sizes = slopes.shape, np.bincount(cells)
    if count == 1 or count == len(cells):
        return slopes
    means, own = np.trace(slopes, axis1=1, axis2=2) / d, fit.row_slopes
    usual, free = sizes @ means / len(cells), len(cells) - count
    noise = np.sum((own - (np.bincount(cells, own) / sizes)[cells]) ** 2) / free
    kept = _real_share(sizes @ (means - usual) ** 2, (count - 1) * noise)

    shapes = slopes / means[:, None, None]
    shape = np.einsum("c,cjk->jk", sizes, shapes) / len(cells)
    apart = sizes @ np.sum((shapes - shape) ** 2, axis=(1, 2))
    bends = fit.outside / np.maximum(fit.lengths, 1) / means[cells]
    noise = (
        np.sum(bends**2) * (1 - 1 / d) - sizes @ np.sum((shapes - np.eye(d)) ** 2, (1, 2))
    ) / free
    shapes = shape + _real_share(apart, (count - 1) * noise) * (shapes - shape)
    return shapes * (usual + kept * (means - usual))[:, None, None]


def _real_share(squares: float, by_chance: float) -> float:
    """The factor that takes from some differences' sum of squares what chance adds to it."""
    if squares > by_chance > 0:
        return float(np.sqrt(1 - by_chance / squares))
    return float(by_chance <= 0)


def widened(
    scores: Floats, z: Floats, units: Integers, power: float = 0.5
) -> tuple[Floats, Floats]:
    """The scores of each unit times (I − H)^−power, where H is its part of the hat matrix of z;
    and each unit's greatest leverage. Fitting z has shrunk the scores by that much.

    The power ½ is MacKinnon and White's (1985) HC2, or CR2 for units of several rows; 1 is HC3.
    """
    sizes = np.bincount(units)
    z = z @ np.linalg.inv(np.linalg.cholesky(z.T @ z)).T
    leverage = np.bincount(units, np.einsum("ij,ij->i", z, z)).astype(float)
    several = (sizes > 1) & (leverage > _NEGLIGIBLE)
    wide = scores / ((1 - leverage.clip(0, _MOST_LEVERAGE)) ** power)[units, None]
    if not several.any():
        return wide, leverage
    order, starts = np.argsort(units, kind="stable"), np.cumsum(sizes) - sizes
    for size in np.unique(sizes[several]):
        chosen = np.flatnonzero(several & (sizes == size))
        rows = order[starts[chosen, None] + np.arange(size)]
        own, (shares, directions) = scores[rows], _hat_parts(z[rows])
        gains = (1 - shares.clip(0, _MOST_LEVERAGE)) ** -power - 1
        wide[rows] = own + (directions * gains[:, None]) @ (directions.transpose(0, 2, 1) @ own)
        leverage[chosen] = shares.max(axis=1)
    return wide, leverage


def _hat_parts(z: Floats) -> tuple[Floats, Floats]:
    """The eigenvalues and vectors of each unit's z zᵀ, from the shorter side of z."""
    if z.shape[1] <= z.shape[2]:
        return np.linalg.eigh(z @ z.transpose(0, 2, 1))
    directions, roots, _ = np.linalg.svd(z, full_matrices=False)
    return roots**2, directions
