"""P-values adjusted for being one of several."""

import numpy as np

from ...numerics.arrays import Floats


def holm(pvalues: Floats) -> Floats:
    """Holm's step-down adjustment. A missing p stays missing, and is not counted."""
    tested = np.count_nonzero(~np.isnan(pvalues))
    order = np.argsort(pvalues, kind="stable")[:tested]
    adjusted = np.full(len(pvalues), np.nan)
    adjusted[order] = np.maximum.accumulate(pvalues[order] * np.arange(tested, 0, -1))
    return np.minimum(adjusted, 1.0)
