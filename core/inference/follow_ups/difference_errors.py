"""How far the difference of two centres may be off: by the bootstrap, or from a fit."""

import math
from dataclasses import dataclass

import numpy as np
from scipy import special

from ...location.many_medians import median_resample_seconds, resampled_medians
from ...numerics.arrays import Floats, Integers
from ...runtime.work import Work
from ...samples.design import Grouped
from ...samples.whitening import Whitening
from ..models.contrasts import estimate_contrasts
from ..models.one_factor import group_rows
from ..models.whole_fit import WholeFit
from ..resampling.schemes import bootstrap_orders
from .within import Within

FEWEST_FOR_INTERVAL = 5  # in a group, for an interval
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


class WelchErrors:
    """Of the capped means of independent cases."""

    def __init__(self, data: Grouped, within: Within) -> None:
        assert within.fit is not None and within.fit.each is not None
        fit, sizes, unit = within.fit.each, data.groups.sizes[:, None], data.cloud.unit
        self._within, self._sizes, self._members = within, data.groups.sizes, data.members()
        weights = unit / fit.slopes / np.sqrt(sizes * (sizes - 1).clip(1))
        self._shares = fit.capped * weights[data.groups.codes]
        self._unseen = fit.unseen * unit**2 / sizes

    def of(self, a: int, b: int, level: float) -> PairErrors:
        shares, within = [self._shares[self._members[it]] for it in (a, b)], self._within
        seen = np.array([np.sum(it**2, axis=0) for it in shares])
        together = np.array([[np.sum(within.whitened(it) ** 2)] for it in shares])
        parts = np.hstack([seen + self._unseen[[a, b]], together])
        weights = (parts + 1e-300) / (parts + 1e-300).sum(axis=0)
        df = 1 / (1 / (self._sizes[[a, b]] - 1) @ weights**2)
        variances = parts[:, :-1].sum(axis=0)
        margin = special.stdtrit(df[:-1], (1 + level) / 2) * np.sqrt(variances)
        covariance = variances
        if within.whitening is not None:
            covariance = sum(it.T @ it for it in shares) + np.diag(variances - seen.sum(axis=0))
        return PairErrors(np.array([-margin, margin]), _whitened(within, covariance), float(df[-1]))


class ModelErrors:
    """Of the model's contrasts."""

    def __init__(self, fit: WholeFit, within: Within, work: Work) -> None:
        centres = group_rows(fit.layout)
        firsts, seconds = np.triu_indices(len(centres), 1)
        self._found = estimate_contrasts(fit, centres[seconds] - centres[firsts], work)
        self._within, self._places = within, np.zeros((len(centres),) * 2, np.intp)
        self._places[firsts, seconds] = np.arange(len(firsts))

    def of(self, a: int, b: int, level: float) -> PairErrors:
        found, place = self._found, self._places[a, b]
        covariance = found.variances[place]
        margin = special.stdtrit(found.df[place], (1 + level) / 2) * np.sqrt(covariance)
        if self._within.whitening is not None and found.covariances is not None:
            covariance = found.covariances[place]
        df = float(np.nan_to_num(found.joint_df[place]))
        return PairErrors(np.array([-margin, margin]), _whitened(self._within, covariance), df)


def _whitened(within: Within, covariance: Floats) -> Floats:
    """A matrix, or only its diagonal."""
    return within.whitened(within.whitened(covariance).T)


def bootstrap_cost(data: Grouped, count: int) -> float:
    return count * median_resample_seconds(
        int(data.groups.sizes.clip(max=MOST_ROWS_DRAWN).sum()), data.cloud.d
    )


def _bootstrap_errors(
    data: Grouped, whitening: Whitening, centres: Floats, count: int, work: Work
) -> Floats:
    """errors[group, resample]: how far the whitened median moves, with the whitening held fixed."""
    members, d = data.members(), data.cloud.d
    errors = np.zeros((len(members), count, d))

    def resample(group: int) -> None:
        rows = whitening.about(centres[group]).apply(data.cloud.values[members[group]])
        drawn, first = min(len(rows), MOST_ROWS_DRAWN), group * _STREAMS_EACH

        def chunk(start: int, stop: int) -> None:
            orders = bootstrap_orders(len(rows), drawn, work.seed, first + start, first + stop)
            medians = resampled_medians(rows, orders, np.array([0, drawn]), np.zeros(d))
            errors[group, start:stop] = medians[:, 0] * math.sqrt(drawn / len(rows))

        step = work.part(group / len(members), (group + 1) / len(members))
        step.fill(chunk, count, median_resample_seconds(drawn, d))

    for group in np.flatnonzero(data.groups.sizes >= FEWEST_FOR_INTERVAL).tolist():
        resample(group)
    return errors


def _degrees_of_freedom(covariances: Floats, sizes: Integers) -> float:
    """Those of the sum of two covariances, as Welch's are of two variances."""
    total = covariances.sum(axis=0)
    if not total.trace() > 0:
        return float(sizes.sum() - 2)
    matrices = np.array([total, *covariances]) / total.trace()
    whole, *parts = np.trace(matrices, axis1=1, axis2=2) ** 2 + (matrices**2).sum(axis=(1, 2))
    return float(whole / np.sum(np.array(parts) / (sizes - 1)))
