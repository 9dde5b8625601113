"""Box–Cox transformations that make skewed variables about normal, so their tails are not flagged.

After Raymaekers and Rousseeuw (2021): the power is fitted to the central rows alone, so outliers
stay far out. Here the origin comes from the quantiles, and the short tail is continued by a line.
So zeros and negative values need no care, and neither the unit nor its zero point matters.
"""

from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import special

from ....numerics.arrays import Floats, column_medians
from ....numerics.ranks import midranks

_FALSE_DISCOVERIES = 0.02  # among the variables that are called skewed
_POWERS = np.linspace(1, 0, 21)  # a negative one would bring any outlier within a bound
_KNEE = 0.05  # the share of rows on the line
_CENTRAL = 2.576  # standard deviations
_ROUNDS = 5
_FEW_VALUES = 10  # with fewer, cutting off the tail always leaves a straight plot
_MOST_ROWS = 2_000
_UNCHANGED = (1.0, 0.0, 1.0, 0.0)


@dataclass(frozen=True, eq=False)
class Transforms:
    """Each keeps its variable's median, and its unit there. A power of 1 changes nothing."""

    numbers: Floats  # [..., 4]: the power, knee, step and median. A step < 0 is for a left skew

    @classmethod
    def none(cls, *shape: int) -> "Transforms":
        return cls(np.tile(_UNCHANGED, (*shape, 1)))

    def __getitem__(self, which: Any) -> "Transforms":
        return Transforms(self.numbers[which])

    @property
    def powers(self) -> Floats:
        return self.numbers[..., 0]

    def apply(self, values: Floats) -> Floats:
        if (self.powers == 1).all():
            return values
        power, knee, step, median = np.moveaxis(self.numbers, -1, 0)
        middle = (median - knee) / step
        bent = _bent((values - knee) / step, power) - _bent(middle, power)
        return np.where(power == 1, values, median + bent * step * (1 + middle) ** (1 - power))

    def restore(self, values: Floats) -> Floats:
        if (self.powers == 1).all():
            return values
        power, knee, step, median = np.moveaxis(self.numbers, -1, 0)
        middle = (median - knee) / step
        bent = (values - median) / (step * (1 + middle) ** (1 - power)) + _bent(middle, power)
        steps = np.minimum(special.inv_boxcox1p(bent.clip(0), power), 1e150) + np.minimum(bent, 0)
        return np.where(power == 1, values, knee + steps * step)


def _bent(steps: Floats, power: Floats) -> Floats:
    return special.boxcox1p(np.maximum(steps, 0), power) + np.minimum(steps, 0)


def central_values(values: Floats, flagged: Any) -> Any:
    """[row, variable]: those of unflagged rows, and those that are ordinary in themselves.

    Rows flagged for one variable's tail would otherwise leave a correlated one lopsided.
    """
    rest = values[~flagged] if not flagged.all() else values
    gaps = np.abs(values - column_medians(values))
    return ~flagged[:, None] | (gaps <= 3 * rest.std(axis=0))


def skewed_sides(groups: list[Floats], central: list[Any]) -> Floats:
    """[group, variable]: 1 for a long right tail, −1 for a left one, and 0 where none is proven.

    Small groups show a skew that they share only together.
    """
    each = np.array([_skewness(*it) for it in zip(groups, central, strict=True)])
    weights = np.sqrt([len(it) for it in groups])
    together = _proven(weights @ each / np.linalg.norm(weights))
    own = _proven(each)
    return np.where(own != 0, own, together)


def _skewness(values: Floats, central: Any) -> Floats:
    """Of each variable's central values, over its standard error."""
    n = central.sum(axis=0).clip(1)

    def mean(terms: Floats) -> Floats:
        return terms.sum(axis=0, where=central) / n

    z = (values - column_medians(values)) * central
    z /= np.abs(z).max(axis=0).clip(1e-300)
    z -= mean(z)
    z /= np.sqrt(mean(z * z)).clip(1e-9)
    skewness = mean(z * z * z)
    # Without the far-out values its variance is less than the 6/n of normal samples, by up to half.
    influence = z * (z * z - 3) - skewness * (3 * z * z - 1) / 2
    return skewness / np.sqrt(mean(influence**2).clip(3, 6) / n)


def _proven(z: Floats) -> Floats:
    """The signs of those that pass Benjamini and Hochberg's rule."""
    pvalues = 2 * special.ndtr(-np.abs(z))
    ordered = np.sort(pvalues, axis=None)
    passing = ordered[ordered <= _FALSE_DISCOVERIES * np.arange(1, z.size + 1) / z.size]
    return np.sign(z) * (pvalues <= passing.max(initial=-1))


def fit_transforms(values: Floats, central: Any, sides: Floats) -> Transforms:
    transforms = Transforms.none(len(sides))
    for j in np.flatnonzero(sides):
        column = sides[j] * values[:, j]
        order = np.lexsort((central[:, j], column))[:: 1 + len(column) // _MOST_ROWS]
        power, *places = _fit(column[order], central[order, j])
        transforms.numbers[j] = power, *(sides[j] * np.array(places))
    return transforms


def _fit(ordered: Floats, kept: Any) -> tuple[float, float, float, float]:
    central = ordered[kept]
    if len(np.unique(central)) < 3:
        return _UNCHANGED
    knee = central[int(_KNEE * len(central))]
    above = central[central > knee]
    if not len(above):
        return _UNCHANGED
    step = (above[len(above) // 4] - knee) / 2
    curves = _bent((ordered - knee) / step, _POWERS[:, None])
    best, straightness, count = _straightest(ordered, curves, kept)
    # It must beat the variable as it is, and not by taking in a cluster or pushing out other rows.
    _, plain, plain_count = _straightest(ordered, curves[:1], kept)
    few = len(np.unique(central)) < _FEW_VALUES
    if count < plain_count or (straightness <= plain and not few):
        return _UNCHANGED
    return float(_POWERS[best]), knee, step, max(float(np.median(ordered)), knee)


def _straightest(ordered: Floats, curves: Floats, kept: Any) -> tuple[int, float, int]:
    """The curve whose central rows follow their normal scores best; how well, and how many.

    The first flags took off much of the tail, so each round lets back the rows that now fit.
    """
    for _ in range(_ROUNDS):
        scores = special.ndtri((midranks(ordered[kept], 0) - 0.5) / kept.sum())
        offsets = curves[:, kept] - curves[:, kept].mean(axis=1, keepdims=True)
        sizes = np.sqrt(np.mean(offsets**2, axis=1))
        correlations = (offsets @ scores / (sizes * scores.std() * len(scores))).round(9)
        best = int(np.argmax(correlations))
        before, curve = kept, curves[best]
        kept = np.abs(curve - curve[kept].mean()) <= _CENTRAL * sizes[best]
        if np.array_equal(kept, before) or len(np.unique(ordered[kept])) < 3:
            break
    return best, float(correlations[best]), int(kept.sum())
