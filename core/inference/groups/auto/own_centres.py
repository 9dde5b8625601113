"""Each group about its own centre: which values are gross, and the values without their excess."""

import numpy as np

from ....numerics.arrays import Floats, Integers, column_medians

# In upper quartiles of the deviations, each of which is 1.15 normal standard deviations.
_CAP = 3.0
_GROSS = 4.5


def capped(values: Floats, members: list[Integers]) -> Floats:
    """Unlike bounded scores, these keep the spread of a group that is wide or far away."""
    deviations, units = _deviations(values, members)
    return values - deviations + np.clip(deviations, -_CAP * units, _CAP * units)


def gross_rows(values: Floats, members: list[Integers]) -> Integers:
    """Those with a value that is far out, and twice as far as most rows' farthest."""
    deviations, units = _deviations(values, members)
    farthest = (np.abs(deviations) / units).max(axis=1)
    return np.flatnonzero(farthest > max(_GROSS, 2 * np.median(farthest)))


def _deviations(values: Floats, members: list[Integers]) -> tuple[Floats, Floats]:
    """From the group's median; and the usual one in that group or in all, whichever is larger."""
    deviations, units = np.empty_like(values), np.empty_like(values)
    for rows in members:
        deviations[rows] = own = values[rows] - column_medians(values[rows])
        units[rows] = _usual(own)
    return deviations, np.maximum(units, _usual(deviations), out=units)


def _usual(deviations: Floats) -> Floats:
    """The upper quartile of those that are not zero, so that a rare answer is no outlier."""
    ordered = np.abs(deviations.T, order="C")
    ordered.sort(axis=1)
    n, zeros = ordered.shape[1], np.sum(ordered <= 1e-9, axis=1)
    return np.maximum(ordered[np.arange(len(ordered)), (zeros + 3 * n - 1) // 4], 1e-9)
