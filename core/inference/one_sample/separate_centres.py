"""Each variable's own centre. It exists for any rows, and does not depend on the units."""

from dataclasses import dataclass

import numpy as np
from scipy import special

from ...numerics.arrays import Floats, column_medians
from ...samples.cloud import Cloud
from .capping import HUBER_MEAN, MEDIAN, balance, centre_name, huber_caps, tie_caps
from .estimates import Estimates, reach
from .looks import over_variables, unit_columns
from .skew import is_skewed


@dataclass(frozen=True)
class SeparateCentres:
    name: str
    location: Floats
    values: Floats
    caps: Floats
    spread: Floats

    def scores(self, point: Floats) -> Floats:
        offsets = self.values - point
        if self.name != HUBER_MEAN:
            return _pulls(offsets, self.caps)
        # No flip changes the distances from the point. A cap that ignored them would favour the
        # rows as they are, wherever a variable is narrow by chance.
        return _pulls(offsets, np.maximum(self.caps, 2 * column_medians(np.abs(offsets))))

    def estimates(self) -> Estimates:
        n = len(self.values)

        def tail(z: Floats) -> Floats:
            if self.name == MEDIAN:  # the sign test, continued between the counts
                above = np.minimum(n + z * np.sqrt(n), 2 * n) / 2
                return np.minimum(2 * special.betainc(above, n - above + 1, 0.5), 1)
            return special.betainc(max(n - 1, 1) / 2, 0.5, np.maximum(1 - z * z / n, 0))  # Student

        def critical(p: float) -> float:
            if self.name == MEDIAN:
                most = np.sum(special.bdtrc(np.arange(n), n, 0.5) > p / 2)
                return float((2 * most - n + 0.5) / np.sqrt(n))
            return float(np.sqrt(n * (1 - special.betaincinv(max(n - 1, 1) / 2, 0.5, p))))

        def z(point: Floats) -> Floats:
            return unit_columns(self.scores(point)).sum(axis=0)

        return Estimates(self.name, self.location, self.spread, z, tail, critical)


def _pulls(offsets: Floats, caps: Floats) -> Floats:
    return offsets / np.maximum(np.abs(offsets), np.maximum(caps, 1e-300))


def separate_centres(cloud: Cloud) -> SeparateCentres:
    values, medians = cloud.values, column_medians(cloud.values)
    offsets = values - medians
    huber = huber_caps(np.abs(offsets), 1)
    tied = tie_caps(np.abs(offsets), huber)
    caps, shifts, varied = huber, np.zeros_like(huber), huber > 0
    if varied.any():
        rows = offsets[:, varied, None]
        shifts[varied] = balance(rows, huber[varied], np.zeros((1, 1)))[:, 0]
        if is_skewed(rows - shifts[varied, None], huber[varied], over_variables):
            # Half the least gap makes a score continuous in the point, and moves no median.
            gaps = np.diff(np.sort(offsets, axis=0), axis=0)
            caps = np.minimum(np.maximum(tied, np.where(gaps > 0, gaps, np.inf).min(0) / 2), huber)
            shifts = _interpolated(offsets, tied)
    return SeparateCentres(centre_name(caps, huber, tied), medians + shifts, values, caps, huber)


def _interpolated(offsets: Floats, caps: Floats) -> Floats:
    """How far from the median the pulls balance."""
    if not caps.any():
        return caps
    side = np.sign(_pulls(offsets, caps).sum(axis=0))
    return reach(
        lambda at: side * _pulls(offsets - at, caps).sum(axis=0) > 0, 0 * caps, side * caps
    )
