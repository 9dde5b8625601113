"""Liu's depth: the share of the closed simplices of d + 1 rows that hold the point."""

import math

import numpy as np

from .. import citations
from ..methods import AFFINE_BY_ROW_INDEX
from ..numerics.arrays import Floats, Integers, spatial_signs
from ..numerics.subsets import some_subsets
from ..runtime.kernel import inner_kernel, kernel
from ..runtime.work import Work
from .frame import Frame, equal_rows
from .halfspace import MOST_PAIRS
from .record import DepthMethod, Depths, sampled
from .sweep import SECONDS_A_PAIR, sweep

SIMPLICES = 30_000


def measure(frame: Frame, points: Floats, work: Work, simplices: int = SIMPLICES) -> Depths:
    rows, (n, d) = frame.standardised, frame.standardised.shape
    if d == 1:
        ordered, places, blurs = np.sort(rows[:, 0]), points[:, 0], frame.blurs(points)
        below = ordered.searchsorted(places - blurs)
        above = n - ordered.searchsorted(places + blurs)
        return Depths(1 - (below * (below - 1) + above * (above - 1)) / (n * (n - 1)))
    if d == 2 and n * len(points) <= MOST_PAIRS:
        return Depths(1 - sweep(rows, points, frame.blur, work).missing / float(math.comb(n, 3)))
    return by_simplices(frame, points, work, simplices)


def by_simplices(frame: Frame, points: Floats, work: Work, most: int) -> Depths:
    """The share that have the point as a corner is known, so only the others are counted."""
    n, d = frame.standardised.shape
    both = np.vstack([frame.standardised, points])
    kinds, rays = equal_rows(both), spatial_signs(np.column_stack([both, np.ones(len(both))]))
    others = n - np.bincount(kinds[:n], minlength=len(both))[kinds[n:]]
    cornered = 1 - math.prod((others - k).clip(0) / (n - k) for k in range(d + 1))
    subsets, exact = some_subsets(n, d + 1, most)
    columns = np.ascontiguousarray(rays[n:].T)

    def task(start: int, stop: int) -> Integers:
        return _count_holders(rays, columns, kinds, subsets[start:stop], 10 * frame.blur)

    counts = sum(work.chunks(task, len(subsets), simplex_cost(len(points), d)))
    notes = () if exact else sampled(METHOD.name, f"{len(subsets):,} simplices")
    return Depths(np.minimum(cornered + counts / len(subsets), 1), notes)


@kernel
def _count_holders(
    rays: Floats, columns: Floats, kinds: Integers, subsets: Integers, blur: float
) -> Integers:
    """`rays` are the rows and then the points, each with a 1 appended and scaled to length 1. A
    simplex holds a point whose ray is a mix of its corners' rays, with no negative weight."""
    size, count = columns.shape  # the points' rays again
    n, counts = len(rays) - count, np.zeros(count, np.int64)
    weights, lowest = np.empty(count), np.empty(count)
    table, basis = np.empty((size, 2 * size)), np.empty(size, np.int64)
    for subset in subsets:
        for i in range(size):
            basis[i] = -1
            for j in range(size):
                table[i, j], table[i, size + j] = rays[subset[j], i], i == j
        for j in range(size):
            best, largest = -1, blur
            for i in range(size):
                if basis[i] < 0 and abs(table[i, j]) > largest:
                    best, largest = i, abs(table[i, j])
            if best >= 0:
                _pivot(table, basis, best, j)
        lowest[:], sides = 0.0, 0
        for i in range(min(size, 8)):  # a few sides settle most points, many at a time
            if _spare(table, i, blur) < 0:
                sides += basis[i] >= 0
                weights[:] = 0.0
                for j in range(size):
                    factor = table[i, size + j]
                    for p in range(count):
                        weights[p] += factor * columns[j, p]
                for p in range(count):
                    lowest[p] = min(lowest[p], weights[p])
        for p in range(n, len(rays)):
            if lowest[p - n] >= -blur and (sides == size or _holds(table, basis, rays[p], blur)):
                cornered = False
                for row in subset:
                    cornered |= kinds[row] == kinds[p]
                counts[p - n] += not cornered
    return counts


@inner_kernel
def _holds(table: Floats, basis: Integers, ray: Floats, blur: float) -> bool:
    """The right half of `table` gives the weights of the corners in `basis`. Ties make flat
    simplices, whose spare corners are swapped in for any of negative weight, by Bland's rule."""
    size = len(ray)
    for _ in range(size**3):
        leaving = entering = -1
        for i in range(size):
            weight = 0.0
            for j in range(size):
                weight += table[i, size + j] * ray[j]
            if basis[i] < 0 and abs(weight) > blur:
                return False
            if weight < -blur:
                spare = _spare(table, i, blur)
                if spare < 0:
                    return False
                if leaving < 0 or basis[i] < basis[leaving]:
                    leaving, entering = i, spare
        if leaving < 0:
            break
        _pivot(table, basis, leaving, entering)
    return True


@inner_kernel
def _spare(table: Floats, row: int, blur: float) -> int:
    """The first corner that could make up for a negative weight in this row, or −1."""
    for j in range(len(table)):
        if table[row, j] < -blur:
            return j
    return -1


@inner_kernel
def _pivot(table: Floats, basis: Integers, row: int, column: int) -> None:
    basis[row], factor = column, table[row, column]
    for j in range(table.shape[1]):
        table[row, j] /= factor
    for i in range(len(table)):
        factor = table[i, column] * (i != row)
        for j in range(table.shape[1]):
            table[i, j] -= factor * table[row, j]


def simplex_cost(points: int, d: int) -> float:
    return 2e-7 + 1e-9 * (d + 1) ** 3 + points * (5e-9 + 1e-9 * d)


def cost(n: int, d: int) -> float:
    if d <= 2 and n**d <= MOST_PAIRS:
        return 5e-4 + (SECONDS_A_PAIR * n * n if d == 2 else 5e-7 * n)
    return 5e-4 + min(math.comb(n, d + 1), SIMPLICES) * simplex_cost(n, d)


METHOD = DepthMethod(
    key="simplicial",
    label="Simplicial depth",
    name="The simplicial depth",
    summary="The share of the triangles of rows, or simplices, that hold the point.",
    citation=citations.LIU,
    invariances=AFFINE_BY_ROW_INDEX,
    cost=cost,
    least_rows=lambda d, groups: d + 1,
    measure=measure,
)
