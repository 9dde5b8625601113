"""Statistics of the flipped sum of the rows' scores. Each looks for another kind of shift."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from scipy import special

from ...numerics.arrays import Floats, row_norms, unit_columns


class FlipStatistic(NamedTuple):
    df: float
    statistic: Callable[[Floats], Floats]  # from a batch of flips; about χ² on `df`
    of_z: Callable[[Floats], float]  # the same, from each variable's z

    def pvalue(self, n: int) -> float:
        """The large-sample p of the n rows as they are."""
        return float(special.chdtrc(self.df, self.statistic(np.ones((1, n))))[0])


def against_correlations(scores: Floats) -> FlipStatistic:
    """Hotelling's form: the squared sum over its covariance under flips."""
    basis, sizes, axes = np.linalg.svd(unit_columns(scores), full_matrices=False)
    kept = sizes > 1e-7
    basis = np.ascontiguousarray(basis[:, kept])
    return FlipStatistic(
        max(basis.shape[1], 1),
        lambda flips: row_norms(flips @ basis) ** 2,
        lambda z: float(np.sum((axes[kept] @ z / sizes[kept]) ** 2)),
    )


def over_variables(scores: Floats) -> FlipStatistic:
    """The sum of the variables' squared z, given the mean and variance of a χ²."""
    scores = unit_columns(scores)
    if scores.shape[1] > len(scores):  # the same lengths, from fewer columns
        scores = np.asarray(np.linalg.qr(scores.T, mode="r")).T
    own = row_norms(scores) ** 2
    variance = 2 * (np.sum((scores.T @ scores) ** 2) - own @ own)
    if variance <= 1e-9:  # no flip changes it
        return FlipStatistic(1, lambda flips: np.zeros(len(flips)), lambda z: 0.0)
    scale = 2 * own.sum() / variance
    return FlipStatistic(
        scale * own.sum(),
        lambda flips: scale * row_norms(flips @ scores) ** 2,
        lambda z: float(scale * z @ z),
    )


def largest_variable(scores: Floats) -> FlipStatistic:
    """The largest squared z of a variable; its law does not allow for their number."""
    scores = unit_columns(scores)

    def statistic(flips: Floats) -> Floats:
        sums = flips @ scores
        return np.maximum(sums.max(axis=1), -sums.min(axis=1)) ** 2

    return FlipStatistic(1, statistic, lambda z: float(np.max(z**2)))
