"""The spatial median of any number of variables, without a d × d matrix."""

import numpy as np

from ..runtime.work import ONE_THREAD, Work
from .arrays import Floats, column_medians, row_norms
from .medians import MAX_ITER, TOL, find_median

_MOST_FOR_NEWTON = 100  # variables


def median_point(rows: Floats, work: Work = ONE_THREAD) -> Floats:
    """For roughly centred rows."""
    n, d = rows.shape
    if d <= min(n, _MOST_FOR_NEWTON):
        return find_median(rows, None, work).point
    if n <= _MOST_FOR_NEWTON:  # it lies in the space that the rows span
        basis = np.linalg.qr(rows.T)[0]
        return basis @ find_median(rows @ basis, None, work).point
    return _by_reweighting(rows, work)


def _by_reweighting(rows: Floats, work: Work) -> Floats:
    """Vardi and Zhang's steps, which are slow in a few variables but quick in many."""
    point = column_medians(rows)
    for index in range(MAX_ITER):
        offsets = rows - point
        distances = row_norms(offsets)
        apart = distances > 0
        weights = np.divide(1, distances, out=np.zeros(len(rows)), where=apart)
        pull = weights @ offsets
        strength, on_point = float(np.linalg.norm(pull)), int(np.sum(~apart))
        if strength <= on_point + TOL * len(rows):
            break
        point = point + pull * (1 - on_point / strength) / weights.sum()
        work.step(index, usual=10).report(1)
    return point
