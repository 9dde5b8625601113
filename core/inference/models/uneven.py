"""What a model with several terms must allow for beyond its cells' spreads."""

import numpy as np
import pandas as pd

from ...numerics.arrays import Floats, Integers
from ...samples.design import Design
from ...samples.labels import sums_by
from .fit import ModelFit

_NEGLIGIBLE = 1e-3  # a unit's leverage
_MOST_LEVERAGE = 0.75


def steepness(fit: ModelFit, design: Design) -> Floats | None:
    """How steep each row's score is beside its cell's, where spread changes with the covariates.

    It is a log-linear fit of the rows' slopes to each covariate's ranks and their squares.
    """
    if not design.covariates or fit.inner_share == 1:
        return None
    (n, d), cells = fit.scores.shape, design.groups.codes
    slopes = (1 - (fit.lengths > 1 + 1e-6) / d) / np.maximum(fit.lengths, 1)
    ranks = pd.DataFrame(dict(design.covariates)).rank().to_numpy() - (n + 1) / 2
    ranks *= np.sqrt(12) / n
    trend = np.hstack([ranks, ranks**2 - 1])
    sizes, totals = np.bincount(cells), np.bincount(cells, slopes)
    ridge, rates = 2 * slopes.mean() * np.eye(trend.shape[1]), np.zeros(trend.shape[1])
    shares = 1 / sizes[cells]
    for _ in range(4):
        expected = shares * totals[cells]
        centred = trend - sums_by(cells, trend * shares[:, None], len(sizes))[cells]
        pull = centred.T @ (slopes - expected) - ridge @ rates
        rates += np.linalg.solve((centred.T * expected) @ centred + ridge, pull).clip(-1, 1)
        shares = np.exp(trend @ rates)
        shares /= np.bincount(cells, shares)[cells]
    return shares * sizes[cells]


def widened(
    scores: Floats, z: Floats, units: Integers, power: float = 0.5
) -> tuple[Floats, Floats]:
    """The scores of each unit times (I − H)^−power, where H is its part of the hat matrix of z;
    and each unit's greatest leverage. Fitting z has shrunk the scores by that much."""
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
        directions, roots, _ = np.linalg.svd(z[rows], full_matrices=False)
        gains = (1 - (roots**2).clip(0, _MOST_LEVERAGE)) ** -power - 1
        along = directions.transpose(0, 2, 1) @ scores[rows]
        wide[rows] = scores[rows] + directions @ (gains[:, :, None] * along)
        leverage[chosen] = roots[:, 0] ** 2
    return wide, leverage
