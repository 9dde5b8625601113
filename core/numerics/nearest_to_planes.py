"""The point with the least weighted sum of distances to many planes."""

import numpy as np

from ..runtime.work import Work
from .arrays import Floats
from .polytopes import PARALLEL, middle


def nearest_to_planes(
    normals: Floats, offsets: Floats, weights: Floats, blur: float, work: Work
) -> tuple[Floats, bool]:
    """The `middle` of all such points, and whether the search ended.

    As in Barrodale and Roberts's method, it stands where d planes meet, leaves one of them, and
    goes on while the sum falls. It starts from the axes, as planes of no weight. Where more than d
    planes meet, an infinitely small shift of each tells their order, and moves nothing.
    """
    d = normals.shape[1]
    normals, weights = np.vstack([np.eye(d), normals]), np.append(np.zeros(d), weights)
    offsets = np.append(np.zeros(d), offsets)
    shifts, basis = np.random.default_rng(0).random(len(offsets)), np.arange(d)
    for step in range(200 * d):
        edges = np.linalg.inv(normals[basis])
        point = np.linalg.solve(normals[basis], offsets[basis])
        gaps = normals @ point - offsets
        on = np.abs(gaps) <= blur + 1e-14 * np.abs(point).max()
        gaps[on] = normals[on] @ (edges @ shifts[basis]) - shifts[on]
        gaps[basis] = 0
        signs, lengths = np.sign(gaps), np.linalg.norm(edges, axis=0)
        pulls = (signs * weights) @ normals @ edges
        falls = (np.abs(pulls) - weights[basis]) / lengths  # of the sum, along each edge
        level = 1e-9 * np.median(weights[d:]) + 4e-16 * np.linalg.norm(weights)
        if falls.max() <= level:
            break
        leaving = falls.argmax()
        rates = normals @ (edges[:, leaving] * -np.sign(pulls[leaving]) / lengths[leaving])
        ahead = np.flatnonzero((signs * rates < -PARALLEL) & (weights > 0))
        reached = -gaps[ahead] / rates[ahead]
        ahead = ahead[np.argsort(np.where(on[ahead], -1 / reached, reached))]
        rises = np.cumsum(2 * weights[ahead] * np.abs(rates[ahead]))
        basis[leaving] = ahead[min(rises.searchsorted(falls[leaving] - level), len(ahead) - 1)]
        work.step(step, usual=5 * d).report(1)
    else:
        return point, False
    if (falls < -level).all():
        return point, True
    # The sum is as low wherever no plane is crossed, and none is left that would raise it.
    signs[basis] = -np.sign(pulls)
    held = basis[falls < -level]
    signs[held] = 1
    sides = np.append(np.arange(d, len(signs)), held)
    outward = np.append(-signs[d:], np.ones(len(held)))
    region = normals[sides] * outward[:, None], offsets[sides] * outward
    return middle(*region, weights[d:].mean() / weights[sides], blur), True
