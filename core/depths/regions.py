"""The exact depth regions of two variables: where the halfspace depth is at least so many rows.

In any direction, the region of level k ends at or before the k-th farthest row. So a box is cut
down: wherever a corner is too shallow, the sweep tells the direction in which to cut next.
"""

import numpy as np

from ..numerics.arrays import Floats, spatial_signs
from ..runtime.kernel import kernel
from ..runtime.work import Work
from .directions import SECONDS_A_VALUE, along
from .sweep import sweep

_SQUARE = np.array([[1.0, 1], [-1, 1], [-1, -1], [1, -1]])


class Regions:
    """A region is its corners, anticlockwise. Ties can leave only a segment, or one point."""

    def __init__(self, rows: Floats, blur: float, work: Work) -> None:
        self.rows, self.blur, self.work = rows, blur, work
        self.ordered = np.sort(rows, axis=0)
        self.normals = spatial_signs(_SQUARE)  # and all that have cut so far, at any level

    def at(self, level: int, whole: bool = True) -> Floats:
        """No corners if it is empty. Unless `whole`, only the corners' mean need be so deep."""
        if level > len(self.rows):
            return np.empty((0, 2))
        low, high = self.ordered[level - 1], self.ordered[-level]
        if (low > high + self.blur).any():
            return np.empty((0, 2))
        corners = self._cut(np.where(_SQUARE > 0, high, low), self.normals, level)
        while len(corners):
            tried = corners if whole else corners.mean(axis=0, keepdims=True)
            found = sweep(self.rows, tried, self.blur, self.work)
            if (found.fewest >= level).all():
                break
            normals = self._edges(found.outward[found.fewest < level], level)
            self.normals = np.vstack([self.normals, normals])
            before, corners = corners, self._cut(corners, normals, level)
            if np.array_equal(before, corners):  # they were too shallow only by rounding
                break
        return corners

    def deepest(self) -> Floats:
        level = -(-len(self.rows) // 3)  # some point is always so deep
        while len(corners := self.at(level + 1, whole=False)):
            middle = corners.mean(axis=0, keepdims=True)
            level = max(level + 1, int(sweep(self.rows, middle, self.blur, self.work).fewest[0]))
        while not len(corners := self.at(level)):
            level -= 1
        return corners

    def _cut(self, corners: Floats, normals: Floats, level: int) -> Floats:
        bounds = along(self.rows, normals, lambda ordered: ordered[:, -level].copy(), self.work)
        return _clipped(corners, normals, bounds, self.blur)

    def _edges(self, outward: Floats, level: int) -> Floats:
        """A line through the k-th farthest row is turned either way until it meets another row.
        The two lines cut off all that it would, and only such lines can be edges."""

        def task(start: int, stop: int) -> Floats:
            farthest = np.argpartition(outward[start:stop] @ self.rows.T, -level, axis=1)
            pivots = self.rows[farthest[:, -level]]
            return _turned(self.rows, pivots, outward[start:stop], self.blur)

        each = 2 * SECONDS_A_VALUE * len(self.rows)
        return np.vstack(list(self.work.chunks(task, len(outward), each)))


@kernel
def _turned(rows: Floats, pivots: Floats, outward: Floats, blur: float) -> Floats:
    normals = np.empty((2 * len(pivots), 2))
    for p in range(len(pivots)):
        x, y = outward[p, 0], outward[p, 1]
        least, most = np.inf, -np.inf  # of the cotangents of the turns
        for i in range(len(rows)):
            across, up = rows[i, 0] - pivots[p, 0], rows[i, 1] - pivots[p, 1]
            if abs(across) + abs(up) > blur:
                cotangent = (across * y - up * x) / (across * x + up * y)
                least, most = min(least, cotangent), max(most, cotangent)
        for side, turn in enumerate((np.arctan2(1, most), -np.arctan2(1, -least))):
            angle = np.arctan2(y, x) + turn
            normals[2 * p + side, 0], normals[2 * p + side, 1] = np.cos(angle), np.sin(angle)
    return normals


@kernel
def _clipped(corners: Floats, normals: Floats, bounds: Floats, blur: float) -> Floats:
    """The part of a convex polygon in which normals @ x ≤ bounds."""
    count, room = len(corners), len(corners) + 2 * len(bounds)
    old, new, beyond = np.empty((room, 2)), np.empty((room, 2)), np.empty(room)
    for i in range(count):
        old[i, 0], old[i, 1] = corners[i, 0], corners[i, 1]
    for u in range(len(bounds)):
        for i in range(count):
            gap = normals[u, 0] * old[i, 0] + normals[u, 1] * old[i, 1] - bounds[u]
            beyond[i] = gap * (abs(gap) > blur + 1e-15 * (abs(old[i, 0]) + abs(old[i, 1])))
        kept = 0
        for i in range(count):
            after = (i + 1) % count
            if beyond[i] <= 0:
                new[kept, 0], new[kept, 1] = old[i, 0], old[i, 1]
                kept += 1
            if beyond[i] * beyond[after] < 0 and kept < room - 1:
                for j in range(2):
                    mixed = old[i, j] * beyond[after] - old[after, j] * beyond[i]
                    new[kept, j] = mixed / (beyond[after] - beyond[i])
                kept += 1
        count = 0
        for i in range(kept):  # without those that repeat
            before = (i - 1) % kept
            if abs(new[i, 0] - new[before, 0]) + abs(new[i, 1] - new[before, 1]) > blur or (
                count == 0 and i == kept - 1
            ):
                old[count, 0], old[count, 1] = new[i, 0], new[i, 1]
                count += 1
    return old[:count]
