"""The depths and their medians from the definitions, on whole numbers and without rounding."""

import math
from fractions import Fraction
from itertools import combinations

import numpy as np
from scipy.spatial import Delaunay


def dot(a, b):
    return sum(p * q for p, q in zip(a, b, strict=True))


def determinant(rows):
    if not rows:
        return 1
    return sum(
        (-1) ** j * entry * determinant([row[:j] + row[j + 1 :] for row in rows[1:]])
        for j, entry in enumerate(rows[0])
    )


def without(vectors, along):
    """Multiples of the vectors' parts at right angles to `along`."""
    size = dot(along, along)
    return [[size * p - dot(v, along) * q for p, q in zip(v, along, strict=True)] for v in vectors]


def fewest(vectors):
    """The least number in a closed halfspace through 0. Its edge can be turned until it meets a
    vector; then it is tilted again, to shed as many as it can of those that it has met."""
    apart = [v for v in vectors if any(v)]
    counts = []
    for size in range(len(vectors[0]) if apart else 0):
        for met in combinations(range(len(apart)), size):
            rest = apart
            for k in met:
                rest = without(rest, rest[k]) if any(rest[k]) else rest
            normal = next((v for v in rest if any(v)), None)
            if normal is None or any(map(any, without(rest, normal))):
                continue
            sides = [dot(v, normal) for v in rest]
            edge = fewest([v for v, side in zip(apart, sides, strict=True) if side == 0])
            counts.append(edge + min(sum(s > 0 for s in sides), sum(s < 0 for s in sides)))
    return len(vectors) - len(apart) + min(counts, default=0)


def offsets(rows, point):
    scale = math.lcm(*(Fraction(p).denominator for p in point))
    return [[int((x - p) * scale) for x, p in zip(row, point, strict=True)] for row in rows]


def halfspace(rows, point):
    return fewest(offsets(rows, point))


def simplicial(rows, point):
    held = [fewest(corners) > 0 for corners in combinations(offsets(rows, point), len(point) + 1)]
    return Fraction(sum(held), len(held))


def planes(rows):
    """(a, b) for every d rows, with a·x − b proportional to their simplex's volume with x."""
    d = len(rows[0])
    for first, *others in combinations(rows, d):
        edges = offsets(others, first)
        a = [(-1) ** j * determinant([e[:j] + e[j + 1 :] for e in edges]) for j in range(d)]
        yield a, dot(a, first)


def crossings(rows):
    """Every point where d such planes meet."""
    d, found = len(rows[0]), set()
    for some in combinations(planes(rows), d):
        if size := determinant([a for a, _ in some]):
            swapped = ([[*a[:j], b, *a[j + 1 :]] for a, b in some] for j in range(d))
            found.add(tuple(Fraction(determinant(it), size) for it in swapped))
    return found


def centroid(points):
    points = np.array(points, float)
    _, sizes, axes = np.linalg.svd(points - points[0])
    flat = points @ axes[: np.sum(sizes > 1e-9)].T
    if flat.shape[1] < 2:
        order = np.argsort(flat.sum(axis=1))
        return points[order[[0, -1]]].mean(axis=0)
    pieces = Delaunay(flat).simplices
    volumes = np.abs(np.linalg.det(flat[pieces[:, 1:]] - flat[pieces[:, :1]]))
    return np.average(points[pieces].mean(axis=1), axis=0, weights=volumes)


def best(rows, score):
    scores = {point: score(point) for point in crossings(rows)}
    most = max(scores.values())
    return centroid([point for point in scores if scores[point] == most])


def tukey_median(rows):
    return best(rows, lambda point: halfspace(rows, point))


def oja_median(rows):
    every = list(planes(rows))
    return best(rows, lambda point: -sum(abs(dot(a, point) - b) for a, b in every))


def outlyingness(x, points, normals):
    seen = x @ normals.T
    medians = np.median(seen, axis=0)
    gaps, mads = np.abs(points @ normals.T - medians), np.median(np.abs(seen - medians), axis=0)
    with np.errstate(divide="ignore", invalid="ignore"):
        return np.where(gaps == 0, 0, gaps / mads).max(axis=1)
