"""Directions from which to look at a cloud. They go by row index, so they follow any linear map."""

import math
from collections.abc import Callable

import numpy as np

from ..numerics.arrays import Floats, Integers, row_norms, spatial_signs
from ..numerics.small_matrices import plane_normal
from ..numerics.subsets import some_subsets
from ..runtime.kernel import kernel
from ..runtime.work import Work
from .frame import equal_rows

DIRECTIONS = 1_000
_PLANES = 900  # of those
SECONDS_A_VALUE = 1e-8  # to project a row and sort it


def planes(rows: Floats, subsets: Integers, blur: float, work: Work) -> tuple[Floats, ...]:
    """Unit normals, offsets, and the volumes that the rows span: 0 where they span no plane."""
    sizes = row_norms(rows)

    def task(start: int, stop: int) -> tuple[Floats, ...]:
        return _planes(rows, sizes, subsets[start:stop], blur)

    parts = work.chunks(task, len(subsets), plane_cost(rows.shape[1]))
    return tuple(map(np.concatenate, zip(*parts, strict=True)))


def plane_cost(d: int) -> float:
    return 5e-8 * d + 1e-9 * d**3


@kernel
def _planes(rows: Floats, sizes: Floats, subsets: Integers, blur: float) -> tuple[Floats, ...]:
    count, d = subsets.shape
    normals, offsets, volumes = np.zeros((count, d)), np.zeros(count), np.zeros(count)
    room = np.empty((d, d))
    for b, subset in enumerate(subsets):
        for j in range(1, d):  # differences from a wild row would lose the other rows' digits
            if sizes[subset[j]] < sizes[subset[0]]:
                subset[0], subset[j] = subset[j], subset[0]
        volumes[b] = plane_normal(rows, subset, room, normals[b])
        for k in range(d - 1):
            height = 0.0
            for j in range(d):
                height += (rows[subset[k + 1], j] - rows[subset[0], j]) * room[k, j]
            volumes[b] *= height > blur
        for j in range(d):
            offsets[b] += normals[b, j] * rows[subset[0], j]
    return normals, offsets, volumes


def directions(rows: Floats, blur: float, work: Work, most: float = 0) -> tuple[Floats, bool]:
    """Unit vectors, and whether they are the normals of all the planes through d rows. They are if
    there are no more than `most` planes. The rows must have full rank."""
    n, d = rows.shape
    if d == 1:
        return np.ones((1, 1)), True
    distinct = rows[equal_rows(rows) == np.arange(n)]
    every = math.comb(len(distinct), d) <= max(most, DIRECTIONS)
    subsets, _ = some_subsets(len(distinct), d, math.inf if every else _PLANES)
    normals, _, volumes = planes(distinct, subsets, blur, work)
    normals = normals[volumes > 0]
    if every:
        return normals, True
    return np.vstack([normals, _toward_rows(distinct, DIRECTIONS - len(normals))]), False


def clean_share(d: int) -> float:
    """The share of wild rows at which 95 in 100 samples still have a plane through none of them."""
    return 1 - (3 / _PLANES) ** (1 / d)


def _toward_rows(rows: Floats, count: int) -> Floats:
    """In the whitened cloud, by leverage. Where a variable is rarely other than 0, nearly all the
    planes are one and the same, and only these directions look along it."""
    whitened, factor = np.linalg.qr(rows - rows.mean(axis=0))
    leverage = np.cumsum(row_norms(whitened) ** 2)
    chosen = np.searchsorted(leverage, np.random.default_rng(0).random(count) * leverage[-1])
    return spatial_signs(np.linalg.solve(factor, whitened[chosen].T).T)


def along(rows: Floats, normals: Floats, summary: Callable[[Floats], Floats], work: Work) -> Floats:
    """A `summary` of the sorted projections, with a row for each normal. Few are held at a time."""

    def task(start: int, stop: int) -> Floats:
        projected = normals[start:stop] @ rows.T
        projected.sort(axis=1)
        return summary(projected)

    return np.concatenate(list(work.chunks(task, len(normals), SECONDS_A_VALUE * len(rows))))


def directions_cost(n: int, d: int, passes: float = 1, most: float = 0) -> float:
    count = math.comb(n, min(n, d)) if d > 1 else 1
    count = count if count <= most else min(count, DIRECTIONS)
    return 5e-4 + 5e-7 * n + count * (plane_cost(d) + passes * n * (SECONDS_A_VALUE + 1e-10 * d))
