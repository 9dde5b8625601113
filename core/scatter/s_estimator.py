"""The biweight S-estimator with 50% breakdown: random subsets, then reweighting."""

import math
from functools import lru_cache

import numpy as np
from scipy import special

from .. import citations
from ..methods import AFFINE_BY_ROW_INDEX, iteration_options, stopped_early
from ..numerics.arrays import Floats, Integers
from ..numerics.small_matrices import cholesky, solve_lower
from ..numerics.subsets import random_subsets
from ..runtime.kernel import kernel, vector_kernel
from ..runtime.work import Work
from ..samples.cloud import Cloud
from ..samples.whitening import Whitening
from .exact_fit import plane_search_seconds, refuse_exact_fit, refuse_flattened, rough_whitening
from .record import ScatterFit, ScatterMethod
from .shape_iteration import collapsed

NAME = "The S-estimator"
BREAKDOWN = 0.5
SUBSETS = 500
FINALISTS = 10

# A candidate is a (d + 1) × d array: a whitening with determinant 1, then the centre. Its
# objective is its radius: the distance at which ρ levels off, such that the mean of ρ is a half.


@lru_cache
def biweight_radius(d: int) -> float:
    """The c for which the mean of ρ is a half under the normal law in d dimensions."""
    low, high = 0.1, 10 + 3 * math.sqrt(d)
    for _ in range(60):
        c = (low + high) / 2
        inside = [
            math.prod(range(d, d + 2 * k, 2)) * special.chdtr(d + 2 * k, c * c) / c ** (2 * k)
            for k in range(4)
        ]
        mean = 3 * inside[1] - 3 * inside[2] + inside[3] + 1 - inside[0]
        low, high = (c, high) if mean > BREAKDOWN else (low, c)
    return c


@vector_kernel
def _whiten(columns: Floats, candidate: Floats, room: Floats) -> None:
    """room[:d] gets the whitened columns, and room[d] the squared distances."""
    d, n = columns.shape
    for k in range(d + 1):
        for i in range(n):
            room[k, i] = 0.0
    for k in range(d):
        for j in range(d):
            centre, factor = candidate[d, j], candidate[j, k]
            for i in range(n):
                room[k, i] += (columns[j, i] - centre) * factor
        for i in range(n):
            room[d, i] += room[k, i] ** 2


@vector_kernel
def _squared_radius(squares: Floats, guess: float) -> float:
    for _ in range(300):
        excess, slope, inverse = 0.0, 0.0, 1.0 / guess
        for i in range(len(squares)):
            rest = max(1.0 - squares[i] * inverse, 0.0)
            excess += 1.0 - BREAKDOWN - rest**3
            slope += 3.0 * rest**2 * (1.0 - rest)
        if abs(excess) < 0.5 * slope:
            guess *= math.exp(excess / slope)
            if abs(excess) < 1e-7 * slope:  # Newton's next step would be its square
                break
        else:
            guess *= 1.6 if excess > 0 else 0.6
    return guess


@vector_kernel
def _reweight(columns: Floats, candidate: Floats, room: Floats, moment: Floats) -> float:
    """Refit with the weights in room[d]. Returns the size of the change, or infinity if flat."""
    d, n = columns.shape
    total = trace = change = log_size = 0.0
    for i in range(n):
        total += room[d, i]
    for j in range(d):
        centre = shift = 0.0
        for i in range(n):
            centre += room[d, i] * (columns[j, i] - candidate[d, j])
            shift += room[d, i] * room[j, i]
        candidate[d, j] += centre / total
        shift /= total
        change += shift**2
        for i in range(n):
            room[j, i] -= shift
        for k in range(j + 1):
            product = 0.0
            for i in range(n):
                product += room[d, i] * room[j, i] * room[k, i]
            moment[j, k] = product / total
        trace += moment[j, j]
    if not cholesky(moment, d):
        return math.inf
    change /= trace
    for j in range(d):
        log_size += math.log(moment[j, j]) / d
    size = math.exp(log_size)
    for j in range(d):
        for k in range(j + 1):
            moment[j, k] /= size
            change += (moment[j, k] - (j == k)) ** 2
    for j in range(d):
        solve_lower(moment, candidate[j])
    return math.sqrt(change)


@kernel
def _improve(
    columns: Floats, candidate: Floats, steps: int, tol: float, room: Floats, moment: Floats
) -> tuple[float, float, int]:
    """Up to `steps` reweightings. Returns (squared radius, last change, steps taken)."""
    d, n = columns.shape
    radius, change = 1.0 * d, 1.0
    for step in range(steps + 1):
        _whiten(columns, candidate, room)
        radius = _squared_radius(room[d], radius)
        if step == steps or change <= tol:
            break
        for i in range(n):
            room[d, i] = max(1.0 - room[d, i] / radius, 0.0) ** 2
        change = _reweight(columns, candidate, room, moment)
        if change == math.inf:
            break
    return radius, change, step


@kernel
def _try_subsets(columns: Floats, subsets: Integers, candidates: Floats, radii: Floats) -> None:
    """Start from d + 1 rows of each subset, or from more of it where those lie on a plane."""
    d, n = columns.shape
    room, moment = np.empty((d + 1, n)), np.empty((d, d))
    for b in range(len(subsets)):
        radii[b] = math.inf
        for size in range(d + 1, subsets.shape[1] + 1):
            for j in range(d + 1):
                for k in range(d):
                    candidates[b, j, k] = j == k
            _whiten(columns, candidates[b], room)
            for i in range(n):
                room[d, i] = 0.0
            for i in range(size):
                room[d, subsets[b, i]] = 1.0
            if _reweight(columns, candidates[b], room, moment) < 1e4:
                radii[b], _, _ = _improve(columns, candidates[b], 2, 0.0, room, moment)
                break


def _search(columns: Floats, work: Work) -> list[Floats]:
    """The best distinct candidates, roughly refined."""
    d, n = columns.shape
    subsets = random_subsets(n, min(n, 3 * (d + 1)), work.seed, 0, SUBSETS)
    candidates, radii = np.empty((SUBSETS, d + 1, d)), np.empty(SUBSETS)

    def chunk(start: int, stop: int) -> None:
        _try_subsets(columns, subsets[start:stop], candidates[start:stop], radii[start:stop])

    work.fill(chunk, SUBSETS, 4 * _step_seconds(n, d))
    room, moment = np.empty((d + 1, n)), np.empty((d, d))
    best = np.argsort(radii.astype(np.float32), kind="stable")[:FINALISTS]
    refined = [(_improve(columns, candidates[b], 200, 1e-4, room, moment)[0], b) for b in best]
    distinct: list[tuple[float, int]] = []
    for radius, b in sorted(refined):
        if not distinct or distinct[-1][0] * (1 + 1e-5) < radius < distinct[0][0] * 1.1:
            distinct.append((radius, b))
    return [candidates[b] for _, b in distinct[:3]]


def fit(cloud: Cloud, work: Work, *, tol: float, max_iter: int) -> ScatterFit:
    n, d = cloud.n, cloud.d
    refuse_exact_fit(cloud, n // 2 + 1, NAME, work.part(0, 0))
    rough = rough_whitening(cloud)
    columns = np.ascontiguousarray((cloud.standardised @ rough).T)
    searched = columns
    if n > _rows_searched(d):
        chosen = np.random.default_rng(work.seed).choice(n, _rows_searched(d), replace=False)
        searched = np.ascontiguousarray(columns[:, chosen])

    room, moment = np.empty((d + 1, n)), np.empty((d, d))
    stride = max(1, min(50, int(0.02 / _step_seconds(n, d))))
    finished = []
    for candidate in _search(searched, work.part(0, 0.5)):
        n_iter, change = 0, math.inf
        while n_iter < max_iter and change > tol:
            steps = min(stride, max_iter - n_iter)
            radius, change, taken = _improve(columns, candidate, steps, tol, room, moment)
            n_iter += taken
            centre = np.linalg.solve(rough.T, candidate[d])
            if change == math.inf or collapsed(cloud, rough @ candidate[:d]):
                raise refuse_flattened(cloud, rough @ candidate[:d], centre, NAME)
            work.part(0.5, 1).step(n_iter, usual=40).report(0)
        forward = rough @ candidate[:d] * biweight_radius(d) / math.sqrt(radius)
        finished.append((radius, forward, centre, n_iter, change <= tol))

    _, forward, centre, n_iter, converged = min(finished, key=lambda result: result[0])
    notes = () if converged else (stopped_early(NAME, n_iter),)
    whitening = Whitening.from_standardised(cloud, forward)
    return ScatterFit(whitening, cloud.centre + centre * cloud.unit, converged, n_iter, notes)


def _rows_searched(d: int) -> int:
    return max(600, 10 * d)


def _step_seconds(n: int, d: int) -> float:
    return 5e-7 + n * (6e-9 + 4e-10 * d * d)


def _cost(n: int, d: int) -> float:
    search = plane_search_seconds(n, d) + 2_500 * _step_seconds(min(n, _rows_searched(d)), d)
    return 1e-3 + search + 80 * _step_seconds(n, d)


METHOD = ScatterMethod(
    key="s",
    label="S-estimator",
    summary="Smoothly down-weights distant rows; resists up to half of them being outliers.",
    citation=citations.ROUSSEEUW,
    invariances=AFFINE_BY_ROW_INDEX,
    cost=_cost,
    options=iteration_options(1e-10, 2_000),
    fit=fit,
    breakdown=lambda n, d: (n - d + 1) // 2 / n,
    has_size=True,
    name=NAME,
    least_rows=lambda d, groups: 2 * d + 1,
)
