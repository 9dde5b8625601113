"""Samples of two groups with one centre and unequal spread, and what tests make of them."""

from dataclasses import dataclass
from functools import cache

import numpy as np

from ..inference.groups import GROUP_TESTS, bare_test
from ..inference.resampling.engine import LEVEL
from ..numerics.arrays import Floats
from ..numerics.medians import find_median
from ..runtime.work import ONE_THREAD, Work
from ..samples.design import as_grouped
from .reading import Setup
from .sketch import BOX, Sketch

SAMPLES = 200
SIZES = (10, 40)
CENTRE = BOX / 2
SPREAD = 0.6  # of the larger group
_RESAMPLES = 99
_GROUPS = np.repeat([0, 1], SIZES)


@dataclass(frozen=True)
class Samples:
    """A gap is the first group's spatial median less the second's; there is one for each sample."""

    test: str
    ratio: float  # of the smaller group's spread to the larger's
    points: Floats  # [sample, row, variable]
    pvalues: Floats
    gaps: Floats
    resampled_gaps: Floats  # after one shuffle; or one flip, for a test that flips

    @property
    def flips(self) -> bool:
        return self.test == "Q-welch"

    @property
    def found(self) -> int:
        return int((self.pvalues <= LEVEL).sum())

    def sketch(self, sample: int) -> Sketch:
        return Sketch.of(self.points[sample], _GROUPS)


def _median(rows: Floats) -> Floats:
    return find_median(rows, None, ONE_THREAD).point


def _gap(rows: Floats) -> Floats:
    return _median(rows[: SIZES[0]]) - _median(rows[SIZES[0] :])


@cache
def samples(test: str, ratio: float) -> Samples:
    """Every ratio stretches the same random numbers, so that only the spread differs."""
    rng, n = np.random.default_rng(0), len(_GROUPS)
    spreads = SPREAD * np.where(_GROUPS == 0, ratio, 1.0)[:, None]
    points = CENTRE + spreads * rng.standard_normal((SAMPLES, n, 2))
    scatter = GROUP_TESTS[test].scatter_if_taken(Setup().scatter)
    pvalues = [
        bare_test(as_grouped(rows, _GROUPS), test, scatter, _RESAMPLES, Work(seed, 1)).pvalue
        for seed, rows in enumerate(points)
    ]
    if test == "Q-welch":
        resampled = [(rows - _median(rows)) * rng.choice([-1, 1], (n, 1)) for rows in points]
    else:
        resampled = [rng.permutation(rows) for rows in points]
    gaps, resampled_gaps = (np.array([_gap(rows) for rows in it]) for it in (points, resampled))
    return Samples(test, ratio, points, np.array(pvalues), gaps, resampled_gaps)
