"""Huber's fit of each variable by itself: least squares, but a far residual counts as if at a cap.

It needs no scatter, so it exists for any ties and any number of variables. Unlike a median, it
moves with every row within the cap, so it sees a shift in tied values.
"""

from dataclasses import dataclass

import numpy as np

from ...numerics.arrays import Floats, Integers, typical_sizes
from ...runtime.work import Work
from ...samples.cloud import Cloud
from ...samples.ties import grains, is_yes_no
from .by_label import means_by, medians_by

CAP = 4.5  # median deviations: 3 standard deviations, and beyond any rating from 1 to 5
_MOST_STEPS = 500
_MOST_TIGHTENINGS = 30
_MOSTLY_TIED = 0.4  # of the deviations are 0; in blocks of three, a third always are
_FEW_OTHERS = 4  # values off its median cannot show a cell's spread
_UNSEEN = 3.5  # steps² over the size: the variance whose interval is the "rule of three"


@dataclass(frozen=True, eq=False)
class VariableFit:
    """Of `cloud.standardised` on z, and on a level of its own for each absorbed label."""

    coefficients: Floats  # [column of z, variable]
    levels: Floats | None  # [absorbed label, variable]
    residuals: Floats
    capped: Floats
    slopes: Floats  # [cell, variable]: how much of a small shift the capped residuals show
    unseen: Floats  # [cell, variable]: the variance that a cell of nearly equal values may hide
    converged: bool


def fit_variables(
    cloud: Cloud, z: Floats, absorbed: Integers | None, cells: Integers, robust: bool, work: Work
) -> VariableFit:
    """z is centred within the `absorbed` labels. A wide cell has a wider cap."""
    rows, space, rounding = cloud.standardised, _Space(z, absorbed), _rounding(cloud)
    deviations = _polished(rows, absorbed, cells, rounding)
    steps, sizes = typical_sizes(deviations, 1.0), np.bincount(cells)[:, None]
    caps, converged = np.full((1, cloud.d), np.inf), True
    if robust:
        fitted, caps, converged = _huber(cloud, rows, space, deviations, cells, 1e-11, work)
        caps = caps[cells]
    else:
        fitted = space.fitted(rows)
    residuals = rows - fitted
    residuals[np.abs(residuals) <= rounding] = 0.0
    capped = residuals.clip(-caps, caps)
    inside = blunted((np.abs(residuals) <= caps) * 1.0, absorbed)
    others = means_by(cells, (deviations != 0) * 1.0)
    variances = np.minimum(np.mean(capped**2, axis=0), _UNSEEN * steps**2 / sizes)
    # 0 of 10 against 10 of 10 has no pooled variance. There two cells share the rule of three.
    exact = ~capped.any(axis=0)
    squares = (is_yes_no(cloud.values[:, exact]) / cloud.unit[exact]) ** 2
    variances[:, exact] = np.minimum(_UNSEEN / 2 / sizes, 0.25) * squares
    hidden = (others * sizes < _FEW_OTHERS - 0.5) & (others < 0.5)
    return VariableFit(
        space.inverse @ fitted,
        None if absorbed is None else means_by(absorbed, fitted),
        residuals,
        capped,
        np.maximum(means_by(cells, inside), 1 / sizes),
        (variances - means_by(cells, capped**2)).clip(0) * hidden,
        converged,
    )


def blunted(slopes: Floats, absorbed: Integers | None) -> Floats:
    """The rows' slopes, given that in a small block a capped row blunts its fellows too."""
    if absorbed is None:
        return slopes
    counts = np.bincount(absorbed)[absorbed, None]
    totals = (means_by(absorbed, slopes)[absorbed] * counts).clip(1e-300)
    return slopes * np.where(counts > 1, (1 - slopes / totals) * counts / (counts - 1).clip(1), 1)


def weighted_scores(
    cloud: Cloud,
    z: Floats,
    absorbed: Integers | None,
    weights: Floats,
    robust: bool,
    work: Work,
    tol: float = 1e-3,
) -> Floats:
    """The capped residuals of the rows times their weights. No cell plays a part in them."""
    rows, space = cloud.standardised * weights[:, None], _Space(z * weights[:, None], absorbed)
    if robust:
        cells = np.zeros(cloud.n, np.intp)
        deviations = _polished(cloud.standardised, absorbed, cells, _rounding(cloud))
        deviations *= weights[:, None]
        fitted, caps, _ = _huber(cloud, rows, space, deviations, cells, tol, work)
        rows = (rows - fitted).clip(-caps, caps)
    return rows - space.fitted(rows)


def _rounding(cloud: Cloud) -> Floats:
    """For each standardised variable."""
    return 1e-12 + 2e-15 * np.abs(cloud.centre) / cloud.unit


def variable_fit_seconds(n: int, d: int, columns: int) -> float:
    return 3e-3 + n * (d * (2e-7 + 4e-9 * columns) + 2e-8 * columns**2)


class _Space:
    def __init__(self, z: Floats, absorbed: Integers | None) -> None:
        self.z, self.absorbed = z, absorbed
        self.inverse = np.linalg.solve(z.T @ z, z.T)
        self.freedom = len(z) - z.shape[1] - (0 if absorbed is None else absorbed.max() + 1)

    def fitted(self, values: Floats) -> Floats:
        fitted = self.z @ (self.inverse @ values)
        if self.absorbed is not None:
            fitted += means_by(self.absorbed, values)[self.absorbed]
        return fitted


def _polished(rows: Floats, absorbed: Integers | None, cells: Integers, rounding: Floats) -> Floats:
    """The rows less their labels' medians. Tied values stay tied, as under no other fit."""
    for codes in [cells] if absorbed is None else [absorbed, cells] * (3 if cells.any() else 1):
        rows = rows - medians_by(codes, rows)[codes]
    rows[np.abs(rows) <= rounding] = 0.0
    return rows


def _huber(
    cloud: Cloud,
    rows: Floats,
    space: _Space,
    deviations: Floats,
    cells: Integers,
    tol: float,
    work: Work,
) -> tuple[Floats, Floats, bool]:
    """The fitted values, each cell's caps, and whether it converged."""

    def caps_of(deviations: Floats) -> Floats:
        usual = typical_sizes(deviations, 1.0)[None]
        if cells.any():
            usual = np.maximum(usual, medians_by(cells, np.abs(deviations)))
        return CAP * usual

    caps, spread = caps_of(deviations), cells if cells.any() else slice(None)
    fitted = space.fitted(rows - deviations + deviations.clip(-caps[spread], caps[spread]))
    converged = _descend(rows, fitted, space, caps[spread], tol, work)
    # The medians know of no covariate, so the fit may leave far less than they did. A far value
    # then pulls by too wide a cap, and the caps must close in on the fit step by step.
    residuals, widening = rows - fitted, np.sqrt(len(rows) / max(space.freedom, 1))
    closer = caps_of(residuals) * widening
    loose = 2 * closer.min(axis=0) < caps.min(axis=0)
    loose |= np.abs(residuals).max(axis=0) > 2 * caps.max(axis=0)
    tight = np.flatnonzero(loose & (np.mean(deviations == 0, axis=0) < _MOSTLY_TIED))
    # Blocks or a dose may fit most whole numbers exactly, and the rest are no outliers for that.
    closer, least = closer[:, tight], np.zeros(cloud.d)
    least[tight] = CAP / 2 * grains(cloud.standardised[:, tight])
    for _ in range(_MOST_TIGHTENINGS):
        closer = np.maximum(closer, least[tight])
        shrinks = closer.min(axis=0) < 0.95 * caps[:, tight].min(axis=0)
        if not len(tight := tight[shrinks]):
            break
        caps[:, tight], some = closer[:, shrinks].clip(1e-9), fitted[:, tight]
        given = rows[:, tight], some, space, caps[:, tight][spread]
        converged &= _descend(*given, tol, work.part(1, 1))
        fitted[:, tight], closer = some, caps_of(rows[:, tight] - some) * widening
    return fitted, caps, converged


def _descend(
    rows: Floats, fitted: Floats, space: _Space, caps: Floats, tol: float, work: Work
) -> bool:
    """Fit the capped residuals again and again, in place. That alone would creep towards a distant
    answer by one cap a step, so the stride doubles while it still leads downhill."""
    active, stride, residuals = np.arange(rows.shape[1]), np.ones(rows.shape[1]), rows - fitted
    for index in range(_MOST_STEPS):
        step = space.fitted(residuals.clip(-caps, caps))
        moving = np.flatnonzero(np.abs(step).max(axis=0) > tol * caps.min(axis=0) + 1e-15)
        if not len(moving):
            return True
        if len(moving) < len(active):
            active, stride = active[moving], stride[moving]
            step, residuals, caps = step[:, moving], residuals[:, moving], caps[:, moving]
        if index:
            ahead = (residuals - 2 * stride * step).clip(-caps, caps)
            stride = np.where(np.einsum("ij,ij->j", ahead, step) > 0, 2 * stride, 1.0)
        step *= stride
        residuals -= step
        fitted[:, active] += step
        work.step(index).report(0)
    return False
