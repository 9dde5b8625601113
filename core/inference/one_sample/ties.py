"""Yes/no answers, counts and ratings. Their median hardly moves, so their mean is tested."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy import special

from ...numerics.arrays import Floats, column_medians, typical_sizes
from ..resampling.engine import LEVEL

_TIED_PAIRS = 1 / 15  # as in Poisson counts with a mean of 18
_LEAP = 3.0  # among many rows, one is wild if it is so many times as far out as all nearer ones
_FEW = 10  # rows; the allowances for a thinly sampled tail fade with more
_TRIALS = 4  # to a row, toward a long tail: then the law is nearly Poisson's


def heavily_tied(values: Floats) -> NDArray[np.bool_]:
    """The variables that vary, but with many equal pairs of rows, if one of them has few values.

    Were each to need few values, few rows would pick just the counts whose tail they had missed.
    """
    n, ordered = len(values), np.sort(values, axis=0)
    steps = ordered[1:] != ordered[:-1]
    distinct = 1 + steps.sum(axis=0)
    # The most equal pairs that so many values allow are those of one value with all the repeats.
    tied = (distinct > 1) & ((n - distinct + 1.0) * (n - distinct) >= _TIED_PAIRS * n * (n - 1))
    for j in np.flatnonzero(tied):
        counts = np.diff(np.flatnonzero(np.r_[True, steps[:, j], True]))
        tied[j] = counts @ (counts - 1) >= _TIED_PAIRS * n * (n - 1)
    return tied & np.any(distinct[tied] <= max(n / 2, 2))


def whole_constants(values: Floats) -> NDArray[np.bool_]:
    """They may be counts whose next value is too rare to have been seen."""
    first = values[0]
    return np.all(values == first, axis=0) & (first == first.round()) & (np.abs(first) < 1e9)


def least_gaps(values: Floats) -> Floats:
    """The least gap between each variable's values, or 1 for a constant."""
    gaps = np.diff(np.sort(values, axis=0), axis=0)
    least = np.where(gaps > 0, gaps, np.inf).min(axis=0, initial=np.inf)
    return np.where(np.isfinite(least), least, 1.0)


def _usual_range(ranges: Floats) -> float:
    """In steps. Few rows miss the tail of some variable, and the others show how long it may be."""
    ranges = np.sort(ranges[ranges > 0])
    return min(ranges[(len(ranges) - 1) // 2], 1 / _TIED_PAIRS) if len(ranges) else 1.0


def tamed(values: Floats) -> Floats:
    """Wild rows move in to the farthest of the others. A tail without a leap stays as it is, and
    so does one that is not much longer than is usual among the variables."""
    medians, steps = column_medians(values), least_gaps(values)
    distances = np.sort(np.abs(values - medians), axis=0)
    nearer = np.maximum(distances[:-1], 2 * typical_sizes(distances))
    leap = _LEAP * (1 + _FEW / len(values))  # few rows leave wide gaps in an ordinary tail

    def capped(least: Floats | float) -> Floats:
        wild = distances[1:] > leap * np.maximum(nearer, least)
        caps = np.where(wild, nearer, np.inf).min(axis=0, initial=np.inf)
        return values.clip(medians - caps, medians + caps)

    return capped(steps * _usual_range(np.ptp(capped(0), axis=0) / steps) / 2)


def _are_skewed(residuals: Floats) -> bool:
    """Whether the variables' skewnesses, squared and summed, are beyond those of normal rows."""
    n, d = residuals.shape
    if n < 3 or not d:
        return True  # nothing shows that they are not
    squares = np.mean(residuals**3, axis=0) ** 2 / np.mean(residuals**2, axis=0) ** 3
    return bool(special.chdtrc(d, squares.sum() * (n + 1) * (n + 3) / (6 * (n - 2))) < LEVEL)


@dataclass(frozen=True)
class Binomial:
    """A test of some variables' means that assumes no symmetry, as sign flips do.

    Each variable stands in as the two values that have its mean, variance and skewness, so its
    variance moves with its mean. For yes/no rows this is the exact binomial test.

    The variance of two values falls again as the mean nears the high one, and a count's does not.
    So toward a long tail a row is the sum of several such trials, with the same three moments.
    """

    places: NDArray[np.intp]  # among all the variables
    trials: Floats  # [side, variable], for points below the mean and above it; so are the next four
    low: Floats
    width: Floats  # from the low value to the high one
    count: Floats  # of trials at the high one
    step: Floats  # the least change in that count
    limits: Floats  # which a count's or a rate's mean cannot pass
    skewed: bool

    @classmethod
    def of(cls, values: Floats, places: NDArray[np.intp]) -> "Binomial":
        values = np.sort(values[:, places], axis=0)
        n, least, most, steps = len(values), values[0], values[-1], least_gaps(values)
        varied, usual = most > least, _usual_range((most - least) / steps)
        span = np.where(varied, most - least, 1.0)
        rows, gap = (values - least) / span, steps / span
        mean = rows.mean(axis=0)
        skewed = _are_skewed((rows - mean)[:, varied])
        # Few rows often miss the end of a tail, so one more row is imagined: a step beyond them,
        # or as far as gives the usual range. The more rows, the less of it they can have missed.
        reach = np.minimum(usual * gap, 1 + 2 * _FEW / n) if skewed else np.ones(len(span))
        further = np.maximum(reach - 1, gap)
        beyond = np.array([-further, 1 + further]) - mean
        unseen = varied & (skewed and not np.all((rows == 0) | (rows == 1)))  # yes/no has no tail
        variance, third = (
            (np.sum((rows - mean) ** k, axis=0) + unseen * beyond**k) / n for k in (2, 3)
        )
        lean = third / np.where(varied, variance, 1.0)
        tailward = np.outer([-1, 1], np.sum((rows - mean) ** 3, axis=0)) > 1e-9
        each = np.where(unseen & tailward, _TRIALS, 1.0)
        width = np.where(varied, np.sqrt(lean**2 + 4 * variance / each), reach)
        below = np.where(varied, each * (width - lean) / 2, 0.0)
        low = least + span * (mean - below)
        rate = np.all((values == 0) | (values == 1), axis=0) & ((most == 1) | (reach <= 1))
        limits = np.array([np.where(least >= 0, 0, -np.inf), np.where(rate, 1, np.inf)])
        count, step = n * below / width, np.where(varied, gap / width, 1.0)
        return cls(places, n * each, low, span * each * width, count, step, limits, skewed)

    def pvalues(self, point: Floats, corrected: bool = True) -> Floats:
        """Two-sided, and by default corrected for continuity."""
        rate = (point[self.places] - self.low) / self.width
        rate = np.where(self.count == 0, np.abs(rate), rate).clip(0, 1)  # a constant has no side
        (yes, no), spare = self._counts(corrected)
        above = np.where(self.count == 0, 1, special.betainc(yes, no + spare, rate))[0]
        below = special.betainc(no, yes + spare, 1 - rate)[1]
        pvalues = np.minimum(2 * np.minimum(above, below), 1)
        return np.where(self.possible(point) | (self.count[0] > 0), pvalues, 0)

    def possible(self, point: Floats) -> NDArray[np.bool_]:
        return (self.limits[0] <= point[self.places]) & (point[self.places] <= self.limits[1])

    def interval(self, level: float) -> Floats:
        """Clopper and Pearson's: where `pvalues` exceeds the level."""
        (yes, no), spare = self._counts(True)
        high = 1 - special.betaincinv(no, yes + spare, level / 2)
        low = np.where(self.count == 0, -high, special.betaincinv(yes, no + spare, level / 2))
        return self.low + self.width * np.array([low[0], high[1]])

    def _counts(self, corrected: bool) -> tuple[Floats, Floats]:
        spare = corrected * self.step
        counts = np.array([self.count, self.trials - self.count]) + (1 - spare) / 2
        return np.maximum(counts, 1e-9), spare
