"""The columns that bend a covariate's line into a natural cubic spline."""

from dataclasses import dataclass

import numpy as np

from ...numerics.arrays import Floats

KNOTS = 5  # so four columns, with the line's own
_ALIASED = 1e-6


@dataclass(frozen=True, eq=False)
class Bend:
    """In the rows that it was made for, its columns are orthonormal and have no part of a constant
    or a line. The covariate's own coefficient so stays its slope on the whole."""

    knots: Floats
    mixture: Floats  # from a constant, the line and the cubic pieces
    shown: bool = True  # else it is only allowed for, and the covariate's own test is of its line

    @classmethod
    def of(cls, values: Floats, count: int = KNOTS) -> "Bend":
        """`values` are standardised. Two distinct ones give no columns."""
        distinct = np.unique(values)
        knots = np.quantile(distinct, np.linspace(0, 1, min(count, len(distinct))))
        root = np.linalg.qr(_pieces(values, knots), mode="r") / np.sqrt(len(values))
        if np.abs(np.diag(root)).min() < _ALIASED:  # the knots are too close to tell apart
            return cls.of(values, len(knots) - 1)
        return cls(knots, (np.linalg.inv(root) * np.sign(np.diag(root)))[:, 2:])

    @property
    def width(self) -> int:
        return len(self.knots) - 2

    def at(self, values: Floats) -> Floats:
        return _pieces(values, self.knots) @ self.mixture


def _pieces(values: Floats, knots: Floats) -> Floats:
    cubes = np.maximum(values[:, None] - knots, 0)
    cubes *= cubes * cubes
    steps = (cubes[:, :-1] - cubes[:, -1:]) / (knots[-1] - knots[:-1])
    return np.column_stack([np.ones(len(values)), values, steps[:, :-1] - steps[:, -1:]])
