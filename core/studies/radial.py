"""A spherical law as a quadrature rule over the distance from its centre."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property, lru_cache
from typing import Any

import numpy as np
from scipy import special

from ..errors import InputError
from ..numerics.arrays import Floats
from ..numerics.ranks import unit_quadrature
from ..runtime.work import whole_number
from ..text.wording import listing
from .laws import LAWS, law_parameters

# Large enough that every quantity equals its limit to four decimals.
MOST_VARIABLES = 10**8


@dataclass(frozen=True, eq=False)
class Radial:
    """For the density k(‖x‖) in d variables: `mean(f(radii))` is the expectation of f(‖X‖)."""

    d: int
    radii: Floats
    weights: Floats
    levels: Floats  # G(r), the chance of a shorter distance
    slopes: Floats  # −k'(r)/k(r), the best score
    variance: float  # of one variable; it may be infinite

    def mean(self, values: Floats) -> float:
        return float(self.weights @ values / self.weights.sum())

    @property
    def information(self) -> float:
        """Fisher's, for one coordinate of the centre: I₁(G) of Hössjer and Croux's (2.3)."""
        return self.mean(self.slopes**2) / self.d

    @cached_property
    def rank_lengths(self) -> Floats:
        """The length of the spatial rank at each radius: the slope of the mean distance to X."""
        d, own, other = self.d, self.radii[:, None], self.radii
        if d == 1:
            return self.levels
        ratio = np.minimum(own, other) / np.maximum(own, other)
        inside, pulls = own < other, np.empty(ratio.shape)  # the pull of a sphere on a point
        near, far = ratio[inside], ratio[~inside]
        pulls[inside] = (d - 1) / d * near * special.hyp2f1(0.5, (3 - d) / 2, d / 2 + 1, near**2)
        pulls[~inside] = special.hyp2f1(0.5, (1 - d) / 2, d / 2, far**2)
        return pulls @ self.weights / self.weights.sum()


def _gamma_quantiles(shape: float) -> Floats:
    levels, _ = unit_quadrature()
    upper = special.gammainccinv(shape, levels[::-1])  # the nodes are symmetric: this is 1 − u
    return np.where(levels < 0.5, special.gammaincinv(shape, levels), upper)


def _normal(d: int) -> Radial:
    levels, weights = unit_quadrature()
    radii = np.sqrt(2 * _gamma_quantiles(d / 2))
    return Radial(d, radii, weights, levels, radii, 1.0)


def _student(d: int, df: float) -> Radial:
    levels, weights = unit_quadrature()
    squares = df * special.betaincinv(d / 2, df / 2, levels)
    squares /= special.betaincinv(df / 2, d / 2, levels[::-1])
    radii = np.sqrt(squares)
    variance = df / (df - 2) if df > 2 else math.inf
    return Radial(d, radii, weights, levels, (df + d) * radii / (df + squares), variance)


def _laplace(d: int) -> Radial:
    levels, weights = unit_quadrature()
    return Radial(d, _gamma_quantiles(d), weights, levels, np.ones_like(levels), d + 1.0)


def _contaminated(d: int, share: float, spread: float) -> Radial:
    """The nodes of both components, side by side."""
    clean = _normal(d)
    radii = np.concatenate([clean.radii, spread * clean.radii])
    weights = np.concatenate([(1 - share) * clean.weights, share * clean.weights])
    half = radii**2 / 2
    levels = (1 - share) * special.gammainc(d / 2, half)
    levels += share * special.gammainc(d / 2, half / spread**2)
    wild = special.expit(special.logit(share) - d * math.log(spread) + half * (1 - spread**-2))
    slopes = radii * (1 - wild + wild / spread**2)
    return Radial(d, radii, weights, levels, slopes, 1 - share + share * spread**2)


SPHERICAL: dict[str, Callable[..., Radial]] = {
    "normal": _normal,
    "t": _student,
    "cauchy": lambda d: _student(d, 1.0),
    "laplace": _laplace,
    "contaminated": _contaminated,
}


def radial_law(law: str, d: int, **parameters: Any) -> Radial:
    if not isinstance(law, str) or law not in LAWS:
        raise InputError(f"There is no law {law!r}. Choose {listing(LAWS, 20, 'or')}.")
    checked = law_parameters(law, parameters)
    for name in parameters.keys() - checked.keys():
        valid = listing(checked) or "none"
        raise InputError(f"The law '{law}' has no parameter '{name}'. It takes {valid}.")
    if law not in SPHERICAL:
        raise InputError(
            f"The law '{law}' is not spherical, so the formulas do not cover it. Choose "
            f"{listing(SPHERICAL, last='or')}, or simulate."
        )
    return _cached(law, whole_number(d, "The number of variables", 1, MOST_VARIABLES), **checked)


@lru_cache(maxsize=512)
def _cached(law: str, d: int, **parameters: float) -> Radial:
    return SPHERICAL[law](d, **parameters)
