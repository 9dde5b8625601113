"""Bagplots and depth contours of two variables (Rousseeuw, Ruts and Tukey 1999)."""

import math
from functools import cached_property

import numpy as np
import scipy  # which loads `spatial` only when it is used

from ..numerics.arrays import Floats
from ..numerics.polytopes import centroid
from ..runtime.work import ONE_THREAD, Work
from ..samples.cloud import Cloud
from .frame import Frame
from .regions import Regions
from .sweep import SECONDS_A_PAIR, sweep

FENCE = 3  # times the bag, about the median


class Bagplot:
    """An outline is a closed ring in the data's units, anticlockwise from its rightmost corner.

    The depths come from at most `most` rows, drawn by index.
    """

    def __init__(self, values: Floats, most: int = 5_000, work: Work = ONE_THREAD) -> None:
        self._frame, self._work = Frame(Cloud(values, ("x", "y"))), work
        rows = self._frame.standardised
        if len(rows) > most:
            rows = rows[np.random.default_rng(0).choice(len(rows), most, replace=False)]
        self._regions = Regions(rows, self._frame.blur, work)

    @property
    def median(self) -> Floats:
        return self._frame.restore(self._median)

    @property
    def bag(self) -> Floats:
        return self._ring(self._bag)

    @property
    def loop(self) -> Floats:
        """Round the bag and all the rows within the fence."""
        rows, fence = self._frame.standardised, self._median + FENCE * (self._bag - self._median)
        blurs, within = FENCE * self._frame.blurs(rows), np.ones(len(rows), bool)
        for normal in _sides(fence):
            within &= rows @ normal <= (fence @ normal).max() + blurs
        return self._ring(_hull(np.vstack([rows[within], self._bag])))

    def contour(self, share: float) -> Floats:
        """The smallest depth region that holds this `share` of the rows, with those on its edge."""
        level = self._depths[math.ceil(share * len(self._depths) - 1e-9) - 1]
        return self._ring(self._regions.at(int(level)))

    @cached_property
    def _depths(self) -> Floats:
        rows = self._regions.rows
        return np.sort(sweep(rows, rows, self._frame.blur, self._work).fewest)[::-1]

    @cached_property
    def _median(self) -> Floats:
        return centroid(self._regions.deepest(), self._frame.blur)

    @cached_property
    def _bag(self) -> Floats:
        """Between the last region that holds more than half of the rows, and the next."""
        wanted = len(self._depths) // 2
        level = int(self._depths[wanted])
        outer, inner = self._regions.at(level), self._regions.at(level + 1)
        if not len(inner):
            return outer
        more, fewer = (np.count_nonzero(self._depths >= it) for it in (level, level + 1))
        weight = (wanted - fewer) / (more - fewer)
        return _sum_of(weight * outer, (1 - weight) * inner)

    def _ring(self, corners: Floats) -> Floats:
        corners = self._frame.restore(corners)
        places = corners[:, 0].argmax() + np.arange(len(corners) + 1)
        return corners[places % len(corners)]


def _edges(corners: Floats) -> Floats:
    return np.roll(corners, -1, axis=0) - corners


def _sum_of(first: Floats, second: Floats) -> Floats:
    """The Minkowski sum of convex polygons has the edges of both, in order of their angles."""
    edges = np.vstack([_edges(first), _edges(second)])
    corners = edges[np.argsort(np.arctan2(edges[:, 1], edges[:, 0]))].cumsum(axis=0)
    return corners - corners.min(axis=0) + first.min(axis=0) + second.min(axis=0)


def _hull(points: Floats) -> Floats:
    try:
        return points[scipy.spatial.ConvexHull(points).vertices]
    except scipy.spatial.QhullError:  # they lie on a line
        along = points[:, np.ptp(points, axis=0).argmax()]
        return points[[along.argmin(), along.argmax()]]


def _sides(corners: Floats) -> Floats:
    """Outward normals that close any convex polygon, also a segment or a point."""
    edges = _edges(corners)
    angles = np.append(np.arctan2(-edges[:, 0], edges[:, 1]), np.arange(4) * np.pi / 2)
    return np.column_stack([np.cos(angles), np.sin(angles)])


def bagplot_cost(n: int) -> float:
    return 2e-3 + 1.5e-5 * n + SECONDS_A_PAIR * n * n
