"""The compiled part of `ratios`."""

import numpy as np

from ....numerics.arrays import Floats, Integers
from ....runtime.kernel import inner_kernel, vector_kernel

WORK_ROWS = 10
LEAST = 1e-9  # share of the variance that is always taken to lie within the groups


@vector_kernel
def fill_ratios(
    sizes: Floats,
    between: Floats,
    squares: Floats,
    shapes: Floats,
    slopes: Floats,
    skews: Floats,
    out: Floats,
) -> None:
    """The arguments are [group, lane]: ‖Σu‖²/n, Σ‖u‖², √tr Σ² / tr Σ, Σ slope, and the part of
    Σ‖u‖² that skew ties to Σu. The first three of `out`'s WORK_ROWS get the ratio and its two
    degrees of freedom."""
    (q, lanes), n = between.shape, sizes.sum()
    total, m2, noise, pooled, slope = out[0], out[1], out[2], out[3], out[4]
    moment, expected, own, m0, m1 = out[5], out[6], out[7], out[8], out[9]
    out[:] = 0.0
    for a in range(q):
        each = 1 / sizes[a]
        for k in range(lanes):
            total[k] += between[a, k]
            pooled[k] += squares[a, k]
            slope[k] += slopes[a, k]
            moment[k] += slopes[a, k] ** 2 * each
    each = 1 / max(n - q, 1)
    for k in range(lanes):
        pooled[k] = max(pooled[k] - total[k], LEAST * pooled[k] + 1e-100) * each
        slope[k] = 1 / slope[k]
        moment[k] *= n * slope[k] ** 2 / 2
    for a in range(q):
        share = sizes[a] / n
        parts = n / sizes[a]
        each = 1 / sizes[a]
        free = 1 / max(sizes[a] - 1, 1)
        for k in range(lanes):
            within = squares[a, k] - between[a, k]
            # A group is narrow by chance where it lacks a long tail, or is constant. So it has at
            # least the variance that it would have at the common centre, or borrows a row's worth.
            variance = max((within - min(skews[a, k], 0.0)) * free, (within + pooled[k]) * each)
            # The common centre follows a group of steep scores, and takes more of its noise away.
            pull = slopes[a, k] * slope[k] * parts - moment[k]
            kept, root = 1 - 2 * share * pull, variance * shapes[a, k]
            expected[k] += kept * variance
            noise[k] += (kept * root) ** 2 * free
            own[k] += root * root * (2 * kept - 1)
            m0[k] += share * root
            m1[k] += share * root * pull
            m2[k] += share * root * pull * pull
    for k in range(lanes):
        square = expected[k] ** 2
        total[k] /= expected[k]
        m2[k] = max(square / (own[k] + 2 * m0[k] * m2[k] + 2 * m1[k] ** 2), 1.0)
        noise[k] = square / noise[k]


@vector_kernel
def _add_by_group(tile: Floats, order: Integers, bounds: Integers, big: int, sums: Floats) -> None:
    """The tile's last row is the sum of the others, which spares adding up the group `big`."""
    width = tile.shape[1]
    for k in range(width):
        sums[big, k] = tile[-1, k]
    for a in range(len(sums)):
        if a == big:
            continue
        start, stop = bounds[a], bounds[a + 1]
        for k in range(width):
            sums[a, k] = 0.0
        for i in range(start, stop - 3, 4):
            r, s = np.uint32(order[i]), np.uint32(order[i + 1])
            t, u = np.uint32(order[i + 2]), np.uint32(order[i + 3])
            for k in range(width):
                sums[a, k] += tile[r, k] + tile[s, k] + tile[t, k] + tile[u, k]
        for i in range(stop - (stop - start) % 4, stop):
            r = np.uint32(order[i])
            for k in range(width):
                sums[a, k] += tile[r, k]
        for k in range(width):
            sums[big, k] -= sums[a, k]


@vector_kernel
def add_squared_sums(
    tiles: Floats, kinds: Integers, orders: Integers, bounds: Integers, out: Floats
) -> None:
    """out[kind, group, resample]: the squared sums of the columns of each kind, added up."""
    sums, big = np.empty((len(bounds) - 1, tiles.shape[2])), np.argmax(np.diff(bounds))
    for t in range(len(tiles)):
        for b in range(len(orders)):
            _add_by_group(tiles[t], orders[b], bounds, big, sums)
            for a in range(len(sums)):
                for k in range(sums.shape[1]):
                    out[kinds[t, k], a, b] += sums[a, k] ** 2


@inner_kernel
def _rough_z(ratio: float, top: float, bottom: float) -> float:
    """Of an F ratio: good enough to tell which variable has the least p."""
    return np.sqrt((2 * bottom - 1) * np.log1p(top * ratio / bottom)) - np.sqrt(2 * top - 1)


@vector_kernel
def scan_variables(
    tiles: Floats,
    leanings: Floats,
    observed: Floats,
    orders: Integers,
    bounds: Integers,
    best: Floats,
    counts: Floats,
) -> None:
    """A tile holds some variables' scores, and then their squares. For each resample, `best` gets
    the most telling variable's ratio, degrees of freedom and z. `counts` gets how often each
    variable reaches its `observed` ratio."""
    q, lanes, big = len(bounds) - 1, tiles.shape[2] // 2, np.argmax(np.diff(bounds))
    sizes = np.diff(bounds).astype(np.float64)
    sums, out, ones = np.empty((q, 2 * lanes)), np.empty((WORK_ROWS, lanes)), np.ones((q, lanes))
    between, squares, slopes = np.empty((q, lanes)), np.empty((q, lanes)), np.empty((q, lanes))
    skews = np.empty((q, lanes))
    for t in range(len(tiles)):
        for b in range(len(orders)):
            _add_by_group(tiles[t], orders[b], bounds, big, sums)
            for a in range(q):
                size, each = sizes[a], 1 / sizes[a]
                for k in range(lanes):
                    between[a, k] = sums[a, k] ** 2 * each
                    squares[a, k] = sums[a, lanes + k]
                    slopes[a, k] = size - sums[a, lanes + k] + LEAST
                    skews[a, k] = leanings[t, k] * sums[a, k]
            fill_ratios(sizes, between, squares, ones, slopes, skews, out)
            # No smaller ratio can have a larger z.
            needed = max(best[3, b] + 1, 0.0) ** 2 / (2 * q - 2)
            hopeful = 0
            for k in range(lanes):
                counts[t, k] += out[0, k] >= observed[t, k]
                hopeful += out[0, k] > needed
            if not hopeful:
                continue
            for k in range(lanes):
                if out[0, k] > needed:
                    out[3, k] = _rough_z(out[0, k], out[1, k], out[2, k])
                    if out[3, k] > best[3, b]:
                        for i in range(4):
                            best[i, b] = out[i, k]
