"""How far the difference of two centres may be off: by the bootstrap, or from a fit."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from itertools import combinations

import numpy as np
from scipy import special

from ...location.many_medians import median_resample_seconds, resampled_medians
from ...numerics.arrays import Floats, Integers
from ...runtime.work import Work
from ...samples.design import Grouped
from ..models.contrasts import estimate_contrasts
from ..models.one_factor import difference_rows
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


Errors = Callable[[int, int], PairErrors]  # from a group's code, and a higher one


def median_errors(data: Grouped, within: Within, count: int, level: float, work: Work) -> Errors:
    """From resampling the cases of each group, with the whitening held fixed."""
    whitening, members, errors = within.whitening, data.members(), []
    assert whitening is not None
    for group, step in work.each(range(len(members))):
        rows = whitening.about(within.fit.centres[group]).apply(data.cloud.values[members[group]])
        errors.append(_bootstrap_errors(rows, group * _STREAMS_EACH, count, step))
    covariances = np.array([np.atleast_2d(np.cov(each, rowvar=False)) for each in errors])
    sizes = data.groups.sizes

    def of_pair(a: int, b: int) -> PairErrors:
        df = _degrees_of_freedom(covariances[[a, b]], sizes[[a, b]])
        # Percentiles are too close together in small groups, as z is beside t.
        tail = special.ndtr(special.stdtrit(df, (1 - level) / 2))
        reach = np.quantile((errors[b] - errors[a]) @ whitening.backward, [tail, 1 - tail], axis=0)
        return PairErrors(reach, covariances[a] + covariances[b], df)

    return of_pair


def welch_errors(data: Grouped, within: Within, level: float) -> Errors:
    """Of the capped means of independent cases."""
    fit, sizes, unit = within.fit.each, data.groups.sizes[:, None], data.cloud.unit
    assert fit is not None
    weights = unit / fit.slopes / np.sqrt(sizes * (sizes - 1).clip(1))
    shares = [fit.capped[rows] * own for rows, own in zip(data.members(), weights, strict=True)]
    seen = np.array([np.sum(it**2, axis=0) for it in shares])
    together = [[np.sum(within.whitened(it) ** 2)] for it in shares]
    parts = np.hstack([seen + fit.unseen * unit**2 / sizes, together])  # last, all the variables'

    def of_pair(a: int, b: int) -> PairErrors:
        both = parts[[a, b]] + 1e-300
        df = 1 / (1 / (sizes[[a, b], 0] - 1) @ (both / both.sum(axis=0)) ** 2)
        covariance = variances = (parts[a] + parts[b])[:-1]
        if within.whitening is not None:
            unseen = np.diag(variances - (seen[a] + seen[b]))
            covariance = shares[a].T @ shares[a] + shares[b].T @ shares[b] + unseen
        margin = special.stdtrit(df[:-1], (1 + level) / 2) * np.sqrt(variances)
        return _symmetric(within, margin, covariance, df[-1])

    return of_pair


def model_errors(fit: WholeFit, within: Within, level: float, work: Work) -> Errors:
    """Of the model's contrasts."""
    pairs = list(combinations(range(len(fit.layout.design.groups.names)), 2))
    found = estimate_contrasts(fit, difference_rows(fit.layout, pairs), work)
    places, margins = {pair: place for place, pair in enumerate(pairs)}, found.margins(level)
    covariances = found.covariances
    if within.whitening is None or covariances is None:
        covariances = found.variances

    def of_pair(a: int, b: int) -> PairErrors:
        place = places[a, b]
        df = np.nan_to_num(found.joint_df[place])
        return _symmetric(within, margins[place], covariances[place], df)

    return of_pair


def _symmetric(within: Within, margin: Floats, covariance: Floats, df: float) -> PairErrors:
    """The covariance is a matrix, or only its diagonal."""
    whitened = within.whitened(within.whitened(covariance).T)
    return PairErrors(np.array([-margin, margin]), whitened, float(df))


def bootstrap_cost(data: Grouped, count: int) -> float:
    drawn = int(data.groups.sizes.clip(max=MOST_ROWS_DRAWN).sum())
    return count * median_resample_seconds(drawn, data.cloud.d)


def _bootstrap_errors(rows: Floats, stream: int, count: int, work: Work) -> Floats:
    """How far the median of whitened rows moves from 0 in each resample."""
    n, d = rows.shape
    errors, drawn = np.zeros((count, d)), min(n, MOST_ROWS_DRAWN)

    def chunk(start: int, stop: int) -> None:
        orders = bootstrap_orders(n, drawn, work.seed, stream + start, stream + stop)
        medians = resampled_medians(rows, orders, np.array([0, drawn]), np.zeros(d))
        errors[start:stop] = medians[:, 0] * math.sqrt(drawn / n)

    if n >= FEWEST_FOR_INTERVAL:
        work.fill(chunk, count, median_resample_seconds(drawn, d))
    return errors


def _degrees_of_freedom(covariances: Floats, sizes: Integers) -> float:
    """Those of the sum of two covariances, as Welch's are of two variances."""
    total = covariances.sum(axis=0)
    if not total.trace() > 0:
        return float(sizes.sum() - 2)
    matrices = np.array([total, *covariances]) / total.trace()
    whole, *parts = np.trace(matrices, axis1=1, axis2=2) ** 2 + (matrices**2).sum(axis=(1, 2))
    return float(whole / np.sum(np.array(parts) / (sizes - 1)))
