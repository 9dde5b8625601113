"""The reweighted minimum covariance determinant. scikit-learn seeks the tightest half."""

import itertools
import math
import threading
import warnings

import numpy as np
from scipy import special

from .. import citations
from ..errors import InputError
from ..methods import AFFINE_BY_ROW_INDEX
from ..numerics.arrays import Floats, Integers, row_norms
from ..numerics.subsets import all_subsets
from ..runtime.work import Work
from ..samples.cloud import Cloud
from ..samples.whitening import Whitening
from . import s_estimator
from .calibration import variance_share
from .covariance import moment_whitening
from .exact_fit import refuse_exact_fit, refuse_flattened, rough_whitening
from .record import ScatterFit, ScatterMethod

NAME = "The minimum covariance determinant"
KEPT_SHARE = 0.975
_FARTHEST = 1e4
_MOST_ROWS_SEARCHED = 3_000
_MOST_HALVES = 5_000
_MOST_CELLS = 2_000_000
_thread = threading.local()


class _InThisThread(type):
    def __subclasscheck__(cls, category: type) -> bool:
        return getattr(_thread, "searching", False)


class _DuringSearch(Warning, metaclass=_InThisThread):
    """Matches any warning of a thread that is in the search, and no other.

    Warning filters are global, so `catch_warnings` would silence every other thread too.
    """


def fit(cloud: Cloud, work: Work) -> ScatterFit:
    """In few rows the reweighting drops far more than it allows for, so the size is corrected."""
    found = uncorrected_fit(cloud, work)
    factor = 1 / math.sqrt(variance_share("mcd", cloud.n, cloud.d))
    return ScatterFit(found.whitening.scaled(factor), found.centre)


def uncorrected_fit(cloud: Cloud, work: Work) -> ScatterFit:
    n, d = cloud.n, cloud.d
    if n * d * max(1, d / 10) > _MOST_CELLS:
        raise InputError(
            f"{NAME} is limited to {int(_MOST_CELLS / d / max(1, d / 10)):,} rows of {d} "
            "variables. Choose the S-estimator, which resists as many outliers."
        )
    half = math.ceil((n + d + 1) / 2)
    refuse_exact_fit(cloud, half, NAME, work.part(0, 0))
    if d == 1:
        support = _tightest_run(cloud.standardised[:, 0], half)
    elif n < 250 and math.comb(n, half) <= _MOST_HALVES:
        support = _tightest_of_all(cloud.standardised, half)
    else:
        support = _tightest_half(cloud, half, work)
    centre, forward = _moments(cloud, support, half / n)
    squares = row_norms((cloud.standardised - centre) @ forward) ** 2
    kept = np.flatnonzero(squares < special.chdtri(d, 1 - KEPT_SHARE))
    centre, forward = _moments(cloud, kept, KEPT_SHARE)
    return ScatterFit(
        Whitening.from_standardised(cloud, forward), cloud.centre + centre * cloud.unit
    )


def _moments(cloud: Cloud, support: Integers, share: float) -> tuple[Floats, Floats]:
    """The centre and whitening of some rows, taken as the inner `share` of a normal cloud."""
    d = cloud.d
    centre = cloud.standardised[support].mean(axis=0)
    offsets = cloud.standardised[support] - centre
    _, spreads, axes = np.linalg.svd(offsets / math.sqrt(len(offsets)), full_matrices=False)
    if not spreads[-1] > cloud.resolution * min(1, spreads[0] + (d == 1)):
        raise refuse_flattened(cloud, axes[-1:].T, centre, NAME)
    shrunk = special.chdtr(d + 2, special.chdtri(d, 1 - share)) / share
    return centre, moment_whitening(offsets, len(offsets) * shrunk)


def _tightest_run(values: Floats, length: int) -> Integers:
    """For one variable the answer is a run of the sorted values. (scikit-learn only nears it.)"""
    order = np.argsort(values, kind="stable")
    count = len(values) - length + 1
    # Every run holds the middle value. Sums go outward from it, so that no wild value swamps them.
    ordered = values[order] - values[order[count - 1]]

    def run_sums(terms: Floats) -> Floats:
        below = np.cumsum(terms[:count][::-1])[::-1]
        return below + np.cumsum(terms[count - 1 :])[length - count :]

    squares = run_sums(ordered**2) - run_sums(ordered) ** 2 / length
    best = np.flatnonzero(squares <= squares.min() + 1e-9 * abs(squares.min()))
    # Between equally tight runs the row order decides, which no change of units can alter.
    in_order = np.unique(values, return_index=True, return_inverse=True)
    first_rows = in_order[1][in_order[2]][order].astype(float)
    first_rows -= first_rows[count - 1]
    sums = run_sums(first_rows)[best]
    start, *others = best[sums == sums.min()]
    for other in others:  # of equal sums, the run with the earliest row that the other lacks
        if first_rows[start + length : other + length].min() < first_rows[start:other].min():
            start = other
    return order[start : start + length]


def _tightest_of_all(rows: Floats, half: int) -> Integers:
    subsets = all_subsets(len(rows), half, 0, math.comb(len(rows), half))
    offsets = rows[subsets] - rows[subsets].mean(axis=1, keepdims=True)
    factors = np.asarray(np.linalg.qr(offsets, mode="r"))
    volumes = np.abs(factors.diagonal(axis1=1, axis2=2).prod(axis=1))
    return subsets[np.argmax(volumes <= volumes.min() * (1 + 1e-9))]  # of equals, the first


def _tightest_half(cloud: Cloud, half: int, work: Work) -> Integers:
    """The better of scikit-learn's half and the one that the S-estimator leads to.

    scikit-learn starts from random halves, which all straddle a large cluster of outliers.
    """
    starts = []
    try:
        robust = s_estimator.fit(cloud, work.part(0, 0.2), **s_estimator.METHOD.settings({}))
        assert robust.centre is not None
        rows = robust.whitening.about(robust.centre).apply(cloud.values)
        starts.append(np.argsort(row_norms(rows), kind="stable")[:half])
    except InputError:  # it ceases to exist with slightly fewer rows on a plane
        rows = cloud.standardised @ rough_whitening(cloud)
    # Wild rows get no weight either way, but scikit-learn takes a half with one for a flat half.
    rows *= (_FARTHEST / np.maximum(row_norms(rows), _FARTHEST))[:, None]
    searched = np.arange(cloud.n)
    if cloud.n > _MOST_ROWS_SEARCHED:
        searched = np.random.default_rng(work.seed).choice(searched, _MOST_ROWS_SEARCHED, False)
    starts.insert(0, searched[_search(rows[searched], work.part(0.2, 0.9))])
    found = [_concentrate(cloud, start, half, work.part(0.9, 1)) for start in starts]
    return found[-1][1] if found[-1][0] < found[0][0] - 1e-9 else found[0][1]


def _concentrate(cloud: Cloud, support: Integers, half: int, work: Work) -> tuple[float, Integers]:
    """Take the half nearest to the last, while that is tighter. Returns its log volume too."""
    volume, best = math.inf, support
    for step in range(200):
        centre, forward = _moments(cloud, support, half / cloud.n)
        if len(support) == half:
            latest = -float(np.linalg.slogdet(forward)[1])
            if latest > volume - 1e-9:
                break
            volume, best = latest, support
        distances = row_norms((cloud.standardised - centre) @ forward)
        support = np.argpartition(distances, half - 1)[:half]
        work.step(step).report(0)
    return volume, best


def _search(rows: Floats, work: Work) -> Integers:
    from sklearn.covariance import fast_mcd

    calls, usual = itertools.count(), 150 if len(rows) <= 500 else 2_500

    def covariance(subset: Floats) -> Floats:  # called at every step, so it can cancel the search
        if (call := next(calls)) % 4 == 0:
            work.step(call, usual).report(0)
        offsets = subset - subset.mean(axis=0)
        return offsets.T @ offsets / len(subset)

    warnings.simplefilter("ignore", _DuringSearch)  # they are about flat subsets, judged later
    _thread.searching = True
    try:
        return np.flatnonzero(fast_mcd(rows, None, covariance, work.seed % 2**32)[2])
    finally:
        _thread.searching = False


def _cost(n: int, d: int) -> float:
    if d == 1:
        return 1e-3 + 3e-7 * n
    search = (0.03 if n <= 500 else 0.6) + 5e-6 * min(n, _MOST_ROWS_SEARCHED) * d * max(1, d / 10)
    return search + 1e-6 * n * d + s_estimator.METHOD.cost(n, d)


METHOD = ScatterMethod(
    key="mcd",
    label="MCD",
    summary="The covariance of the tightest half of the rows, then of all that fit it.",
    citation=citations.FAST_MCD,
    invariances=AFFINE_BY_ROW_INDEX,
    cost=_cost,
    fit=fit,
    breakdown=lambda n, d: (n - d + 1) // 2 / n,
    has_size=True,
    name=NAME,
    least_rows=lambda d, groups: 2 * d + 1,
)
