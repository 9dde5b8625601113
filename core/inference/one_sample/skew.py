"""Are the rows skewed? Then their centres part ways, and the median is the one that people mean."""

from collections.abc import Callable

import numpy as np
from scipy import special

from ...numerics.arrays import Floats, row_norms
from .capping import pulls
from .looks import FlipStatistic

# A long tail counts on slight evidence: missing it costs false findings, and a false alarm only a
# little power. Skew near the centre alone is rare.
_TAIL_LEVEL, _CORE_LEVEL = 0.2, 0.02
_WIDE, _NARROW = 3.0, 0.25  # times Huber's cap


def is_skewed(residuals: Floats, caps: Floats, look: Callable[[Floats], FlipStatistic]) -> bool:
    """From residuals[row, part, coordinate] about Huber's mean, and its caps."""
    n, _, k = residuals.shape

    def moves(factor: float) -> float:
        return look(_contrast(residuals, caps, factor * caps).reshape(n, -1)).pvalue(n)

    # One variable has an order, which shows a tail in fewer rows.
    tail = _by_order(residuals.ravel() / caps) if residuals.size == n else moves(_WIDE)
    hidden = 2 / n if k > 1 else 0  # whitening by few rows draws their tail in
    return tail < _TAIL_LEVEL + hidden or moves(_NARROW) < _CORE_LEVEL


def _contrast(residuals: Floats, caps: Floats, others: Floats) -> Floats:
    """The pulls under other caps, less the part that only reflects the error of the centre."""
    lengths, k = row_norms(residuals), residuals.shape[2]

    def slopes(caps: Floats) -> Floats:
        capped = lengths > caps * (1 + 1e-9)
        return np.sum((1 - capped / k) / np.maximum(lengths, caps), axis=0) + 1e-9 / caps

    ratios = slopes(others) / slopes(caps)
    contrast = pulls(residuals, others) - pulls(residuals, caps) * ratios[:, None]
    contrast[:, np.abs(contrast).max(axis=(0, 2)) < 1e-7] = 0
    return contrast


def _by_order(values: Floats) -> float:
    """The p of Hosking's (1990) L-skewness, by its variance in normal samples."""
    n = len(values)
    gaps, below = np.diff(np.sort(values.clip(-_WIDE, _WIDE))), np.arange(1, n) / n
    weights = gaps * below * (1 - below)
    skewness = weights @ (2 * below - 1) / weights.sum()
    return float(special.chdtrc(1, skewness**2 / (0.1866 / n + 0.8 / n**2)))
