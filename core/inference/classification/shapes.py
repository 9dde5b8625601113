"""The groups' robust centres and scatters, for any numbers of rows and variables.

No matrix is larger than the rows themselves: each scatter is a diagonal plus a few directions.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from ...numerics.arrays import Floats, column_medians, typical_sizes
from ...runtime.work import Work
from ...samples.cloud import Cloud
from ...samples.labels import members
from ...scatter import resolve_scatter
from .folds import Known

_STEPS = 3  # of reweighting
_LEAST_VARIANCE = 0.1  # of a variable, in its squared usual steps
_FEWEST_FOR_OWN_SIZE = 5


def spectrum(rows: Floats) -> tuple[Floats, Floats]:
    """The eigenvalues and eigenvectors of rowsᵀ rows. If wide, only those that are not 0."""
    if len(rows) >= rows.shape[1]:
        values, vectors = np.linalg.eigh(rows.T @ rows)
        return values.clip(0), vectors
    values, vectors = np.linalg.eigh(rows @ rows.T)
    real = values > max(1e-12 * values.max(initial=0), 1e-100)
    return values[real], rows.T @ vectors[:, real] / np.sqrt(values[real])


@dataclass(frozen=True)
class Moments:
    centres: Floats
    roots: list[Floats]  # rootᵀ root is a group's weighted sum of squares and products
    freedom: Floats  # of each group
    floor: Floats  # under each variable's variance, and under the part that no other explains

    @classmethod
    def of(cls, known: Known, weights: Floats, floor: Floats) -> "Moments":
        centres, roots = np.zeros((known.n_groups, known.d)), []
        freedom = np.zeros(known.n_groups)
        for k, own in enumerate(members(known.codes, known.n_groups)):
            rows, weight = known.rows.take(own, axis=0), weights[own]
            if len(own):
                shares = weight / weight.sum()
                centres[k], freedom[k] = shares @ rows, weight.sum() - shares @ weight
            root: Any = (rows - centres[k]) * np.sqrt(weight)[:, None]
            root = np.linalg.qr(root, mode="r") if len(own) > known.d else root
            roots.append(root)
        return cls(centres, roots, freedom, floor)


class Shapes:
    """The pooled scatter, with its correlations shrunk by the share `ridge`; and each group's own,
    to which the pooled one lends the weight of some rows (after Friedman 1989)."""

    def __init__(self, moments: Moments, ridge: float) -> None:
        self.moments, self.ridge = moments, ridge
        root = np.vstack(moments.roots) / np.sqrt(max(moments.freedom.sum(), 1))
        variances = np.einsum("ij,ij->j", root, root)
        least, rounding = moments.floor
        self._unit = np.sqrt(
            np.maximum(np.maximum(variances, least) - (1 - ridge) * variances, rounding)
        )
        values, self._axes = spectrum(root / self._unit * np.sqrt(1 - ridge))
        self._shrink = 1 / np.sqrt(1 + values) - 1
        self._log_volume = np.log(self._unit).sum() + np.log1p(values).sum() / 2
        self.centres = self.whitened(moments.centres)

    def whitened(self, rows: Floats) -> Floats:
        """By the pooled scatter."""
        rows = rows / self._unit
        return rows + (rows @ self._axes * self._shrink) @ self._axes.T

    @cached_property
    def own(self) -> list[tuple[Floats, Floats]]:
        """The `spectrum` of each group's whitened sum of squares."""
        return [spectrum(self.whitened(root)) for root in self.moments.roots]

    def blend(self, k: int, lent: Any) -> tuple[Floats, Floats]:
        """Group k's whitened variance off its `own` axes, and along each, for each `lent`."""
        lent = np.reshape(lent, (-1, 1))
        rows = lent + self.moments.freedom[k]
        return lent / rows, (lent + self.own[k][0]) / rows

    def squares(self, rows: Floats, lent: Floats) -> tuple[Floats, Floats]:
        """Squared distances by [lent, group, row], and log volumes by [lent, group]."""
        (q, d), rows = self.centres.shape, self.whitened(rows)
        squares, volumes = np.empty((len(lent), q, len(rows))), np.empty((len(lent), q))
        for k, (_, axes) in enumerate(self.own):
            offsets, (off, on) = rows - self.centres[k], self.blend(k, lent)
            parts = (axes.T @ offsets.T) ** 2
            squares[:, k] = (1 / on) @ parts
            if spare := d - len(parts):
                squares[:, k] += (_squared(offsets) - parts.sum(axis=0)).clip(0) / off
            volumes[:, k] = np.log(on).sum(axis=1) + spare * np.log(off[:, 0])
        return squares, volumes / 2 + self._log_volume


def robust_weights(
    known: Known, scatter: Any, columns: tuple[str, ...], work: Work
) -> tuple[Floats, Floats]:
    """A weight for each row, which falls to 0 far from its group; and the variances' floor.

    The floor keeps the rare values of a tied variable from being weighted out of its spread.
    """
    groups = members(known.codes, known.n_groups)
    offsets = known.rows.copy()
    for own in filter(len, groups):
        offsets[own] -= column_medians(offsets.take(own, axis=0))
    step = typical_sizes(offsets)
    if not step.all():  # constant within the groups; the rows are standardised
        overall = typical_sizes(known.rows - column_medians(known.rows), 1.0)
        step = np.where(step > 0, step, overall / 10)
    steps = (offsets / step) ** 2
    least = np.maximum(np.minimum(steps, 1).mean(axis=0), _LEAST_VARIANCE)
    tied = (np.sum(offsets == 0, axis=0) - known.n_groups).clip(0) / len(offsets)
    floor = step**2 * np.array([least, _LEAST_VARIANCE * tied])
    if isinstance(scatter, str) and scatter == "covariance":
        return np.ones(len(offsets)), floor
    if scatter is not None:
        whitening = resolve_scatter(Cloud(offsets, columns), scatter, work).whitening
        return _weights(_squared(offsets @ whitening.forward), groups), floor
    weights = _weights(steps.sum(axis=1), groups)
    for _ in range(_STEPS):
        weights = _weights(_squares_from_the_rest(known, weights, floor), groups)
    return weights, floor


def _squares_from_the_rest(known: Known, weights: Floats, floor: Floats) -> Floats:
    """As if each row had been left out (Sherman–Morrison), since in wide data it hides itself."""
    moments = Moments.of(known, weights, floor)
    freedom = max(moments.freedom.sum(), 1)
    shapes = Shapes(moments, float(np.clip(known.d / freedom, 0.02, 0.9)))
    squares = _squared(shapes.whitened(known.rows - moments.centres.take(known.codes, axis=0)))
    rest = np.maximum(1 - weights / np.bincount(known.codes, weights)[known.codes], 0.05)
    leverage = weights * squares * (1 - shapes.ridge) / (freedom * rest)
    return squares / rest**2 / np.maximum(1 - leverage, 0.01)


def _weights(squares: Floats, groups: list[Any]) -> Floats:
    """Full within twice the upper quartile. A group that is wider than the rest is allowed for."""
    if not (moved := squares > 1e-12).any():
        return np.ones(len(squares))
    squares, usual = squares.copy(), _quantile(squares[moved], 0.5)
    for own in groups:
        if len(own) >= _FEWEST_FOR_OWN_SIZE:
            squares[own] /= max(_quantile(squares[own], 0.5) / usual, 1)
    reach = 2 * _quantile(squares[moved], 0.75)
    return np.maximum((reach / np.maximum(squares, reach)) ** 2, 1e-300)


def _quantile(values: Floats, share: float) -> float:
    place = int(share * (len(values) - 1))
    return float(np.partition(values, place)[place])


def _squared(rows: Floats) -> Floats:
    return np.einsum("ij,ij->i", rows, rows)
