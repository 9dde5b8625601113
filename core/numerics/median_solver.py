"""The careful solver for the spatial median, which is right for any rows.

The rows should be centred and scaled roughly, since tolerances for rounding go by their norms.
"""

import math

import numpy as np

from ..runtime.kernel import inner_kernel, kernel
from .arrays import Floats
from .small_matrices import cholesky, solve_lower

SAME_POINT = 1e-26  # squared, relative to the squared norm: equal but for rounding


@inner_kernel
def _clear(matrix: Floats) -> None:
    for j in range(matrix.shape[0]):
        for k in range(matrix.shape[1]):
            matrix[j, k] = 0.0


@inner_kernel
def _gap(rows: Floats, i: int, at: Floats) -> float:
    squared = 0.0
    for j in range(len(at)):
        squared += (rows[i, j] - at[j]) ** 2
    return squared


@inner_kernel
def _median_on_line(rows: Floats, zero: Floats, at: Floats) -> bool:
    """If the rows lie on one line, put their ordinary median in `at`."""
    n, d = rows.shape
    base = far = 0
    least, most = math.inf, 0.0
    for i in range(n):
        squared = _gap(rows, i, zero)
        if squared < least:
            base, least = i, squared
    for i in range(n):
        squared = _gap(rows, i, rows[base])
        if squared > most:
            far, most = i, squared
    axis = 0
    for j in range(d):
        if abs(rows[far, j] - rows[base, j]) > abs(rows[far, axis] - rows[base, axis]):
            axis = j
    for i in range(n if most > 0 else 0):
        along = (rows[i, axis] - rows[base, axis]) / (rows[far, axis] - rows[base, axis])
        off = 0.0
        for j in range(d):
            off += (rows[i, j] - rows[base, j] - along * (rows[far, j] - rows[base, j])) ** 2
        # A row near zero carries the rounding of the data before they were centred.
        if off > 100 * SAME_POINT * (_gap(rows, i, zero) + min(most, 1.0)):
            return False
    lower, upper = _ranked(rows, axis, (n - 1) // 2), _ranked(rows, axis, n // 2)
    for j in range(d):
        at[j] = rows[lower, j] / 2 + rows[upper, j] / 2
    return True


@inner_kernel
def _ranked(rows: Floats, axis: int, rank: int) -> int:
    """The row with this rank in one column. (numba's own sort takes seconds to compile.)"""
    values = rows[:, axis]
    low, high = -math.inf, math.inf
    state = 1
    while True:
        # Random pivots: any fixed stride is short for some n, and then sorted values cost n².
        state = state * 48_271 % 2_147_483_647
        i = state % len(values)
        if not low < values[i] < high:
            continue
        below = equal = 0
        for value in values:
            below += value < values[i]
            equal += value == values[i]
        if rank < below:
            high = values[i]
        elif rank >= below + equal:
            low = values[i]
        else:
            return i


@inner_kernel
def _survey(rows: Floats, at: Floats, axis: int, sums: Floats, curved: bool) -> tuple[int, int]:
    """Sum over the rows that are not at `at`. Return the nearest row, and how many are at `at`.

    sums[:d] is the Hessian (if `curved`), sums[d] is Σ U, sums[d + 1] is Σ |U|, and sums[d + 2, 0]
    is Σ 1/distance. In a needle-shaped cloud every U is ±1 along `axis`, to all digits; so the ±1
    and what is lacking from it are summed apart, and the latter is also kept in sums[d + 2, 1].
    """
    n, d = rows.shape
    _clear(sums)
    unit = sums[d + 3]
    touching = SAME_POINT * _gap(sums, d, at)
    nearest, least, on, whole = 0, math.inf, 0, 0.0
    for i in range(n):
        across = 0.0
        for j in range(d):
            unit[j] = rows[i, j] - at[j]
            if j != axis:
                across += unit[j] ** 2
        along = unit[axis]
        squared = across + along**2
        if squared < least:
            nearest, least = i, squared
        if squared <= touching:
            on += 1
            continue
        distance = math.sqrt(squared)
        inverse = 1.0 / distance
        sums[d + 2, 0] += inverse
        side = math.copysign(1.0, along)
        whole += side
        sums[d, axis] -= side * across * inverse / (distance + abs(along))
        for j in range(d):
            unit[j] *= inverse
            sums[d + 1, j] += abs(unit[j])
            if j != axis:
                sums[d, j] += unit[j]
        for j in range(d if curved else 0):
            for k in range(j):
                sums[j, k] -= unit[j] * unit[k] * inverse
            sums[j, j] += (across / squared if j == axis else 1.0 - unit[j] ** 2) * inverse
    sums[d + 2, 1] = sums[d, axis]
    sums[d, axis] += whole
    return nearest, on


@inner_kernel
def _newton_step(hessian: Floats, pull: Floats, step: Floats) -> bool:
    d = len(pull)
    if not cholesky(hessian, d):
        return False
    _move(step, pull, pull, 0.0)
    solve_lower(hessian, step)
    for j in range(d - 1, -1, -1):
        for m in range(j + 1, d):
            step[j] -= hessian[m, j] * step[m]
        step[j] /= hessian[j, j]
    return True


@inner_kernel
def _dot(left: Floats, right: Floats) -> float:
    total = 0.0
    for j in range(len(left)):
        total += left[j] * right[j]
    return total


@inner_kernel
def _move(target: Floats, start: Floats, step: Floats, length: float) -> None:
    for j in range(len(target)):
        target[j] = start[j] + length * step[j]


@inner_kernel
def _descend(
    rows: Floats, at: Floats, step: Floats, axis: int, sums: Floats, trial: Floats
) -> None:
    """Move along `step` to near the lowest point. Only slopes are used: they keep their digits."""
    d = len(at)
    first = _dot(sums[d], step)
    low, high, length = 0.0, math.inf, 1.0
    for _ in range(120):
        _move(trial, at, step, length)
        _, on = _survey(rows, trial, axis, sums, False)
        slope = _dot(sums[d], step)
        if on or -0.1 * first <= slope <= 0.5 * first:
            low = length
            break
        if slope > 0:
            low = length
        else:
            high = length
        if high - low < 1e-3 * low:
            break
        length = 4 * low if high == math.inf else (low + high) / 2
    _move(at, at, step, low)


@kernel
def solve_median(rows: Floats, path: Floats, tol: float) -> tuple[int, bool]:
    """Iterate from path[0], writing each step to the next row. Return (steps, converged).

    Newton steps with a line search. Whenever a new row becomes the nearest it is tested as the
    answer, and an iterate on or near a row leaves it by the step of Vardi and Zhang.
    """
    d = rows.shape[1]
    room = np.empty((2 * d + 11, d))
    _clear(room)
    sums, probe = room[: d + 4], room[d + 4 : 2 * d + 8]
    step, trial, zero = room[-3], room[-2], room[-1]
    if _median_on_line(rows, zero, path[1]):
        return 1, True
    tested, axis, escape = -1, 0, 0.0
    _survey(rows, path[0], axis, sums, False)
    for j in range(d):
        if sums[d + 1, j] > sums[d + 1, axis]:
            axis = j
    for count in range(1, len(path)):
        at = path[count]
        _move(at, path[count - 1], step, 0.0)
        nearest, on = _survey(rows, at, axis, sums, True)
        if nearest != tested:
            tested = nearest
            _, copies = _survey(rows, rows[nearest], axis, probe, False)
            strength = math.sqrt(_dot(probe[d], probe[d]))
            needle = probe[d + 1, axis] > (len(rows) - copies) * (1 - 1e-9)
            holds = strength <= copies * (1 + 1e-13)
            if needle and abs(strength - copies) < 0.5:
                # The pull on both middle rows rounds to their number. What was rounded off decides.
                lacking = probe[d + 2, 1]
                excess = lacking * (2 * probe[d, axis] - lacking)
                for j in range(d):
                    excess += probe[d, j] ** 2 if j != axis else 0.0
                holds = excess <= 0
            if holds:
                _move(at, rows[nearest], step, 0.0)
                return count, True
            escape = max(1 - copies / strength, 1e-9 if needle else 0.0) / probe[d + 2, 0]
        if on or _gap(rows, nearest, at) < 0.25 * escape**2 * _dot(probe[d], probe[d]):
            _move(at, rows[nearest], probe[d], escape)
            _, on = _survey(rows, at, axis, sums, True)
            if on:
                return count, True
        if count > 20 and _dot(sums[d], sums[d]) < (1e-15 * len(rows)) ** 2:
            return count, True  # a slanting needle: nothing but rounding is left of the slope
        if not _newton_step(sums, sums[d], step):
            _move(step, zero, sums[d], 1 / sums[d + 2, 0])
        small = True
        for j in range(d):
            spread = sums[d + 1, j] / sums[d + 2, 0]
            small &= abs(step[j]) <= max(tol * spread, 1e-15 * abs(at[j]))
        if small or _dot(sums[d], step) <= 0:
            _move(at, at, step, 1.0 if small else 0.0)
            return count, True
        _descend(rows, at, step, axis, sums, trial)
        moved = False
        for j in range(d):
            moved |= at[j] != path[count - 1, j]
        if not moved:  # the slope changes sign within one rounding error
            return count, True
    return len(path) - 1, False
