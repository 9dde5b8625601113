"""Multivariate regression with Huber's scores and inner standardisation.

A whitened residual r scores u = r / max(‖r‖, 1), with the whitening scaled so that half of the rows
lie within 1. The fit makes Σ z uᵀ zero and Σ u uᵀ spherical, so it is affine equivariant.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import scipy  # which loads its slow parts on first use
from scipy import special

from ...errors import InputError
from ...notes import Notes, Remedy, caution, info
from ...numerics.arrays import Floats, Integers, row_norms
from ...runtime.kernel import kernel
from ...runtime.work import Work
from ...samples.cloud import WILD, Cloud
from ...samples.ties import tied_variables
from ...scatter.shape_iteration import shape_step
from .by_label import centred_within, medians_by

SCORES = ("huber", "sign", "identity")
FIT_UNSETTLED = caution("unconverged", "The fit had not converged, so p is approximate.")
# Where too many rows are tied for a shape to exist, more of them are counted in full. The last is
# least squares.
INNER_SHARES = (0.5, 0.75, 0.9, 0.98, 1.0)
# With very heavy tails, the scores should be more like signs.
HEAVY_SHARE = 0.25
_FEWEST_FOR_TAILS = 30  # rows; with fewer, one odd pair would pass for a tail
# Signs are Huber's scores with this share of the radius, so a row on the fit needs no special case.
_SIGN_CORE = 1e-3
_TOL = 1e-9
_SETTLED = 1e-4
_MOST_STEPS = 300
_ROWS_FOR_START = 4_000
_ROWS_IN_CACHE = 2_000
_SMALL_LABEL = 30  # rows, on average


@dataclass(frozen=True)
class ModelFit:
    """Of `cloud.standardised` on z, and on a level of its own for each absorbed label."""

    coefficients: Floats  # [column of z, variable]
    levels: Floats | None  # [absorbed label, variable]
    forward: Floats  # whitens the residuals
    lengths: Floats  # of the whitened residuals
    scores: Floats
    inner_share: float
    converged: bool

    @property
    def outside(self) -> Integers:
        """Whether each row is capped. That on the radius must not hang on rounding."""
        return self.lengths > 1 + 1e-6

    @property
    def row_slopes(self) -> Floats:
        """The mean of each row's ∂u/∂r over all directions."""
        return (1 - self.outside / self.scores.shape[1]) / np.maximum(self.lengths, 1)


class _Problem(NamedTuple):
    rows: Floats
    z: Floats
    absorbed: Integers | None
    resolution: float


def fit_rows(
    cloud: Cloud,
    z: Floats,
    absorbed: Integers | None,
    work: Work,
    tol: float = _TOL,
    polish: float | None = None,
) -> ModelFit:
    """`absorbed` codes blocks, subjects or groups, which need no columns in z; nor does a constant
    then. Many rows start from the fit of some, and need go on only to `polish`. Raises InputError
    if the residuals are flat."""
    problem, start = _Problem(cloud.standardised, z, absorbed, cloud.resolution), None
    if absorbed is None and cloud.n > 5 * _ROWS_FOR_START:
        some = np.random.default_rng(0).choice(cloud.n, _ROWS_FOR_START, replace=False)
        sample = problem._replace(rows=problem.rows[some], z=z[some])
        start = _first_that_exists(sample, tol, None, work.part(0, 0))
        tol = polish if polish and start else tol
    return _unless_flat(_first_that_exists(problem, tol, start, work))


def fit_scores(
    scores: str,
    cloud: Cloud,
    z: Floats,
    absorbed: Integers | None,
    cells: Integers,
    work: Work,
    polish: float | None = None,
) -> ModelFit:
    """The fit with one of the `SCORES`."""
    problem = _Problem(cloud.standardised, z, absorbed, cloud.resolution)
    if scores == "identity":
        return _unless_flat(_iterate(problem, 1.0, _TOL, None, work))
    first, rest = work.split(*((3, 7) if scores == "sign" else (3, 1)))
    fit = fit_rows(cloud, z, absorbed, first, polish=polish)
    start = fit if absorbed is None else None
    if scores == "sign":  # the radius then serves only to measure how steep the signs are
        if found := _iterate(problem, fit.inner_share, 1e-7, start, rest, _SIGN_CORE):
            return found
        raise InputError(
            "Too many rows are tied, or are fitted exactly, for sign scores. Use Huber's.",
            remedies=[Remedy("choose", ("scores", "huber"), "Use Huber's scores")],
        )
    if not _has_heavy_tails(fit, cells) or tied_variables(cloud):
        return fit
    again = _iterate(problem, HEAVY_SHARE, _TOL, start, rest)
    return again if again is not None and again.converged else fit


def share_notes(what: str, inner_share: float) -> Notes:
    text = (
        f"With so few distinct rows, {what} counts {inner_share:.0%} of them in full instead of "
        "half, and resists fewer outliers."
    )
    return (info("ties", text),) if inner_share > INNER_SHARES[0] else ()


def _unless_flat(fit: ModelFit | None) -> ModelFit:
    if fit is None:
        raise InputError(
            "Once the design is allowed for, a variable is constant or follows from the others.",
            advice="Drop such a variable.",
        )
    return fit


def _has_heavy_tails(fit: ModelFit, cells: Integers) -> bool:
    """Whether the lengths' ninth decile, over their cell's median, is more than twice that of a
    normal cloud. Flipping changes no length, nor this choice."""
    n, d = fit.scores.shape
    if d == 1 or n < _FEWEST_FOR_TAILS or fit.inner_share > INNER_SHARES[0]:
        return False
    usual = medians_by(cells, fit.lengths)[cells]
    normal = np.sqrt(special.chdtri(d, 0.1) / special.chdtri(d, 0.5))
    return bool(np.count_nonzero(fit.lengths > 2 * normal * usual) / n > 0.1)


def _first_that_exists(
    problem: _Problem, tol: float, start: ModelFit | None, work: Work
) -> ModelFit | None:
    fit = None
    for share in INNER_SHARES:
        if start is None or share >= start.inner_share:
            fit = _iterate(problem, share, tol, start, work)
            if fit is not None and fit.converged:
                break
    return fit


def _iterate(
    problem: _Problem,
    share: float,
    tol: float,
    start: ModelFit | None,
    work: Work,
    core: float = 1.0,
) -> ModelFit | None:
    """Weighted least squares and a step of the shape, in turn. None if the shape collapses."""
    rows, z, absorbed, resolution = problem
    n, d = rows.shape
    forward: Floats
    if start is None:  # from the mean, but for wild rows
        forward, weights = np.eye(d), WILD / np.maximum(row_norms(rows), WILD)
    else:
        forward = start.forward.copy()
        weights = 1 / np.maximum(row_norms((rows - z @ start.coefficients) @ forward), 1)
    rank, change = min(int(share * n), n - 1), np.inf
    labels = _many_small_labels(absorbed, d)
    if absorbed is not None:  # or each step would copy them
        rows, z = np.ascontiguousarray(rows), np.ascontiguousarray(z)
    for step in range(_MOST_STEPS):
        coefficients, levels, residuals = _weighted_fit(rows, z, absorbed, weights)
        scores = residuals @ forward
        lengths = row_norms(scores)
        radius = np.partition(lengths, rank)[rank]
        if not _rescale(forward, radius, resolution):
            return None
        moved = _cap(scores, lengths, weights, radius, core)
        work.step(step, usual=25).report(0)
        converged = max(change, moved) < tol
        if step == _MOST_STEPS - 1 and absorbed is not None:
            # A level between far rows may creep for ever, though the shape exists and has settled.
            converged = max(change, abs(radius - 1)) < _SETTLED
        if converged or step == _MOST_STEPS - 1:
            break
        if labels is not None:
            _settle(*labels, scores, lengths, weights, core, moved / 100)
        change = shape_step(scores.T @ scores, forward, 1.0)
        if change == np.inf:
            return None
    return ModelFit(coefficients, levels, forward, lengths, scores, share, converged)


@kernel
def _rescale(forward: Floats, radius: float, resolution: float) -> bool:
    """In place, to the radius as the unit. False if that is lost in the rows' rounding."""
    for j in range(len(forward)):
        for k in range(len(forward)):
            if not radius > resolution * abs(forward[j, k]):
                return False
            forward[j, k] /= radius
    return True


@kernel
def _cap(scores: Floats, lengths: Floats, weights: Floats, radius: float, core: float) -> float:
    """In place, from residuals to scores, with the radius as the unit; and the rows' new weights.
    Returns the most that a weight has changed."""
    moved = 0.0
    for i in range(len(scores)):
        lengths[i] /= radius
        weight = core / max(lengths[i], core)
        moved = max(moved, abs(weight - weights[i]))
        weights[i], factor = weight, weight / (radius * core)
        for j in range(scores.shape[1]):
            scores[i, j] *= factor
    return moved


def _many_small_labels(absorbed: Integers | None, d: int) -> tuple[Integers, Integers] | None:
    """The rows in the order of their labels, and where each label ends. None for one variable,
    where a level may lie anywhere in a gap, so that other steps would end elsewhere."""
    if absorbed is None or d == 1 or len(absorbed) <= _ROWS_FOR_START:
        return None
    ends = np.cumsum(np.bincount(absorbed))
    if len(absorbed) > _SMALL_LABEL * len(ends):
        return None
    return np.argsort(absorbed, kind="stable"), ends


@kernel
def _settle(
    order: Integers,
    ends: Integers,
    scores: Floats,
    lengths: Floats,
    weights: Floats,
    core: float,
    tol: float,
) -> None:
    """In place, the weights once each label's level has taken the steps that it needs by itself.
    Otherwise all rows would wait for the slowest of thousands of levels."""
    d, start = scores.shape[1], 0
    level = np.empty(d)
    for end in ends:
        for _ in range(_MOST_STEPS):
            level[:], total, moved = 0.0, 0.0, 0.0
            for k in range(start, end):
                i = order[k]
                total += weights[i]
                share = weights[i] * max(lengths[i], core)
                for j in range(d):
                    level[j] += share * scores[i, j]
            for j in range(d):
                level[j] /= total
            for k in range(start, end):
                i = order[k]
                squares, stretch = 0.0, max(lengths[i], core)
                for j in range(d):
                    squares += (stretch * scores[i, j] - level[j]) ** 2
                weight = core / max(np.sqrt(squares), core)
                moved, weights[i] = max(moved, abs(weight - weights[i])), weight
            if moved <= tol:
                break
        start = end


def _weighted_fit(
    rows: Floats, z: Floats, absorbed: Integers | None, weights: Floats
) -> tuple[Floats, Floats | None, Floats]:
    """The coefficients, the absorbed levels and the residuals."""
    if absorbed is None:
        coefficients = _regression(rows, z, weights)
        return coefficients, None, rows - z @ coefficients
    totals = np.bincount(absorbed, weights)
    shares = weights / totals[absorbed]
    rows, levels = centred_within(absorbed, rows, shares, len(totals))
    z, z_levels = centred_within(absorbed, z, shares, len(totals))
    coefficients = _regression(rows, z, weights)
    rows -= z @ coefficients
    return coefficients, levels - z_levels @ coefficients, rows


def _regression(rows: Floats, z: Floats, weights: Floats) -> Floats:
    weighted = z[:_ROWS_IN_CACHE].T * weights[:_ROWS_IN_CACHE]
    gram, products = weighted @ z[:_ROWS_IN_CACHE], weighted @ rows[:_ROWS_IN_CACHE]
    for start in range(_ROWS_IN_CACHE, len(z), _ROWS_IN_CACHE):
        some = slice(start, start + _ROWS_IN_CACHE)
        weighted = z[some].T * weights[some]
        gram += weighted @ z[some]
        products += weighted @ rows[some]
    if z.shape[1] <= 1:
        return products / np.maximum(gram, 1e-300) if z.size else products
    factor, coefficients, failed = scipy.linalg.lapack.dposv(gram, products)
    pivots = factor.diagonal().tolist()
    if failed or min(pivots) < 1e-4 * max(pivots):
        return np.linalg.lstsq(gram, products, rcond=1e-13)[0]
    return coefficients


def fit_seconds(n: int, d: int) -> float:
    return 1.5e-3 + n * (5e-7 + 2.5e-7 * d + 3e-9 * d * d)
