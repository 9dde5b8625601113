"""Two variables: turn a line about a point, and count the rows on one side of it.

An angle is measured along a diamond, from 0 to 4, which needs no trigonometry. Opposite directions
differ by 2. Rows that are opposite but for rounding count as on one line through the point.
"""

from typing import NamedTuple

import numpy as np

from ..numerics.arrays import Floats
from ..runtime.kernel import kernel
from ..runtime.work import Work

SECONDS_A_PAIR = 1.2e-8  # of a point and a row
_ON_THE_POINT = 9.0  # in place of an angle


class Sweep(NamedTuple):
    fewest: Floats  # rows in a closed halfplane that holds the point
    missing: Floats  # triangles of rows that do not hold it
    turn: Floats  # the angle of a line that has the fewest on its right

    @property
    def outward(self) -> Floats:
        """Normals of those lines, toward the fewest rows."""
        across = np.abs(self.turn - 2) - 1
        return np.column_stack([np.copysign(1 - np.abs(across), 2 - self.turn), -across])


def sweep(rows: Floats, points: Floats, blur: float, work: Work) -> Sweep:
    columns, found = np.ascontiguousarray(rows.T), np.empty((len(points), 3))

    def task(start: int, stop: int) -> None:
        angles = _angles(columns, np.ascontiguousarray(points[start:stop]), blur)
        angles.sort(axis=1)  # NumPy sorts many times faster than a kernel
        _count(angles, blur, found[start:stop])

    work.fill(task, len(points), SECONDS_A_PAIR * len(rows))
    return Sweep(*found.T)


@kernel
def _angles(columns: Floats, points: Floats, blur: float) -> Floats:
    angles = np.empty((len(points), columns.shape[1]))
    for p in range(len(points)):
        x, y = points[p, 0], points[p, 1]
        for i in range(columns.shape[1]):
            across, up = columns[0, i] - x, columns[1, i] - y
            reach = abs(across) + abs(up)
            angle = 1 - across / reach if up >= 0 else 3 + across / reach
            angles[p, i] = angle if reach > blur else _ON_THE_POINT
    return angles


@kernel
def _count(angles: Floats, blur: float, found: Floats) -> None:
    """Rows miss the point just when they lie within less than half a turn of the first of them."""
    n = angles.shape[1]
    around = np.empty(2 * n)  # twice
    for p in range(len(angles)):
        apart = n
        while apart and angles[p, apart - 1] == _ON_THE_POINT:
            apart -= 1
        for i in range(apart):
            around[i], around[apart + i] = angles[p, i], angles[p, i] + 4
        end, most, missing, turn, least_span = 0, 0, 0.0, 0.0, 0.0
        for i in range(apart):
            while around[end] < around[i] + 2 - blur:
                end += 1
            missing += (end - i - 1) * (end - i - 2) // 2
            span = around[end - 1] - around[i]  # of equal counts, the narrowest cuts the most
            if end - i > most or (end - i == most and span < least_span):
                most, turn, least_span = end - i, around[i] + span / 2 - 1, span
        found[p, 0], found[p, 1], found[p, 2] = n - most, missing, turn % 4
