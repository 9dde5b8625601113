"""How far the difference of two centres may be off: by the bootstrap, or by units' residuals."""

import math
from dataclasses import dataclass

import numpy as np
from scipy import special

from ...location.many_medians import resampled_medians, seconds_each
from ...numerics.arrays import Floats, Integers, row_norms
from ...runtime.work import Work
from ...samples.design import Grouped
from ...samples.whitening import Whitening
from ..resampling.schemes import bootstrap_orders
from .layout import adder
from .within import Within

FEWEST_UNITS = 5  # in a group, for an interval
MOST_ROWS_DRAWN = 5_000
_STREAMS_EACH = 2**32  # every group has its own random numbers


@dataclass(frozen=True)
class PairErrors:
    reach: Floats  # [end, variable]: from the difference to the ends of its interval
    covariance: Floats  # whitened; only its diagonal where there is no whitening
    df: float


class MedianErrors:
    """From resampling the cases of each group."""

    def __init__(self, data: Grouped, within: Within, count: int, work: Work) -> None:
        assert within.whitening is not None
        self._backward, self._sizes = within.whitening.backward, data.groups.sizes
        self._errors = _bootstrap_errors(data, within.whitening, within.centres, count, work)
        self._covariances = np.array(
            [np.atleast_2d(np.cov(each, rowvar=False)) for each in self._errors]
        )

    def of(self, a: int, b: int, level: float) -> PairErrors:
        covariances = self._covariances[[a, b]]
        df = _degrees_of_freedom(covariances, self._sizes[[a, b]])
        # Percentiles are too close together in small groups, as z is beside t.
        tail = special.ndtr(special.stdtrit(df, (1 - level) / 2))
        moves = (self._errors[b] - self._errors[a]) @ self._backward
        return PairErrors(np.quantile(moves, [tail, 1 - tail], axis=0), covariances.sum(axis=0), df)


class FitErrors:
    """From each independent unit's share in the difference. Where nothing is capped, this gives
    Welch's interval for two groups, and the paired t interval for pairs."""

    def __init__(self, within: Within) -> None:
        assert within.fit is not None
        self._within, self._layout, groups = within, within.fit.layout, within.fit.layout.groups
        self._scales = np.where(within.scales > 0, within.scales, 1.0)
        residuals = within.fit.capped / within.fit.slopes[groups.codes] / self._scales
        self._residuals, self._widening = self._layout.widened_by_unit(residuals)
        lengths = row_norms(within.whitened(self._residuals * self._scales))
        squares = np.column_stack([self._residuals, lengths]) ** 2
        self._variances = adder(groups.codes) @ squares / groups.sizes[:, None]

    def of(self, a: int, b: int, level: float) -> PairErrors:
        cases, weights = self._layout.contrast(a, b)
        units, codes = np.unique(self._layout.units[cases], return_inverse=True)
        add, weights = adder(codes), weights[:, None]
        shares = add @ (weights * self._residuals[cases]) * self._scales
        # Satterthwaite's degrees of freedom, for each variable and then for all together.
        parts = add @ (weights**2 * self._variances[self._layout.groups.codes[cases]]) + 1e-100
        df = parts.sum(axis=0) ** 2 / (self._widening[units].clip(1) ** 2 @ parts**2)
        df = df.clip(1)
        margin = special.stdtrit(df[:-1], (1 + level) / 2) * np.sqrt(np.sum(shares**2, axis=0))
        whitened = self._within.whitened(shares)
        wide = self._within.whitening is None
        covariance = np.sum(whitened**2, axis=0) if wide else whitened.T @ whitened
        return PairErrors(np.array([-margin, margin]), covariance, float(df[-1]))


def bootstrap_cost(data: Grouped, count: int) -> float:
    return count * seconds_each(
        int(data.groups.sizes.clip(max=MOST_ROWS_DRAWN).sum()), data.cloud.d
    )


def _bootstrap_errors(
    data: Grouped, whitening: Whitening, centres: Floats, count: int, work: Work
) -> Floats:
    """errors[group, resample]: how far the whitened median moves, with the whitening held fixed."""
    members, d = data.members(), data.cloud.d
    errors = np.zeros((len(members), count, d))

    def fill(group: int) -> None:
        rows = whitening.about(centres[group]).apply(data.cloud.values[members[group]])
        drawn, first = min(len(rows), MOST_ROWS_DRAWN), group * _STREAMS_EACH

        def chunk(start: int, stop: int) -> None:
            orders = bootstrap_orders(len(rows), drawn, work.seed, first + start, first + stop)
            medians = resampled_medians(rows, orders, np.array([0, drawn]), np.zeros(d))
            errors[group, start:stop] = medians[:, 0] * math.sqrt(drawn / len(rows))

        step = work.part(group / len(members), (group + 1) / len(members))
        for _ in step.chunks(chunk, count, seconds_each(drawn, d)):
            pass

    for group in np.flatnonzero(data.groups.sizes >= FEWEST_UNITS).tolist():
        fill(group)
    return errors


def _degrees_of_freedom(covariances: Floats, sizes: Integers) -> float:
    """Those of the sum of two covariances, as Welch's are of two variances."""
    total = covariances.sum(axis=0)
    if not total.trace() > 0:
        return float(sizes.sum() - 2)
    matrices = np.array([total, *covariances]) / total.trace()
    whole, *parts = np.trace(matrices, axis1=1, axis2=2) ** 2 + (matrices**2).sum(axis=(1, 2))
    return float(whole / np.sum(np.array(parts) / (sizes - 1)))
