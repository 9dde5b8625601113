"""Where many rows share a value, a robust scatter shrinks on to it, and would flag all the rest."""

import numpy as np

from ....numerics.arrays import Floats, row_norms
from ....samples.cloud import Cloud
from ....samples.whitening import Whitening

_CAP = 4.5  # median deviations, or 3 standard deviations


def tied_values(cloud: Cloud) -> dict[int, float]:
    """By column, the commonest value if a quarter of the rows hold it, and too many for chance."""
    ordered, run = np.sort(cloud.values, axis=0), max(5, -(-cloud.n // 4))
    starts = ordered[run - 1 :] == ordered[: cloud.n - run + 1]
    found = {}
    for j in np.flatnonzero(starts.any(axis=0)).tolist():
        values, counts = np.unique(ordered[:, j], return_counts=True)
        found[j] = float(np.median(values[counts == counts.max()]))
    return found


def _steps(cloud: Cloud) -> dict[int, Floats]:
    """For each tied variable that varies, how far the other values are from the commonest."""
    gaps = {j: np.abs(cloud.values[:, j] - value) for j, value in tied_values(cloud).items()}
    return {j: own[own > 0] for j, own in gaps.items() if own.any()}


def clipped_values(cloud: Cloud) -> Floats:
    """Their covariance exists for any ties, and far-out rows cannot hide each other in it."""
    scale = cloud.scale.copy()
    for j, steps in _steps(cloud).items():
        scale[j] = np.median(steps)
    return cloud.values.clip(cloud.centre - _CAP * scale, cloud.centre + _CAP * scale)


def widened_for_ties(whitening: Whitening, cloud: Cloud, level: float) -> Whitening:
    """A tied variable's standard deviation is at least its usual step, and that of its capped
    values. It also gains the variance of rounding, as two such variables may often be equal."""
    spreads, added = row_norms(whitening.backward.T), np.zeros(cloud.d)
    for j, steps in _steps(cloud).items():
        if len(steps) > max(1, (1 - level) * cloud.n / cloud.d):  # or else any step is rare
            step = np.median(steps) / spreads[j]
            offsets = np.abs(cloud.values[:, j] - whitening.origin[j]) / spreads[j]
            least = max(step**2, np.mean(np.minimum(offsets, _CAP * step) ** 2))
            added[j] = max(least - 1, step**2 / 12)
    if not added.any():
        return whitening
    root = np.linalg.qr(np.vstack([whitening.backward / spreads, np.diag(added**0.5)]), mode="r")
    return Whitening(whitening.origin, np.linalg.inv(root) / spreads[:, None], root * spreads)
