"""Where many rows share a value, a robust scatter shrinks on to it, and would flag all the rest."""

import numpy as np

from ....numerics.arrays import Floats, Integers, row_norms
from ....samples.cloud import Cloud
from ....samples.whitening import Whitening

_CAP = 4.5  # median deviations, or 3 standard deviations


def tied_columns(cloud: Cloud) -> Integers:
    """Those in which one value is held by a quarter of the rows, and by too many for chance."""
    ordered, run = np.sort(cloud.values, axis=0), max(5, -(-cloud.n // 4))
    return np.flatnonzero((ordered[run - 1 :] == ordered[: cloud.n - run + 1]).any(axis=0))


def widened_for_ties(whitening: Whitening, cloud: Cloud, level: float) -> Whitening:
    """A tied variable's standard deviation is at least its usual step away from the median.

    It also gains the variance of rounding to that step, as two such variables may often be equal.
    """
    spreads, added = row_norms(whitening.backward.T), np.zeros(cloud.d)
    for j in tied_columns(cloud):
        gaps = np.abs(cloud.values[:, j] - np.quantile(cloud.values[:, j], 0.5, method="lower"))
        gaps = gaps[gaps > 0]
        if len(gaps) > max(1, (1 - level) * cloud.n / cloud.d):  # or else any step is rare
            step = (np.median(gaps) / spreads[j]) ** 2
            added[j] = max(step - 1, step / 12)
    if not added.any():
        return whitening
    root = np.linalg.qr(np.vstack([whitening.backward / spreads, np.diag(added**0.5)]), mode="r")
    return Whitening(whitening.origin, np.linalg.inv(root) / spreads[:, None], root * spreads)


def capped(cloud: Cloud) -> Floats:
    """Their covariance exists for any ties, and far-out rows cannot hide each other in it."""
    return cloud.values.clip(cloud.centre - _CAP * cloud.scale, cloud.centre + _CAP * cloud.scale)
