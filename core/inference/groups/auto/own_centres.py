"""Each group about its own centre: gross values and long tails, and the values without them."""

import numpy as np

from ....numerics.arrays import Floats, Integers, column_medians

# In upper quartiles of the deviations, each of which is 1.15 normal standard deviations.
_CAP = 3.0
_GROSS = 4.5

_CLEAR_SKEW = 2.33  # standard errors: one normal variable in a hundred, on each side
_LOG_FROM = 1 / 6  # of the offsets' unit, so a third of a robust standard deviation


def capped(values: Floats, members: list[Integers]) -> Floats:
    """Unlike bounded scores, these keep the spread of a group that is wide or far away."""
    deviations, units = _deviations(values, members)
    return values - deviations + np.clip(deviations, -_CAP * units, _CAP * units)


def straightened(offsets: Floats, members: list[Integers]) -> Floats:
    """A long tail goes on a log scale, since a group that lies in it is wide for that reason alone.

    The skew must show within the groups: a wide group to one side skews the pooled values too.
    """
    skews = _skews(capped(offsets, members), members)
    sides = np.sign(skews) * (np.abs(skews) > _CLEAR_SKEW)
    tails = np.maximum(sides * offsets, 0)
    return offsets + sides * (_LOG_FROM * np.log1p(tails / _LOG_FROM) - tails)


def _skews(values: Floats, members: list[Integers]) -> Floats:
    """The groups' mean L-skewness (Hosking 1990), over its standard error in normal samples."""
    total, precision = np.zeros(values.shape[1]), 1e-100
    for rows in members:
        if (n := len(rows)) > 2:
            gaps, below = np.diff(np.sort(values[rows], axis=0), axis=0), np.arange(1, n) / n
            spans, weight = below * (1 - below), 1 / (0.1866 / n + 0.8 / n**2)
            total += weight * n / (n - 2) * (spans * (2 * below - 1)) @ gaps / (spans @ gaps + 1e-9)
            precision += weight
    return total / np.sqrt(precision)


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
