"""The flips' continuous twin: the units' scores are mixed by a rotation (Langsrud 2005).

It has no least p and needs no seed, but takes the scores to be normal. With one column of scores it
is Student's t.
"""

import numpy as np
import scipy  # which loads its slow parts on first use

from ...numerics.arrays import Floats

_LEAST = 1e-12  # beyond, only rounding tells the scores apart
_STEP = 0.1
# The path leans away from the vertical, along which the integrand would oscillate for long.
_PATH = np.exp(np.arange(-25, 25, _STEP) + 1.3j)


def rotation_pvalue(scores: Floats, statistic: float) -> float:
    """The chance that the squared sum of the rotated rows reaches the statistic. That is the chance
    that a weighted sum of χ² is positive: its transform is inverted from the saddlepoint."""
    count, sizes = len(scores), np.linalg.svd(scores, compute_uv=False) ** 2
    if statistic <= _LEAST * sizes[0]:
        return 1.0
    weights = np.r_[count * sizes, 0] - statistic
    df = np.r_[np.ones(len(sizes)), count - len(sizes)]
    if weights[0] <= _LEAST * statistic:
        return _LEAST
    weights /= weights[0]
    saddle = scipy.optimize.brentq(
        lambda it: it * df @ (weights / (1 - it * weights)) - 2, 0, 1 - _LEAST
    )
    factors = 1 - np.outer(saddle * (1 + _PATH), weights)
    transform = np.exp(-(np.log(np.abs(factors)) @ df + 1j * (np.angle(factors) @ df)) / 2)
    return float(np.clip((transform @ (_PATH / (1 + _PATH))).imag * _STEP / np.pi, _LEAST, 1))
