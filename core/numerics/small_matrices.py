"""Linear algebra inside kernels, where a LAPACK call would cost more than the sums themselves."""

import math

from ..runtime.kernel import inner_kernel
from .arrays import Floats, Integers


@inner_kernel
def cholesky(matrix: Floats, d: int) -> bool:
    """Overwrite the lower triangle of matrix[:d, :d] with its factor. False if not definite."""
    for j in range(d):
        for k in range(j + 1):
            value = matrix[j, k]
            for m in range(k):
                value -= matrix[j, m] * matrix[k, m]
            if k < j:
                matrix[j, k] = value / matrix[k, k]
            elif value > 1e-15 * matrix[j, j]:
                matrix[j, j] = math.sqrt(value)
            else:
                return False
    return True


@inner_kernel
def solve_lower(factor: Floats, vector: Floats) -> None:
    """Overwrite `vector` with factor⁻¹ · vector."""
    for j in range(len(vector)):
        for m in range(j):
            vector[j] -= factor[j, m] * vector[m]
        vector[j] /= factor[j, j]


@inner_kernel
def plane_normal(rows: Floats, subset: Integers, room: Floats, normal: Floats) -> float:
    """The unit normal of the plane through d rows, by Gram–Schmidt in `room` (d × d).

    Returns the volume that their differences span, which is the length of the cofactor normal;
    0 if they span no plane.
    """
    d = rows.shape[1]
    volume = 1.0
    for k in range(d):
        if k < d - 1:
            for j in range(d):
                room[k, j] = rows[subset[k + 1], j] - rows[subset[0], j]
        else:  # the axis that lies least in the plane completes the basis
            axis, least = 0, math.inf
            for j in range(d):
                inside = 0.0
                for m in range(k):
                    inside += room[m, j] ** 2
                if inside < least:
                    axis, least = j, inside
            for j in range(d):
                room[k, j] = 1.0 if j == axis else 0.0
        before = after = 0.0
        for j in range(d):
            before += room[k, j] ** 2
        for m in range(k):
            overlap = 0.0
            for j in range(d):
                overlap += room[k, j] * room[m, j]
            for j in range(d):
                room[k, j] -= overlap * room[m, j]
        for j in range(d):
            after += room[k, j] ** 2
        if after <= 1e-22 * before:
            return 0.0
        length = math.sqrt(after)
        if k < d - 1:
            volume *= length
        inverse = 1.0 / length
        for j in range(d):
            room[k, j] *= inverse
    for j in range(d):
        normal[j] = room[d - 1, j]
    return volume
