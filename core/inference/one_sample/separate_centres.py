"""Each variable's own centre. It exists for any rows, and does not depend on the units."""

from dataclasses import dataclass

import numpy as np
from scipy import special

from ...numerics.arrays import Floats, column_medians, unit_columns
from ...samples.cloud import Cloud
from .capping import (
    CAPPED_MEAN,
    HUBER_MEAN,
    MEAN,
    MEDIAN,
    balance,
    centre_name,
    huber_caps,
    tie_caps,
)
from .estimates import CentreEstimate, reach
from .looks import over_variables
from .skew import is_skewed
from .ties import Binomial, heavily_tied, least_gaps, tamed, whole_constants


@dataclass(frozen=True)
class SeparateCentres:
    name: str
    location: Floats
    values: Floats
    caps: Floats  # infinite for a mean
    spread: Floats
    rule: str  # the centre of the variables that are not heavily tied
    binomial: Binomial | None  # for those that are

    def scores(self, point: Floats) -> Floats:
        offsets, caps = self.values - point, self.caps
        if self.rule == HUBER_MEAN:
            # No flip changes the distances from the point. A cap that ignored them would favour
            # the rows as they are, wherever a variable is narrow by chance.
            caps = np.maximum(caps, 2 * column_medians(np.abs(offsets)))
        return np.where(np.isinf(caps), offsets, _pulls(offsets, caps))

    def estimates(self) -> CentreEstimate:
        n, by_signs = len(self.values), np.isfinite(self.caps) & (self.rule == MEDIAN)

        def tail(z: Floats) -> Floats:
            above = np.minimum(n + z * np.sqrt(n), 2 * n) / 2  # continued between the counts
            signs = np.minimum(2 * special.betainc(above, n - above + 1, 0.5), 1)
            student = special.betainc(max(n - 1, 1) / 2, 0.5, np.maximum(1 - z * z / n, 0))
            return np.where(by_signs, signs, student)

        def critical(p: float) -> Floats:
            most = np.sum(special.bdtrc(np.arange(n), n, 0.5) > p / 2) if by_signs.any() else 0
            student = np.sqrt(n * (1 - special.betaincinv(max(n - 1, 1) / 2, 0.5, p)))
            return np.where(by_signs, (2 * most - n + 0.5) / np.sqrt(n), student)

        def z(point: Floats) -> Floats:
            return unit_columns(self.scores(point)).sum(axis=0)

        return CentreEstimate(
            self.name, self.location, self.spread, z, tail, critical, self.binomial, self.scores
        )


def _pulls(offsets: Floats, caps: Floats) -> Floats:
    return offsets / np.maximum(np.abs(offsets), np.maximum(caps, 1e-300))


def separate_centres(cloud: Cloud) -> SeparateCentres:
    values, medians = cloud.values, column_medians(cloud.values)
    offsets = values - medians
    huber = huber_caps(np.abs(offsets), 1)
    tied = tie_caps(np.abs(offsets), huber)
    means = heavily_tied(values)
    caps, shifts, varied = huber, np.zeros_like(huber), (huber > 0) & ~means
    if varied.any():
        rows = offsets[:, varied, None]
        shifts[varied] = balance(rows, huber[varied], np.zeros((1, 1)))[:, 0]
        if is_skewed(rows - shifts[varied, None], huber[varied], over_variables):
            # Half the least gap makes a score continuous in the point, and moves no median.
            caps = np.minimum(np.maximum(tied, least_gaps(offsets) / 2), huber)
            shifts = _interpolated(offsets, np.where(means, 0, tied))
    name = rule = centre_name(caps[~means], huber[~means], tied[~means])
    location, places = medians + shifts, np.flatnonzero(means | whole_constants(values))
    if means.any():
        values = values.copy()
        values[:, means] = tamed(values[:, means])
        location[means] += np.mean(values[:, means] - medians[means], axis=0)
    if len(places):
        mean = MEAN if np.array_equal(values, cloud.values) else CAPPED_MEAN
        if not varied.any():
            name = mean
        elif means.any() and rule != HUBER_MEAN:  # a mean is Huber's, with a wide cap
            name = f"{rule} (or the {mean}, where heavily tied)"
    binomial = Binomial.of(values, places) if len(places) else None
    caps = np.where(means, np.inf, caps)
    return SeparateCentres(name, location, values, caps, huber, rule, binomial)


def _interpolated(offsets: Floats, caps: Floats) -> Floats:
    """How far from the median the pulls balance."""
    if not caps.any():
        return caps
    side = np.sign(_pulls(offsets, caps).sum(axis=0))
    return reach(
        lambda at: side * _pulls(offsets - at, caps).sum(axis=0) > 0, 0 * caps, side * caps
    )
