"""Tukey's median: the centroid of the region of greatest halfspace depth."""

import math
from bisect import bisect

import numpy as np

from .. import citations
from ..depths.directions import along, directions, directions_cost
from ..depths.frame import Frame
from ..depths.record import sampled
from ..depths.regions import Regions
from ..numerics.arrays import Floats
from ..numerics.polytopes import centroid, middle, widest
from ..runtime.work import Work
from .by_depth import by_depth
from .record import LocationFit

_LEVELS_A_PASS = 17


def _most_planes(n: int, d: int) -> float:
    return 4e6 / (n + d**3)


def fit(frame: Frame, work: Work) -> LocationFit:
    rows, blur, (n, d) = frame.rows, frame.blur, frame.rows.shape
    if d == 1:
        return LocationFit(frame.location(np.median(rows, axis=0)))
    if d == 2:
        corners = Regions(rows, blur, work.part(0, 0)).deepest()
        return LocationFit(frame.location(centroid(corners, blur)))
    normals, exact = directions(rows, blur, work.part(0, 0.1), _most_planes(n, d))
    bounds = _deepest_bounds(rows, normals, blur, work.part(0.1, 1))
    widths = np.tile(bounds.reshape(2, -1).sum(axis=0), 2)
    point = middle(np.vstack([normals, -normals]), bounds, widths * (widths > blur), blur)
    notes = () if exact else sampled(METHOD.label, f"{len(normals):,} directions")
    return LocationFit(frame.location(point), notes=notes)


def _deepest_bounds(rows: Floats, normals: Floats, blur: float, work: Work) -> Floats:
    """How far the deepest region reaches along each normal, and then against each."""
    sides, (n, d) = np.vstack([normals, -normals]), rows.shape

    def is_empty(bounds: Floats) -> bool:
        return widest(sides, bounds, np.ones(len(sides)), blur).margin < -blur

    def reaches(levels: Floats, step: Work) -> Floats:
        ends = along(rows, normals, lambda it: it[:, np.array([-levels, levels - 1])], step)
        return np.vstack([ends[:, 0], -ends[:, 1]]).T

    low, high, passes = math.ceil(n / (d + 1)), n, 0  # some point is always as deep as `low`
    while True:
        levels = np.unique(np.linspace(low, high, _LEVELS_A_PASS).round().astype(int))
        table = reaches(levels, work.step(passes, usual=3))
        last = bisect(table, False, lo=1, key=is_empty) - 1
        if last + 1 == len(levels) or levels[last + 1] == levels[last] + 1:
            return table[last]
        low, high, passes = levels[last], levels[last + 1] - 1, passes + 1


def cost(n: int, d: int) -> float:
    if d <= 2:
        return 1e-3 + (5e-8 if d == 1 else 2e-6) * n
    passes = max(1, math.log(n / 5, _LEVELS_A_PASS))
    return 1e-3 * d + 2e-4 * d**2 + directions_cost(n, d, passes, _most_planes(n, d))


METHOD = by_depth(
    key="tukey-median",
    label="Tukey's median",
    summary="The deepest point: every line through it leaves as many rows as can be on each side.",
    citation=citations.TUKEY,
    cost=cost,
    fit=fit,
    breakdown=lambda n, d, options: math.ceil(n / (d + 1)) / n,  # at least
)
