"""The search for the d + 1 rows whose differences are most nearly orthogonal after whitening."""

import math
from collections.abc import Iterator
from itertools import chain

import numpy as np

from ..numerics.arrays import Floats, Integers
from ..numerics.small_matrices import cholesky, solve_lower
from ..numerics.subsets import all_subsets, random_subsets
from ..runtime.kernel import inner_kernel, kernel
from ..runtime.work import Work

MOST_CASES = 5_000_000
_CANDIDATES = 400
_Found = tuple[float, Integers, int]  # det V less 1, the rows, and the place of the origin in them


@inner_kernel
def _better(excess: float, best: float) -> bool:
    """By a margin, so that of equal bases the first wins in any coordinates."""
    return excess < best * (1 - 1e-6) - 1e-13


@inner_kernel
def _excess(rows: Floats, subset: Integers, room: Floats, best: float) -> tuple[float, int]:
    """The least det V − 1 over the d + 1 origins, and its origin; or (best, −1) if none is better.

    The rows of X(α, i₀)⁻¹ are the normals of the simplex's facets, less the one opposite i₀. So
    one Gram matrix of normals serves every origin.
    """
    d = rows.shape[1]
    edges, inverse, gram, matrix = room[0], room[1], room[2], room[3]
    for j in range(d):
        for k in range(j + 1):
            edges[j, k] = 0.0
            for m in range(d):
                first = rows[subset[d], m]
                edges[j, k] += (rows[subset[j], m] - first) * (rows[subset[k], m] - first)
    lengths = volume = 1.0
    for j in range(d):
        lengths *= edges[j, j]
    if not cholesky(edges, d):
        return best, -1
    for j in range(d):
        volume *= edges[j, j] ** 2
        inverse[d, j] = 0.0
    if volume < 1e-12**d * lengths:
        return best, -1
    for j in range(d):
        for k in range(d):
            inverse[j, k] = j == k
        solve_lower(edges, inverse[j, :d])
        for k in range(d):
            inverse[d, k] -= inverse[j, k]
    for j in range(d + 1):
        for k in range(j, -1, -1):
            gram[j, k] = 0.0
            for m in range(d):
                gram[j, k] += inverse[j, m] * inverse[k, m]
        volume *= gram[j, j]
    signs_ready, found = False, -1
    for origin in range(d + 1):
        inverse_det_j_squared = volume / gram[origin, origin]
        # 1/det J² − 1 is about Σγ², and det V − 1 about 0.6 of that: skip the hopeless cheaply.
        if best < 0.1 and inverse_det_j_squared > 1 + 3 * best + 1e-9:
            continue
        if not signs_ready:
            signs_ready = True
            for j in range(d + 1):
                for k in range(j):
                    cosine = gram[j, k] / math.sqrt(gram[j, j] * gram[k, k])
                    gram[k, j] = math.asin(max(-1.0, min(1.0, cosine))) * (2 / math.pi)
        for j in range(d):
            for k in range(j):
                matrix[j, k] = gram[k + (k >= origin), j + (j >= origin)]
            matrix[j, j] = 1.0
        if cholesky(matrix, d):
            det_v = inverse_det_j_squared
            for j in range(d):
                det_v *= matrix[j, j] ** 2
            if det_v > 1 - 1e-9 and _better(det_v - 1, best):
                best, found = max(det_v - 1, 0.0), origin
    return best, found


@kernel
def _best_of(rows: Floats, subsets: Integers, best: float) -> tuple[float, int, int]:
    """(det V − 1, subset, origin) for the best that beats `best`; the subset is −1 if none does."""
    d = rows.shape[1]
    room, subset = np.empty((4, d + 1, d + 1)), np.empty(d + 1, np.int32)
    which = origin = -1
    for b in range(len(subsets)):
        # Edges start from the last row. From a wild one they would be parallel to all digits.
        base, least = d, math.inf
        for j in range(d, -1, -1):
            subset[j], size = subsets[b, j], 0.0
            for m in range(d):
                size += abs(rows[subset[j], m])
            if size < least:
                base, least = j, size / 100 - 1
        subset[base], subset[d] = subset[d], subset[base]
        best, found = _excess(rows, subset, room, best)
        if found >= 0:
            which, origin = b, base if found == d else d if found == base else found
    return best, which, origin


def count_cases(n: int, d: int) -> int:
    return (d + 1) * math.comb(n, d + 1)


def _seconds(d: int) -> float:
    return 2.5e-7 + 4e-9 * d**3 + 2e-10 * d**4


def _starts(d: int) -> int:
    return max(2, min(40, int(0.3 / (4 * (d + 1) * _CANDIDATES * _seconds(d)))))


def search_seconds(n: int, d: int) -> float:
    if count_cases(n, d) <= MOST_CASES:
        return math.comb(n, d + 1) * _seconds(d)
    return _starts(d) * 6 * (d + 1) * min(n, _CANDIDATES) * _seconds(d)


def best_basis(rows: Floats, work: Work) -> list[int] | None:
    """The origin, then the other d rows. None if no d + 1 rows were found that span the space."""
    n, d = rows.shape

    def every(start: int, stop: int) -> _Found:
        subsets = all_subsets(n, d + 1, start, stop)
        excess, which, origin = _best_of(rows, subsets, math.inf)
        return excess, subsets[which].copy(), origin

    if count_cases(n, d) <= MOST_CASES:
        results = list(work.chunks(every, math.comb(n, d + 1), _seconds(d)))
    else:
        results = _exchanged(rows, work)
    best, basis = math.inf, None
    for excess, subset, origin in results:
        if origin >= 0 and _better.py_func(excess, best):
            best, basis = excess, [int(subset[origin]), *sorted(np.delete(subset, origin).tolist())]
    return basis


def _exchanged(rows: Floats, work: Work) -> list[_Found]:
    """Each start's last basis. They advance a swap at a time, since one can take many seconds."""
    d = rows.shape[1]
    searches = {index: _exchange(rows, work.seed, index) for index in range(_starts(d))}
    found: dict[int, _Found] = {}

    def advance(start: int, stop: int) -> list[_Found | None]:
        return [next(searches[index], None) for index in running[start:stop]]

    step = 0
    while running := list(searches):
        part = work.step(step, 4 * (d + 1))
        swaps = chain(*part.chunks(advance, len(running), _CANDIDATES * _seconds(d)))
        for index, swap in zip(running, swaps, strict=True):
            if swap is None:
                del searches[index]
            else:
                found[index] = swap
        step += 1
    return list(found.values())


def _exchange(rows: Floats, seed: int, index: int) -> Iterator[_Found]:
    """From the best of some random subsets, swap one row at a time while that helps."""
    n, d = rows.shape
    subsets = random_subsets(n, d + 1, seed, index * _CANDIDATES, (index + 1) * _CANDIDATES)
    best, which, origin = _best_of(rows, subsets, math.inf)
    subset = subsets[which].copy()
    draws = np.random.default_rng([seed, index])
    for _ in range(8):
        before = best
        for place in range(d + 1):
            candidates = np.arange(n) if n <= _CANDIDATES else draws.integers(n, size=_CANDIDATES)
            candidates = candidates[~np.isin(candidates, subset)]
            subsets = np.tile(subset, (len(candidates), 1))
            subsets[:, place] = candidates
            best, which, found = _best_of(rows, subsets, best)
            if which >= 0:
                subset, origin = subsets[which].copy(), found
            yield best, subset, origin
        if best == before:
            break
