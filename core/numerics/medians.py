"""The spatial median of an array, and the sums of spatial signs that go with it."""

import math
from dataclasses import dataclass

import numpy as np

from ..runtime.kernel import vector_kernel
from ..runtime.work import ONE_THREAD, Work
from .arrays import Floats, column_medians, row_norms
from .median_solver import SAME_POINT, solve_median

TOL = 1e-10
MAX_ITER = 200
_MANY_ROWS = 20_000
_BLOCK = 128
_MOST_FOR_NEWTON = 100  # variables


@dataclass(frozen=True)
class SignSums:
    """Sums over the rows that are not on a point, with U their spatial signs from it."""

    pull: Floats  # Σ U
    outer: Floats  # Σ UU'
    weighted: Floats  # Σ UU'/distance
    on_point: int
    largest_weight: float  # of 1/distance

    @property
    def hessian(self) -> Floats:
        """Σ (I − UU')/distance. The diagonal is a sum, as a difference would lose a thin cloud."""
        hessian = -self.weighted
        diagonal = self.weighted.diagonal()
        np.fill_diagonal(hessian, (1 - np.eye(len(diagonal))) @ diagonal)
        return hessian


@dataclass(frozen=True)
class Median:
    path: Floats
    converged: bool
    sums: SignSums | None = None  # at the answer, where finding it gave them

    @property
    def point(self) -> Floats:
        return self.path[-1]


def sign_sums(rows: Floats, at: Floats, work: Work = ONE_THREAD) -> SignSums:
    n, d = rows.shape
    touching = SAME_POINT * float(at @ at)

    def chunk(start: int, stop: int) -> tuple[Floats, int, float]:
        sums = np.zeros((2 * d + 1, d))
        on_point, largest = _add_signs(rows[start:stop], at, touching, sums)
        return sums, on_point, largest

    parts = list(work.chunks(chunk, n, 2e-9 * d + 1e-10 * d * d))
    sums = sum((part[0] for part in parts[1:]), parts[0][0])
    on_point, largest = sum(part[1] for part in parts), max(part[2] for part in parts)
    return SignSums(sums[2 * d], sums[:d], sums[d : 2 * d], on_point, largest)


@vector_kernel
def _add_signs(rows: Floats, at: Floats, touching: float, sums: Floats) -> tuple[int, float]:
    n, d = rows.shape
    block = np.empty((d + 1, _BLOCK))  # transposed, so that the sums over rows vectorise
    on_point, largest = 0, 0.0
    for start in range(0, n, _BLOCK):
        width = min(_BLOCK, n - start)
        for i in range(width):
            squared = 0.0
            for j in range(d):
                block[j, i] = rows[start + i, j] - at[j]
                squared += block[j, i] ** 2
            on_point += squared <= touching
            block[d, i] = 1.0 / math.sqrt(squared) if squared > touching else 0.0
            largest = max(largest, block[d, i])
        for j in range(d):
            pull = 0.0
            for i in range(width):
                block[j, i] *= block[d, i]
                pull += block[j, i]
            sums[2 * d, j] += pull
            for k in range(j + 1):
                outer = weighted = 0.0
                for i in range(width):
                    product = block[j, i] * block[k, i]
                    outer += product
                    weighted += product * block[d, i]
                sums[j, k] = sums[k, j] = sums[j, k] + outer
                sums[d + j, k] = sums[d + k, j] = sums[d + j, k] + weighted
    return on_point, largest


def find_median(
    rows: Floats,
    start: Floats | None = None,
    work: Work = ONE_THREAD,
    tol: float = TOL,
    max_iter: int = MAX_ITER,
) -> Median:
    """The spatial median of roughly centred rows, with the path that led to it."""
    rows = np.ascontiguousarray(rows)
    if len(rows) > _MANY_ROWS:
        if start is None:
            start = find_median(rows[:: 1 + len(rows) // 8_000]).point
        found = _plain_newton(rows, start, work, tol, max_iter)
        if found is not None:
            return found
    path = np.empty((min(max_iter, 10_000) + 1, rows.shape[1]))
    path[0] = column_medians(rows) if start is None else start
    steps, converged = solve_median(rows, path, tol)
    return Median(path[: steps + 1].copy(), converged)


def _plain_newton(
    rows: Floats, start: Floats, work: Work, tol: float, max_iter: int
) -> Median | None:
    """Threaded steps for many rows. None unless they converge as on a smooth, round objective."""
    path, last = [start], math.inf
    for index in range(max_iter):
        sums = sign_sums(rows, path[-1], work.step(index, usual=3))
        hessian = sums.hessian
        strength = float(np.linalg.norm(sums.pull))
        if sums.on_point > 1 and strength <= sums.on_point and np.linalg.cond(hessian) < 1e8:
            return Median(np.array(path), True, sums)
        if strength > last / 2 or not np.linalg.cond(hessian) < 1e8:
            return None
        step, last = np.linalg.solve(hessian, sums.pull), strength
        path.append(path[-1] + step)
        spread = np.sqrt(sums.outer.diagonal() * len(rows)) / sums.weighted.trace()
        if not sums.on_point and np.all(np.abs(step) <= tol * spread):
            return Median(np.array(path), True, sums)
    return Median(np.array(path), False)


def median_point(rows: Floats, work: Work = ONE_THREAD) -> Floats:
    """For roughly centred rows."""
    n, d = rows.shape
    if d <= min(n, _MOST_FOR_NEWTON):
        return find_median(rows, None, work).point
    if n <= _MOST_FOR_NEWTON:  # it lies in the space that the rows span
        basis = np.linalg.qr(rows.T)[0]
        return basis @ find_median(rows @ basis, None, work).point
    return _by_reweighting(rows, work)


def _by_reweighting(rows: Floats, work: Work) -> Floats:
    """Vardi and Zhang's steps, which are slow in a few variables but quick in many."""
    point = column_medians(rows)
    for index in range(MAX_ITER):
        offsets = rows - point
        distances = row_norms(offsets)
        apart = distances > 0
        weights = np.divide(1, distances, out=np.zeros(len(rows)), where=apart)
        pull = weights @ offsets
        strength, on_point = float(np.linalg.norm(pull)), int(np.sum(~apart))
        if strength <= on_point + TOL * len(rows):
            break
        point = point + pull * (1 - on_point / strength) / weights.sum()
        work.step(index, usual=10).report(1)
    return point
