"""The middle of a bounded region `normals @ x ≤ bounds`, in few variables and with many sides.

The normals have length 1. Ties often leave a region that is flat, or one point.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
import scipy  # which loads `spatial` only when it is used

from .arrays import Floats, Integers, row_norms

MOST_FOR_CENTROID = 3  # dimensions; beyond, the corners become too many
PARALLEL = 1e-9


class Widest(NamedTuple):
    point: Floats
    margin: float  # negative if the region is empty
    touching: Integers  # sides that every such point has at just that margin


def widest(normals: Floats, bounds: Floats, scales: Floats, blur: float) -> Widest:
    """A point with the largest margin to the sides, each in its own scale: the dual simplex method.

    It starts from the corner of a vast box. A second objective breaks ties, so it cannot cycle.
    """
    d = normals.shape[1]
    sides = np.vstack([np.eye(d + 1), np.column_stack([normals, scales])])
    limits = np.append(np.full(d + 1, 1e6 * (1 + np.abs(bounds).max())), bounds)
    objectives = np.array([np.arange(d + 1) == d, np.sqrt(np.arange(d + 1) + np.pi)])
    basis = np.arange(d + 1)
    for _ in range(1_000 * d):
        point, inverse = np.linalg.solve(sides[basis], limits[basis]), np.linalg.inv(sides[basis])
        prices, excess = objectives @ inverse, sides @ point - limits
        prices[0] *= prices[0] > 1e-11 * prices[0].max()
        excess[basis] = 0
        worst = excess.argmax()
        if excess[worst] <= blur / 10 + 1e-14 * np.abs(point).max():
            break
        rates = sides[worst] @ inverse
        leaving = np.flatnonzero(rates > PARALLEL * np.abs(rates).max())
        if not len(leaving):  # sides without a scale exclude each other
            return Widest(point[:d], -np.inf, basis[:0])
        ratios = prices[:, leaving] / rates[leaving]
        tied = ratios[0] <= ratios[0].min() * (1 + 1e-11)
        basis[leaving[tied][ratios[1, tied].argmin()]] = worst
    return Widest(point[:d], float(point[d]), basis[(prices[0] > 0) & (basis > d)] - d - 1)


def innermost(normals: Floats, bounds: Floats, scales: Floats, blur: float) -> Floats:
    """The point with the largest margin; of several, that with the largest next margin, and so on.

    There is only one, so it follows any linear map that the scales follow.
    """
    return _go_on(innermost, widest(normals, bounds, scales, blur), normals, bounds, scales, blur)


def middle(normals: Floats, bounds: Floats, scales: Floats, blur: float) -> Floats:
    """The region's centroid, or if it has too many dimensions its `innermost` point."""
    d, found = normals.shape[1], widest(normals, bounds, np.ones(len(bounds)), blur)
    if found.margin <= blur + 1e-13 * np.abs(found.point).max() or d == 1:
        return _go_on(middle, found, normals, bounds, scales, blur)
    if d > MOST_FOR_CENTROID:
        return innermost(normals, bounds, scales, blur)
    # A corner of the region is a face of its polar body.
    polar = normals / (bounds - normals @ found.point)[:, None]
    rounded, factor = np.linalg.qr(polar)
    faces = scipy.spatial.ConvexHull(rounded, qhull_options="Q12").equations
    corners = np.linalg.solve(factor, (faces[:, :-1] / -faces[:, -1:]).T).T
    return found.point + centroid(corners, 0)


def _go_on(
    solve: Callable[..., Floats],
    found: Widest,
    normals: Floats,
    bounds: Floats,
    scales: Floats,
    blur: float,
) -> Floats:
    """Solve again in the directions that the touching sides leave free."""
    if not len(found.touching):
        return found.point
    _, sizes, axes = np.linalg.svd(normals[found.touching])
    free = axes[np.count_nonzero(sizes > PARALLEL) :]
    lengths = row_norms(normals @ free.T)
    if not (kept := lengths > PARALLEL).any():
        return found.point
    room, lengths = (bounds - normals @ found.point)[kept], lengths[kept]
    within = normals[kept] @ free.T / lengths[:, None]
    return found.point + solve(within, room / lengths, scales[kept] / lengths, blur) @ free


def centroid(corners: Floats, blur: float) -> Floats:
    """Of the corners' convex hull, in as many dimensions as that has."""
    mean = corners.mean(axis=0)
    rounded, sizes, axes = np.linalg.svd(corners - mean, full_matrices=False)
    rank = np.count_nonzero(sizes > blur + 1e-14 * sizes[0])
    if rank <= 1:
        return (corners[rounded[:, 0].argmin()] + corners[rounded[:, 0].argmax()]) / 2
    rounded = rounded[:, :rank]
    faces = rounded[scipy.spatial.ConvexHull(rounded, qhull_options="Q12").simplices]
    volumes = np.abs(np.linalg.det(faces))  # of the cones from the mean
    inside = volumes @ faces.sum(axis=1) / (rank + 1) / volumes.sum()
    return mean + inside * sizes[:rank] @ axes[:rank]
