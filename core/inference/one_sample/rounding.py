"""Ties that floating point has broken: 86.0 − 85.7 and 15.8 − 15.5 are not the same number."""

import numpy as np

from ...numerics.arrays import Floats, typical_sizes
from ...samples.cloud import Cloud

_ERROR = 1e-11  # of a typical value: what subtracting numbers 10,000 times as large can leave
_CLEARLY_LESS = 1e-4  # than any real gap
_MOST_FORMS = 20  # rounding gives a number a few forms; more of them are real, if fine, spread


def with_exact_ties(cloud: Cloud, point: Floats) -> Cloud:
    """Values that only rounding keeps apart become equal, to each other or to the point."""
    values = np.vstack([point, cloud.values])
    errors = _ERROR * typical_sizes(cloud.values)
    gaps = np.diff(np.sort(values, axis=0), axis=0)
    for j in np.flatnonzero(((gaps > 0) & (gaps <= errors)).any(axis=0)):
        forms, codes = np.unique(values[:, j], return_inverse=True)
        steps = np.diff(forms, prepend=-np.inf)
        starts = steps > errors[j]
        numbers = np.cumsum(starts) - 1
        distinct = steps[~starts].max() < _CLEARLY_LESS * steps[starts].min()
        if distinct and np.bincount(numbers).max() <= _MOST_FORMS:
            kept = forms[starts]
            kept[numbers[codes[0]]] = point[j]
            values[:, j] = kept[numbers[codes]]
    return cloud if np.array_equal(values[1:], cloud.values) else cloud.with_values(values[1:])
