"""Large-sample efficiency, breakdown point and power, by formula or quadrature.

A method's *efficacy* under a spherical law is 1/(n × variance) of its estimate of one coordinate.
It is also the noncentrality that its test gains from one row, for a shift of unit length.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np
from scipy import optimize, special

from ..errors import InputError
from ..numerics.arrays import Floats
from ..numerics.ranks import NAMED_SCORES, ScoreFunction, unit_quadrature
from ..runtime.work import whole_number
from ..text.validation import bounded
from ..text.wording import listing
from .radial import MOST_VARIABLES, Radial, radial_law

_MOST_VARIABLES_FOR_RANKS = 100


def _scores(scores: str, d: int) -> ScoreFunction:
    if not isinstance(scores, str) or scores not in NAMED_SCORES:
        raise InputError(f"scores must be {listing(NAMED_SCORES, last='or')}, not {scores!r}.")
    return ScoreFunction(scores, d)


def score_efficacy(scores: str, law: Radial) -> float:
    """B(h, G)²/A(h) of Hössjer and Croux's (5.1)."""
    h = _scores(scores, law.d)
    return law.mean(h(law.levels) * law.slopes) ** 2 / (law.d * h.mean_square)


def _rank_lengths(law: Radial) -> Floats:
    whole_number(law.d, "For spatial ranks, the number of variables", 1, _MOST_VARIABLES_FOR_RANKS)
    return law.rank_lengths


def _spatial_rank_efficacy(law: Radial) -> float:
    lengths = _rank_lengths(law)
    return law.mean(lengths * law.slopes) ** 2 / (law.d * law.mean(lengths**2))


def _mean_cosine(d: int) -> float:
    """E|u₁| for a uniform direction u."""
    return 1 / (math.sqrt(math.pi) * float(special.poch(d / 2, 0.5)))


def _coordinate_median_efficacy(law: Radial) -> float:
    """4f(0)², for the density f of one variable."""
    return (_mean_cosine(law.d) * law.mean(law.slopes)) ** 2


def _coordinate_rank_efficacy(law: Radial) -> float:
    """12(∫f²)². The integral is the density at 0 of a difference of two rows."""
    return 3 * (_mean_cosine(law.d) * law.mean(_rank_lengths(law) * law.slopes)) ** 2


@dataclass(frozen=True)
class Family:
    """Estimators and tests that behave alike in large samples."""

    label: str
    efficacy: Callable[[Radial], float]


FAMILIES = {
    "sign": Family("Sign scores", partial(score_efficacy, "sign")),
    "wilcoxon": Family("Wilcoxon scores", partial(score_efficacy, "wilcoxon")),
    "normal": Family("Normal scores", partial(score_efficacy, "normal")),
    "mean": Family("Mean", lambda law: 1 / law.variance),
    "spatial-rank": Family("Spatial ranks", _spatial_rank_efficacy),
    "coordinate-median": Family("Coordinate median", _coordinate_median_efficacy),
    "coordinate-rank": Family("Coordinate ranks", _coordinate_rank_efficacy),
}


def efficacy(family: str, d: int, law: str = "normal", **parameters: Any) -> float:
    if family not in FAMILIES:
        raise InputError(f"There is no family {family!r}. Choose {listing(FAMILIES, 20, 'or')}.")
    return FAMILIES[family].efficacy(radial_law(law, d, **parameters))


def efficiency(family: str, d: int, law: str = "normal", **parameters: Any) -> float:
    """e(h, G) of (5.3): the efficacy as a share of the best possible."""
    return efficacy(family, d, law, **parameters) / radial_law(law, d, **parameters).information


def relative_efficiency(
    family: str, rival: str, d: int, law: str = "normal", **parameters: Any
) -> float:
    """Pitman's: the rows that `rival` needs for each row of `family`. It may be infinite."""
    own, other = (efficacy(name, d, law, **parameters) for name in (family, rival))
    return own / other if other else math.inf if own else 1.0


def breakdown_point(scores: str, d: int) -> float:
    """ε*(h) of (3.4): the outermost share of the ranks that carries half of the scores."""
    h = _scores(scores, whole_number(d, "The number of variables", 1, MOST_VARIABLES))
    nodes, weights = unit_quadrature()
    total = weights @ h(nodes)
    return float(
        optimize.brentq(lambda share: share * weights @ h(1 - share * nodes) - total / 2, 0, 1)
    )


def power_scores(exponent: float, law: Radial) -> tuple[float, float]:
    """The efficiency and the breakdown point of h(u) = u^exponent: 0 is sign, 1 is Wilcoxon."""
    gain = law.mean(law.levels**exponent * law.slopes) ** 2 * (2 * exponent + 1) / law.d
    return gain / law.information, 1 - 0.5 ** (1 / (exponent + 1))


def spatial_median_precision(law: Radial, deformation: Floats) -> Floats:
    """V⁻¹ = D₁D₂⁻¹D₁ of Somorčík's (2), for rows that are spherical ones times `deformation`."""
    d = law.d
    squares, axes = np.linalg.eigh(deformation.T @ deformation)
    if d == 1:
        return np.array([[score_efficacy("sign", law) / squares[0]]])
    # For normal z and Q = Σλz², each E[λⱼzⱼ²/Qᵃ] is one integral of the Laplace transform of Q.
    size = float(squares.mean())
    step = 0.25
    t = np.exp(np.arange(-60, 120, step))[:, None]
    factors = 1 + 2 * t * squares / size
    terms = step * squares / size / factors * np.exp(-np.log(factors).sum(axis=1) / 2)[:, None]
    d2 = (t * terms).sum(axis=0)
    weighted = (t**1.5 * terms).sum(axis=0) / math.gamma(1.5)
    normal_slope = math.sqrt(2) * float(special.poch(d / 2, 0.5))
    d1 = (1 - np.eye(d)) @ weighted * law.mean(law.slopes) / normal_slope
    return (axes * (d1**2 / d2 / size)) @ axes.T


def chi2_power(noncentrality: Any, df: int, level: float = 0.05) -> Floats:
    """The chance that a noncentral χ² passes the central one's critical value."""
    critical = special.chdtri(df, bounded(level, "level", 1e-6, 0.5))
    # Far beyond the critical value the series is slow, and the answer is 1.
    capped = np.minimum(noncentrality, 2 * critical + 400)
    return np.asarray(1 - special.chndtr(critical, df, capped))


def noncentrality_for(power: float, df: int, level: float = 0.05) -> float:
    """The inverse of `chi2_power`; 0 for a power that the level alone gives."""
    if bounded(power, "power", 0, 0.999999) <= chi2_power(0, df, level):
        return 0.0
    most = 2 * special.chdtri(df, level) + 400
    return float(optimize.brentq(lambda value: chi2_power(value, df, level) - power, 0, most))


def group_noncentrality(centres: Floats, sizes: Any, precision: Floats) -> float:
    """Σ n_a (μ_a − μ̄)' V⁻¹ (μ_a − μ̄): Somorčík's (5), and Theorem 5 of Rublík and Somorčík."""
    offsets = centres - np.average(centres, axis=0, weights=sizes)
    return float(np.einsum("a,aj,jk,ak->", np.asarray(sizes, float), offsets, precision, offsets))
