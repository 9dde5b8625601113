"""The interval of a distance, from the uncertainty of the centres and that of the scatter."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import special

from ...errors import InputError
from ...numerics.arrays import Floats, Integers, row_norms
from ...runtime.work import Work
from ...scatter import SCATTERS, scatter_cost
from ..resampling.schemes import uniform_numbers
from .within import Within

_SUBSAMPLES = 40
_MOST_ROWS_IN_SUBSAMPLE = 300


@dataclass(frozen=True)
class ScatterDoubt:
    """Whitenings from parts of the residuals: a jackknife that deletes many rows at a time."""

    maps: Floats  # from the whitened rows to each part's
    shrink: float  # from the parts' bias and variance to the whole's

    def reach(self, direction: Floats, level: float) -> tuple[float, float]:
        """How far below and above its estimate the logarithm of a length may be."""
        logs = np.log(row_norms(direction @ self.maps))
        quantile = special.stdtrit(len(logs) - 1, (1 + level) / 2)
        margin = quantile * math.sqrt(self.shrink * logs.var(ddof=1))
        bias = self.shrink * logs.mean()
        return margin + max(bias, 0.0), margin + max(-bias, 0.0)


def _subsample_size(n: int, d: int) -> int:
    return min((n + d + 2) // 2, max(_MOST_ROWS_IN_SUBSAMPLE, 10 * d), n - 1)


def doubt_cost(scatter: Any, n: int, d: int) -> float:
    return _SUBSAMPLES * (1e-3 + scatter_cost(scatter, _subsample_size(n, d), d))


def scatter_doubt(within: Within, units: Integers, work: Work) -> ScatterDoubt | None:
    """The cases of one of the `units` stay together. None if too few parts have a scatter."""
    if within.whitening is None or within.whiten is None:
        return None
    residuals, maps, sizes = within.residuals, [], []
    n, size = residuals.n, _subsample_size(residuals.n, residuals.d)
    if within.scatter in SCATTERS:
        size = min(max(size, SCATTERS[within.scatter].rows_needed(residuals.d)), n - 1)
    units = np.unique(units[within.fit.widening > 0], return_inverse=True)[1]
    for index, step in work.each(range(_SUBSAMPLES)):
        stream = 2**62 + index
        keys = uniform_numbers(work.seed, stream, stream + 1, int(units.max()) + 1)[0][units]
        last = np.partition(keys, size - 1)[size - 1]
        rows = np.flatnonzero(keys <= last if last < keys.max() else keys < last)  # whole units
        if len(rows) <= 1:
            continue
        try:
            part = within.whiten(residuals.take(rows), step)
        except InputError:
            continue
        maps.append(within.whitening.backward @ part.forward)
        sizes.append(len(rows))
    if len(maps) < _SUBSAMPLES // 2:
        return None
    return ScatterDoubt(np.array(maps), float(np.mean(sizes) / (n - np.mean(sizes))))


def distance_interval(
    offset: Floats, covariance: Floats, df: float, doubt: ScatterDoubt | None, level: float
) -> tuple[float, float]:
    d = len(offset)
    if df < d or doubt is None:
        return math.nan, math.nan
    squared_radius = d * df / (df - d + 1) * special.fdtri(d, df - d + 1, level)
    low, high = distance_range(offset, squared_radius * covariance)
    distance = float(row_norms(offset[None])[0])
    if distance == 0:
        return 0.0, high
    # Far apart, the unit is less certain than the centres. The two errors are independent.
    below, above = doubt.reach(offset / distance, level)
    if low > 0:
        low = distance * math.exp(-math.hypot(math.log(distance / low), below))
    return low, distance + math.hypot(high - distance, distance * math.expm1(above))


def distance_range(centre: Floats, matrix: Floats) -> tuple[float, float]:
    """The least and greatest length of centre + matrix^½ u over ‖u‖ ≤ 1.

    Each is the optimum of its Lagrangian dual, which has one variable and no special cases.
    """
    axes, directions = np.linalg.eigh(matrix)
    unit = math.hypot(*centre, math.sqrt(max(axes[-1], 0.0)))
    if unit == 0:
        return 0.0, 0.0
    axes, squares = axes.clip(0) / unit / unit, (centre @ directions / unit) ** 2
    pulls = axes * squares

    def multiplier(gaps: Floats) -> float:
        """The least t > 0 with Σ pulls/(t + gaps)² ≤ 1, by Newton's method from below."""
        t = max(float(np.max(np.sqrt(pulls) - gaps)), 1e-100)
        for _ in range(100):
            terms = pulls / (t + gaps) ** 2
            total = float(terms.sum())
            if total <= 1 + 1e-12:
                break
            t += total * (math.sqrt(total) - 1) / float(np.sum(terms / (t + gaps)))
        return t

    near, gaps = multiplier(axes), axes[-1] - axes
    least = np.sum(near * squares / (near + axes)) - near
    far = multiplier(gaps)
    greatest = (far + axes[-1]) * (1 + np.sum(squares / (far + gaps)))
    return unit * math.sqrt(max(least, 0.0)), unit * math.sqrt(greatest)
