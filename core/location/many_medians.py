"""The spatial medians of many resampled groups at once: the hot loop of permutation tests.

Weiszfeld steps, lengthened by a secant rule, are cheap and nearly always enough. Whatever they do
not settle for certain goes to the careful solver.
"""

import math
from itertools import pairwise

import numpy as np

from ..numerics.arrays import Floats, Integers
from ..numerics.median_solver import solve_median
from ..numerics.medians import MAX_ITER, TOL
from ..runtime.kernel import kernel, vector_kernel

LANES = 32
_MOST_STEPS = 22
_SETTLED = 1e-19  # squared length of the mean sign
_MOST_IN_LANES = 4_000  # rows × variables of one group; more would not stay in the cache


def resampled_medians(rows: Floats, orders: Integers, bounds: Integers, start: Floats) -> Floats:
    """medians[b, a] is that of rows[orders[b, bounds[a]:bounds[a + 1]]], sought from `start`."""
    d = rows.shape[1]
    medians = np.empty((len(bounds) - 1, len(orders), d))
    for out, (low, high) in zip(medians, pairwise(bounds.tolist()), strict=True):
        own, settled = orders[:, low:high].copy(), np.zeros(len(orders), np.bool_)
        if d == 1:
            out[:] = np.median(rows[own], axis=1)
            continue
        if (high - low) * d > _MOST_IN_LANES:
            _one_by_one(rows, own, start, out, settled)
        elif high - low > 3:
            _side_by_side(rows, own, start, out, settled)
        _finish(rows, own, start, out, settled)
    return medians.transpose(1, 0, 2)


def median_resample_seconds(n: int, d: int) -> float:
    """A rough cost of one resample."""
    return n * (1.5e-8 + 7e-9 * d) * (3 if d == 2 and n < 200 else 1)


@vector_kernel
def _side_by_side(
    rows: Floats, orders: Integers, start: Floats, out: Floats, settled: Integers
) -> None:
    """A resample to each lane, so that the inner loops vectorise. A free lane takes the next."""
    n, d, count = orders.shape[1], rows.shape[1], len(orders)
    points = np.empty((n * d, LANES))
    state = np.empty((4 * d + 6, LANES))
    at, pull, step, last = state[:d], state[d : 2 * d], state[2 * d : 3 * d], state[3 * d : 4 * d]
    inverse, weight, strength = state[4 * d], state[4 * d + 1], state[4 * d + 2]
    along, change, age = state[4 * d + 3], state[4 * d + 4], state[4 * d + 5]
    owner = np.empty(LANES, np.int64)
    for lane in range(LANES):
        owner[lane], age[lane] = -1, _MOST_STEPS
    loaded, running = 0, LANES
    while True:
        for lane in range(LANES):
            done = owner[lane] >= 0 and strength[lane] < _SETTLED * n * n
            if owner[lane] == count or not (done or age[lane] >= _MOST_STEPS):
                continue
            if done:
                settled[owner[lane]] = True
                for j in range(d):
                    out[owner[lane], j] = at[j, lane]
            owner[lane], age[lane] = loaded, 0.0
            for i in range(n):
                row = orders[min(loaded, count - 1), i]
                for j in range(d):
                    points[i * d + j, lane] = rows[row, j]
            for j in range(d):
                at[j, lane], step[j, lane], last[j, lane] = start[j], 0.0, 0.0
            running -= loaded == count
            loaded += loaded < count
        if running == 0:
            return

        for lane in range(LANES):
            weight[lane] = strength[lane] = along[lane] = change[lane] = 0.0
        for j in range(d):
            for lane in range(LANES):
                pull[j, lane] = 0.0
        for i in range(n):
            for lane in range(LANES):
                inverse[lane] = 1e-280  # so that a row under the iterate pulls nowhere
            for j in range(d):
                for lane in range(LANES):
                    inverse[lane] += (points[i * d + j, lane] - at[j, lane]) ** 2
            for lane in range(LANES):
                inverse[lane] = 1.0 / math.sqrt(inverse[lane])
                weight[lane] += inverse[lane] if inverse[lane] < 1e130 else 0.0
            for j in range(d):
                for lane in range(LANES):
                    pull[j, lane] += (points[i * d + j, lane] - at[j, lane]) * inverse[lane]

        for j in range(d):
            for lane in range(LANES):
                strength[lane] += pull[j, lane] ** 2
                pull[j, lane] /= weight[lane]
                along[lane] += step[j, lane] * (last[j, lane] - pull[j, lane])
                change[lane] += (last[j, lane] - pull[j, lane]) ** 2
        for lane in range(LANES):
            secant = along[lane] / change[lane]
            along[lane] = min(secant, 12.0) if secant > 0.8 else d / (d - 1)
            age[lane] += 1.0
        for j in range(d):
            for lane in range(LANES):
                step[j, lane], last[j, lane] = along[lane] * pull[j, lane], pull[j, lane]
                at[j, lane] += step[j, lane]


@vector_kernel
def _one_by_one(
    rows: Floats, orders: Integers, start: Floats, out: Floats, settled: Integers
) -> None:
    """The same steps for large groups, vectorised along the rows."""
    n, d = orders.shape[1], rows.shape[1]
    points, inverse = np.empty((d, n)), np.empty(n)
    pull, step, last = np.empty(d), np.empty(d), np.empty(d)
    for b in range(len(orders)):
        at = out[b]
        for i in range(n):
            for j in range(d):
                points[j, i] = rows[orders[b, i], j]
        for j in range(d):
            at[j], step[j], last[j] = start[j], 0.0, 0.0
        for _ in range(_MOST_STEPS):
            weight = strength = along = change = 0.0
            for i in range(n):
                inverse[i] = 1e-280
            for j in range(d):
                centre = at[j]
                for i in range(n):
                    inverse[i] += (points[j, i] - centre) ** 2
            for i in range(n):
                inverse[i] = 1.0 / math.sqrt(inverse[i])
                weight += inverse[i] if inverse[i] < 1e130 else 0.0
            for j in range(d):
                centre, total = at[j], 0.0
                for i in range(n):
                    total += (points[j, i] - centre) * inverse[i]
                strength += total**2
                pull[j] = total / weight
                along += step[j] * (last[j] - pull[j])
                change += (last[j] - pull[j]) ** 2
            secant = min(along / change, 12.0) if along > 0.8 * change else d / (d - 1)
            for j in range(d):
                step[j], last[j] = secant * pull[j], pull[j]
                at[j] += step[j]
            if strength < _SETTLED * n * n:
                settled[b] = True
                break


@kernel
def _finish(rows: Floats, orders: Integers, start: Floats, out: Floats, settled: Integers) -> None:
    """Solve afresh what is not settled, and what is settled only because the rows are in a line."""
    n, d = orders.shape[1], rows.shape[1]
    points, path = np.empty((n, d)), np.empty((MAX_ITER + 1, d))
    for b in range(len(orders)):
        spread_out = False
        first = orders[b, 0]
        for i in range(1, n if settled[b] else 0):
            product = own = other = 0.0
            for j in range(d):
                left, right = rows[first, j] - out[b, j], rows[orders[b, i], j] - out[b, j]
                product, own, other = product + left * right, own + left**2, other + right**2
            if product**2 < 0.9 * own * other:
                spread_out = True
                break
        if spread_out:
            continue
        for i in range(n):
            for j in range(d):
                points[i, j] = rows[orders[b, i], j]
        for j in range(d):
            path[0, j] = start[j]
        steps, _ = solve_median(points, path, TOL)
        for j in range(d):
            out[b, j] = path[steps, j]
