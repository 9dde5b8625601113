"""Statistics of the form Σ n_a ‖mean score of group a‖², whose scores no permutation changes."""

from typing import Any

import numpy as np

from ...errors import InputError
from ...numerics.arrays import Floats, Integers
from ...runtime.kernel import vector_kernel
from ...runtime.work import Work
from ...samples.cloud import Cloud
from ...samples.collinearity import dependent_columns
from ...scatter.covariance import moment_whitening
from ...text.wording import quoted
from .engine import Statistic
from .schemes import Relabellings


@vector_kernel
def _add_by_group(scores: Floats, orders: Integers, bounds: Integers, sums: Floats) -> None:
    d = scores.shape[1]
    for b in range(len(orders)):
        for group in range(len(bounds) - 1):
            members = orders[b, bounds[group] : bounds[group + 1]]
            for j in range(0, d, 2):  # two columns a pass, each summed in a register
                other = min(j + 1, d - 1)
                first = second = 0.0
                for row in members:
                    first += scores[np.uint32(row), j]
                    second += scores[np.uint32(row), other]
                sums[b, group, j], sums[b, group, other] = first, second


def standardised_sums(scores: Floats, orders: Integers, labels: Relabellings) -> Floats:
    """√n_a times the mean score, for each order and group."""
    sums = np.empty((len(orders), len(labels.sizes), scores.shape[1]))
    _add_by_group(scores, orders, labels.bounds, sums)
    sums /= np.sqrt(labels.sizes)[:, None]
    return sums


def seconds_each(n: int, d: int) -> float:
    return n * (4e-9 + 7e-10 * d) * (1 if n * d < 200_000 else 4)  # beyond, the cache misses


def score_test(scores: Floats, labels: Relabellings, **more: Any) -> Statistic:
    """For scores whose covariance is about the identity. They are centred here."""
    scores = np.ascontiguousarray(scores - scores.mean(axis=0))

    def resample(orders: Integers) -> Floats:
        sums = standardised_sums(scores, orders, labels)
        return np.einsum("baj,baj->b", sums, sums)

    members = np.add.reduceat(scores[labels.observed], labels.bounds[:-1])
    value = float(np.sum(members**2 / labels.sizes[:, None]))
    return Statistic(value, resample, seconds_each(*scores.shape), **more)


def unit_variance(scores: Floats) -> Floats:
    """Spherical scores, scaled to a mean squared length of d."""
    return scores * np.sqrt(scores.size / np.sum(scores**2))


def whitened_scores(cloud: Cloud, scores: Floats, divisor: int, what: str, work: Work) -> Floats:
    scores = scores - scores.mean(axis=0)
    spread = np.abs(scores).max(axis=0)
    scores = scores / np.where(spread > 0, spread, 1.0)
    tied = [cloud.columns[j] for j in dependent_columns(scores, 1e-12)]
    if tied:
        raise InputError(
            f"The {what} of {quoted(tied)} are collinear, as when two variables put the rows in "
            "the same order.",
            advice="Drop one of them.",
            columns=tied,
        )
    return scores @ moment_whitening(scores, divisor, work)
