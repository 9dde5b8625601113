"""By how much: each variable's estimate, interval and p, in agreement with the test."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import NDArray
from scipy import special

from ...numerics.arrays import Floats
from ...results import TestResult
from ...samples.cloud import Cloud
from ..resampling.engine import LEVEL
from .ties import Binomial

_HALVINGS = 48
_MOST_PAIRED = 12


@dataclass(frozen=True)
class CentreEstimate:
    """The centre that a test is about."""

    name: str
    location: Floats
    spread: Floats  # of each variable, roughly; 0 for a constant
    z: Callable[[Floats], Floats]  # for a value of each variable, how far the rows lie above it
    tail: Callable[[Floats], Floats]  # the two-sided p of a |z|
    critical: Callable[[float], Floats | float]  # and its inverse
    binomial: Binomial | None = None  # no p is below its own, and no interval narrower
    scores: Callable[[Floats], Floats] | None = None  # at a point, if each variable has its own

    @classmethod
    def with_errors(
        cls, name: str, location: Floats, errors: Floats, df: float
    ) -> "CentreEstimate":
        """For an estimate with standard errors, by Student's t."""
        return cls(
            name,
            location,
            errors,
            lambda point: (location - point) / np.where(errors > 0, errors, np.inf),
            lambda z: 2 * special.stdtr(df, -z),
            lambda p: -special.stdtrit(df, p / 2),
        )

    def pvalues(self, point: Floats, n: int) -> Floats:
        """A constant off the point is as rare as n flips that all agree."""
        changed = (self.spread == 0) & (self.location != point)
        return np.where(changed, 0.5 ** (n - 1), self.tail(np.abs(self.z(point))))


def reach(holds: Callable[[Floats], NDArray[np.bool_]], start: Floats, steps: Floats) -> Floats:
    """For each variable, how far from `start` something `holds`, in the direction of its step."""
    inside, outside = np.zeros(len(start)), np.ones(len(start))
    for _ in range(12):
        if not (endless := holds(start + outside * steps) & (steps != 0)).any():
            break
        inside[endless] = outside[endless]
        outside[endless] *= 8
    for _ in range(_HALVINGS):
        middle = (inside + outside) / 2
        held = holds(start + middle * steps)
        inside, outside = np.where(held, middle, inside), np.where(held, outside, middle)
    return np.where(endless, np.copysign(np.inf, steps), start + inside * steps)


def variable_tables(
    columns: tuple[str, ...], centre: CentreEstimate, point: Floats, own: Floats, adjusted: Floats
) -> dict[str, pd.DataFrame]:
    """The intervals hold jointly, and each leaves the point out just if its adjusted p is small."""
    d, observed = len(columns), np.abs(centre.z(point))
    critical, bound = np.full(d, centre.critical(LEVEL / d)), np.zeros(d)
    if binomial := centre.binomial:
        bound[binomial.places] = binomial.pvalues(point)
    own, adjusted = np.maximum(own, bound), np.maximum(adjusted, np.minimum(d * bound, 1))
    # The adjusted p knows more than the law does. Where they disagree, the interval is that of a
    # z whose standard error gives this p (Altman and Bland 2011).
    implied = -special.ndtri(np.clip(adjusted * (1 - 1e-6), 1e-300, 1) / (2 * d))
    calibrated = observed * -special.ndtri(LEVEL / (2 * d)) / implied
    agreed = ((observed > critical) == (adjusted <= LEVEL)) | (d * bound > LEVEL)
    critical = np.where(agreed, critical, calibrated)
    low = reach(lambda at: centre.z(at) <= critical, centre.location, -centre.spread)
    high = reach(lambda at: centre.z(at) >= -critical, centre.location, centre.spread)
    if binomial:
        tied, (start, end) = binomial.places, binomial.interval(LEVEL / d)
        ends = np.array([np.minimum(low[tied], start), np.maximum(high[tied], end)])
        low[tied], high[tied] = ends.clip(*binomial.limits)
    kept = adjusted > LEVEL  # of a constant, whose z tells nothing
    low, high = np.where(kept, [np.minimum(low, point), np.maximum(high, point)], [low, high])
    names = {"variable": list(columns)}
    return {
        "estimates": pd.DataFrame(names | {"estimate": centre.location, "low": low, "high": high}),
        "variables": pd.DataFrame(names | {"pvalue": own, "pvalue_adjusted": adjusted}),
    }


def telling_pair(cloud: Cloud, result: TestResult) -> tuple[int, int]:
    """The two variables that best show a finding, allowing for their correlation."""
    if cloud.d <= 2 or not result.tables or result.pvalue > LEVEL:
        return 0, 1
    places = most_telling(result, _MOST_PAIRED)
    centre = result.tables["estimates"]["estimate"].to_numpy()[places]
    scale = np.where(cloud.scale > 0, cloud.scale, 1.0)[places]
    rows = np.clip((cloud.values[:: 1 + cloud.n // 5_000, places] - centre) / scale, -6, 6)
    moments = rows.T @ rows / len(rows) + 1e-6 * np.eye(len(places))
    shift = np.clip((centre - result.details["null"][places]) / scale, -1e6, 1e6)
    pairs = np.transpose(np.triu_indices(len(places), 1))
    lengths = [shift[it] @ np.linalg.solve(moments[np.ix_(it, it)], shift[it]) for it in pairs]
    first, second = sorted(places[j] for j in pairs[np.argmax(lengths)])
    return first, second


def most_telling(result: TestResult, count: int) -> list[int]:
    """The places of all the variables in their order; or if they are too many, of the clearest."""
    table = result.tables["variables"]
    if len(table) <= count:
        return list(range(len(table)))
    return table.sort_values(["pvalue_adjusted", "pvalue"], kind="stable").index[:count].tolist()
