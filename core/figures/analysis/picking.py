"""What lies inside a lasso or a box, for rows that were too many to draw."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...numerics.arrays import Floats

_MOST_CORNERS = 5_000


@dataclass(frozen=True, eq=False)
class Region:
    """A closed outline, in the units of the axes."""

    x: Floats
    y: Floats
    panel: int = 0  # of a figure that has several
    hidden: tuple[str, ...] = ()  # the traces that are switched off in the legend

    @classmethod
    def checked(cls, x: Any, y: Any, panel: Any = 0, hidden: Any = ()) -> "Region":
        corners = np.array([x, y], float)
        if corners.ndim != 2 or not corners.size or not np.isfinite(corners).all():
            raise ValueError("An outline needs corners, each of two numbers.")
        corners = corners[:, :: 1 + corners.shape[1] // _MOST_CORNERS]
        return cls(corners[0], corners[1], int(panel), tuple(map(str, hidden)))

    def holds(self, x: Any, y: Any) -> NDArray[np.bool_]:
        """A point is inside if a ray from it crosses the outline an odd number of times."""
        order = np.argsort(y)  # so that each side meets one stretch of the points
        x, y = np.asarray(x)[order], np.asarray(y)[order]
        odd = np.zeros(len(x), bool)
        sides = zip(self.x, self.y, np.roll(self.x, 1), np.roll(self.y, 1), strict=True)
        for x0, y0, x1, y1 in sides:
            met = slice(*np.searchsorted(y, sorted((y0, y1))))
            if y0 != y1:
                odd[met] ^= x[met] < x0 + (y[met] - y0) / (y1 - y0) * (x1 - x0)
        inside = np.empty_like(odd)
        inside[order] = odd
        return inside
