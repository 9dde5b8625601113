"""The test of some design columns where the variables cannot be whitened together.

Each variable has the share of its scores that the columns explain. The sum of those shares sees
many small effects, and the largest one large effect. Flips allow for unequal spread but not for
skew, and permutations for skew but not for unequal spread, so both must agree.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any
from weakref import WeakKeyDictionary

import numpy as np
import pandas as pd

from ...numerics.arrays import Floats, Integers
from ...numerics.reference_laws import ChiSquared
from ...results import TestResult
from ...runtime.kernel import vector_kernel
from ...runtime.work import Work
from ...samples.cloud import WILD, Cloud
from ..resampling.engine import ReadyTest, Statistic
from ..resampling.schemes import Relabellings, Scheme, SignFlips
from ..resampling.tally import Tally
from .by_label import less_means, means_by
from .layout import Stratum, basis, triangle
from .variable_fit import weighted_scores

FLIPS_FOR_NO_LAW = 999  # where a large-sample p was asked for
_TIED = 2e-5  # of a share: well above the rounding of single precision
_VARIABLES_A_UNIT = 4  # at which the weights even out half of the spread
_MOST_WEIGHT = 4.0  # times the usual unit's
_MOST_REWEIGHTINGS = 30

_Tested = tuple[TestResult, Floats]  # with the variables' own p, and their adjusted p


@dataclass(frozen=True, eq=False)
class _Scored:
    """The rows are weighted, z is orthonormal, and each variable's scores have the length 1."""

    x: Floats  # as in the design: not weighted
    z: Floats
    weights: Floats
    scores: Floats
    rough: Floats  # the scores in single precision, which halves the time of a resample
    units: Integers

    def sums(self, columns: Floats, scores: Floats) -> Floats:
        """From [resample, column, row] to [resample, column, variable]. Each resample's columns
        are made orthonormal after z, so that its shares have the law of the observed ones."""
        count, k, n = columns.shape
        flat = columns.reshape(-1, n)
        columns = (flat - flat @ self.z @ self.z.T).reshape(count, k, n)
        gram = columns @ columns.transpose(0, 2, 1) + 1e-10 * n * np.eye(k)
        columns = np.linalg.inv(np.linalg.cholesky(gram)) @ columns
        return (columns.reshape(-1, n).astype(scores.dtype) @ scores).reshape(count, k, -1)


# The checks of a covariate test one set of columns after another, all after the same z.
_last_scored: WeakKeyDictionary[Stratum, tuple[tuple[bool, bytes], _Scored]] = WeakKeyDictionary()


def variable_test(
    stratum: Stratum,
    x: Floats,
    z: Floats,
    scores: str,
    n_resamples: int,
    work: Work,
    enough: float = 1.0,
) -> TestResult:
    """x is orthogonal to z, and both are centred as the stratum's matrix is. The table
    "variables" has each variable's own p, and that adjusted for their number. If the flips' p is
    above `enough`, no permutations follow, which could only raise it."""
    scores = stratum.scores_for(scores)
    scored = _scored(stratum, x, z, scores != "identity", work.part(0, 0.2))
    cloud, weighted = stratum.cloud, scored.x * scored.weights[:, None]
    own = (weighted - scored.z @ (scored.z.T @ weighted)).T
    observed = np.sum(scored.sums(own[None], scored.scores)[0] ** 2, axis=0)
    observed = (observed * (1 - _TIED) - _TIED**2).clip(0)

    def run(scheme: Scheme, columns: Callable[[Any], Floats], step: Work) -> _Tested:
        tally, count = Tally(), n_resamples or FLIPS_FOR_NO_LAW

        def resample(batch: Any) -> Floats:
            both, reached = _looks(scored.sums(columns(batch), scored.rough), observed)
            tally.add(both[:, 1], reached)
            return both

        prepared = Statistic(
            np.nan,  # until the resamples give its scale
            resample,
            resample_seconds(len(scored.x), cloud.d, x.shape[1], z.shape[1]),
            cells_each=x.shape[1] * (cloud.d + 3 * len(scored.x)),
        )
        law = ChiSquared(x.shape[1] * cloud.d)
        ready = ReadyTest(scores, cloud, prepared, scheme, law, {}, None, "these", stratum.flipped)
        both = np.vstack([[observed.sum(), observed.max()], ready.resampled(count, step, (2,))])
        every = both[1:] if ready.enumerates(count) else both  # the data's own once, so p is exact
        larger = np.max((both - every.mean(axis=0)) / every.std(axis=0).clip(1e-6), axis=1)
        test = ready.amended(statistic=float(larger[0])).judged(larger[1:], count, step.seed)
        return test, tally.pvalues(test, observed)

    flips = SignFlips(int(scored.units.max()) + 1)
    flipped = run(flips, lambda signs: signs[:, None, scored.units] * own, work.part(0.2, 0.6))
    if flips.n < len(scored.units) or flipped[0].pvalue > enough:
        return _agreed(flipped)
    cells = np.unique(scored.x.round(9), axis=0, return_inverse=True)[1].ravel()
    # A factor's columns tell every pair of cells apart alike, and a covariate's do not.
    orders = Relabellings(cells, alike=cells.max() == x.shape[1])
    ordered = scored.x[orders.observed].T

    def permuted(batch: Integers) -> Floats:
        places = np.empty_like(batch)
        np.put_along_axis(places, batch, np.arange(flips.n), axis=1)
        return ordered[:, places].transpose(1, 0, 2) * scored.weights

    return _agreed(flipped, run(orders, permuted, work.part(0.6, 1)))


def resample_seconds(n: int, d: int, k: int, p: int) -> float:
    return 1e-6 + k * (1.5e-9 * d + n * (1.2e-8 + 5e-11 * (d + 2 * p + 2 * k)))


def _agreed(*found: _Tested) -> TestResult:
    """The larger p of the flips and any permutations, also for each variable."""
    tests = [test for test, _ in found]
    larger = max(tests, key=lambda it: it.pvalue)
    coarser = max(tests, key=lambda it: it.pvalue_min or 0)
    flipped, (own, adjusted) = tests[0], np.max([each for _, each in found], axis=0)
    table = pd.DataFrame({"variable": flipped.columns, "pvalue": own, "pvalue_adjusted": adjusted})
    return replace(
        coarser,
        statistic=flipped.statistic,
        null_distribution=flipped.null_distribution,
        pvalue=larger.pvalue,
        pvalue_interval=larger.pvalue_interval,
        tables={"variables": table},
    )


@vector_kernel
def _looks(sums: Floats, observed: Floats) -> tuple[Floats, Floats]:
    """Each resample's sum and largest of the shares; how often each observed one is reached."""
    count, k, d = sums.shape
    both, reached, shares = np.zeros((count, 2)), np.zeros(d), np.empty(d)
    bits = shares.view(np.int64)  # in the same order, and their maximum vectorises
    for b in range(count):
        shares[:] = 0.0
        for column in range(k):
            for j in range(d):
                shares[j] += sums[b, column, j] ** 2
        total, largest = 0.0, 0
        for j in range(d):
            total += shares[j]
            largest = max(largest, bits[j])
            reached[j] += shares[j] >= observed[j]
        both[b, 0], both[b, 1] = total, np.int64(largest).view(np.float64)
    return both, reached


def _scored(stratum: Stratum, x: Floats, z: Floats, robust: bool, work: Work) -> _Scored:
    cloud, absorbed, units = stratum.cloud, stratum.absorbed, stratum.unit_codes
    if stratum.units is not None and absorbed is None and not stratum.decorrelated:
        # A question between subjects is one about their means, which can also be permuted.
        means = means_by(units, np.hstack([x, z]))
        own, others = means[:, : x.shape[1]], means[:, x.shape[1] :]
        others = others @ basis(triangle(others))
        own = own - others @ (others.T @ own / len(own))
        if np.linalg.eigvalsh(own.T @ own / len(own))[0] > 0.25:
            cloud = Cloud(means_by(units, cloud.standardised), cloud.columns)
            x, z, units = own, others, np.arange(len(own))
    key, last = (robust, z.tobytes()), _last_scored.get(stratum)
    if last is not None and last[0] == key:
        return replace(last[1], x=x)
    weights = _evening(cloud, z, absorbed, units)[units]
    scores = weighted_scores(cloud, z, absorbed, weights, robust, work)
    lengths = np.sqrt(np.einsum("ij,ij->j", scores, scores))
    scores /= np.where(lengths > cloud.resolution * np.sqrt(cloud.n), lengths, np.inf)
    z = np.linalg.qr(z * weights[:, None])[0]
    scored = _Scored(x, z, weights, scores, scores.astype(np.float32), units)
    _last_scored[stratum] = key, scored
    return scored


def _evening(cloud: Cloud, z: Floats, absorbed: Integers | None, units: Integers) -> Floats:
    """For each unit, the weight that makes its residuals as large as the others'.

    Unequal spread biases each variable's share a little, and a sum over thousands by much. But
    many variables also show each unit's spread precisely. With fewer the bias is small, and the
    weights would be noise.
    """
    sizes = np.bincount(units)
    weights = np.ones(len(sizes))
    if cloud.d == 1:
        return weights
    free = sizes - (absorbed is not None)
    rows = less_means(absorbed, cloud.standardised.clip(-(WILD**2), WILD**2))
    for _ in range(_MOST_REWEIGHTINGS):
        each = weights[units, None]
        fit = np.linalg.qr(z * each)[0]
        squares = rows * each
        squares -= fit @ (fit.T @ squares)
        np.square(squares, out=squares)
        shares = np.bincount(units, squares @ (1 / squares.sum(axis=0).clip(1e-18)))
        spreads = shares / (free - np.bincount(units, np.sum(fit**2, axis=1))).clip(1e-6)
        if not spreads.mean() > 1e-6:
            break
        new = weights / np.sqrt(spreads.clip(1e-3 * spreads.mean()))
        new = np.minimum(new / np.median(new), _MOST_WEIGHT)
        weights, change = new, np.abs(np.log(new / weights)).max()
        if change < 0.02:
            break
    return weights ** (cloud.d / (cloud.d + _VARIABLES_A_UNIT * len(sizes)))
