"""One family of centres: where the rows' pulls balance, when no pull grows beyond a cap.

With a wide cap this is Huber's (1964) mean, and with none the median. Rows are indexed
[row, part, coordinate]: all the variables make one part, or each is a part of its own.
"""

import numpy as np

from ...numerics.arrays import Floats, row_norms, typical_sizes

MEDIAN, INTERPOLATED_MEDIAN, HUBER_MEAN = "median", "interpolated median", "Huber mean"
MEAN, CAPPED_MEAN = "mean", "capped mean"  # of heavily tied variables


def pulls(offsets: Floats, caps: Floats) -> Floats:
    """Each offset over its part's cap, cut down to length 1."""
    lengths = np.maximum(row_norms(offsets), caps)
    return offsets / np.where(lengths > 0, lengths, 1.0)[..., None]


def huber_caps(distances: Floats, k: int) -> Floats:
    """From the distances to the median, in k coordinates: about 95% efficient on normal rows."""
    return (1 + 1 / k) * typical_sizes(distances)


def tie_caps(distances: Floats, widest: Floats) -> Floats:
    """A median cannot see a shift that leaves it among tied rows. So the cap reaches as many other
    rows as repeat the median, and is 0 where none does."""
    caps, tied = np.zeros(len(widest)), np.sum(distances == 0, axis=0)
    for j in np.flatnonzero(tied > 1):
        rank = 2 * tied[j] - 2
        caps[j] = np.partition(distances[:, j], rank)[rank] if rank < len(distances) else np.inf
    return np.minimum(caps, widest)


def centre_name(caps: Floats, huber: Floats, tied: Floats) -> str:
    if np.array_equal(caps, huber) and huber.any():
        return HUBER_MEAN
    return INTERPOLATED_MEDIAN if tied.any() else MEDIAN


def balance(rows: Floats, caps: Floats, start: Floats) -> Floats:
    """The centre of each part, for positive caps, by reweighted means."""
    centre = start
    for _ in range(500):
        offsets = rows - centre
        weights = 1 / np.maximum(row_norms(offsets), caps)
        step = np.einsum("ip,ipk->pk", weights, offsets) / weights.sum(axis=0)[:, None]
        centre = centre + step
        if np.all(row_norms(step) <= 1e-12 * caps):
            break
    return centre
