"""The theory as tables: a first column to plot against, then a column for each curve."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from ..numerics.ranks import NAMED_SCORES, ScoreFunction
from . import theory
from .laws import equicorrelation
from .radial import radial_law
from .theory import FAMILIES

DIMENSIONS = (1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 15, 20, 30, 50, 100)
TAIL_WEIGHTS = (1, 1.25, 1.5, 1.75, 2, 2.25, 2.5, 3, 3.5, 4, 5, 6, 8, 10, 15, 20, 30, 50)
SHARES = (0, 0.005, 0.01, 0.02, 0.035, 0.05, 0.075, 0.1, 0.15, 0.2, 0.25, 0.3, 0.4, 0.5)
BEST_SCORES = "Best for this law"


def _curves(name: str, points: Sequence[float], families: Sequence[str], at: Any) -> pd.DataFrame:
    curves = {FAMILIES[family].label: [at(family, x) for x in points] for family in families}
    return pd.DataFrame({name: points, **curves})


def efficiency_by_dimension(families: Sequence[str], law: str, **parameters: Any) -> pd.DataFrame:
    return _curves(
        "Variables", DIMENSIONS, families, lambda f, d: theory.efficiency(f, d, law, **parameters)
    )


def breakdown_by_dimension() -> pd.DataFrame:
    return _curves("Variables", DIMENSIONS, list(NAMED_SCORES), theory.breakdown_point)


def efficiency_by_tail_weight(families: Sequence[str], d: int) -> pd.DataFrame:
    return _curves(
        "Degrees of freedom",
        TAIL_WEIGHTS,
        families,
        lambda f, v: theory.efficiency(f, d, "t", df=v),
    )


def efficiency_by_contamination(families: Sequence[str], d: int, spread: float) -> pd.DataFrame:
    return _curves(
        "Share of wild rows",
        SHARES,
        families,
        lambda f, share: theory.efficiency(f, d, "contaminated", share=share, spread=spread),
    )


def score_shapes(d: int, law: str, **parameters: Any) -> pd.DataFrame:
    """Each h(u), and the law's best of (5.2), all scaled to a mean square of 1."""
    radial = radial_law(law, d, **parameters)
    ranks, order = np.linspace(0.005, 0.995, 100), np.argsort(radial.radii)
    shapes = {"Rank of the distance": ranks}
    for scores in NAMED_SCORES:
        h = ScoreFunction(scores, d)
        shapes[FAMILIES[scores].label] = h(ranks) / h.mean_square**0.5
    best = np.interp(ranks, radial.levels[order], radial.slopes[order])
    return pd.DataFrame(shapes | {BEST_SCORES: best / (d * radial.information) ** 0.5})


def trade_off(d: int, law: str, **parameters: Any) -> pd.DataFrame:
    """Efficiency and breakdown point of the named scores, then of the powers of u."""
    radial = radial_law(law, d, **parameters)
    rows = [
        (
            FAMILIES[h].label,
            theory.efficiency(h, d, law, **parameters),
            theory.breakdown_point(h, d),
        )
        for h in NAMED_SCORES
    ]
    rows += [(f"u^{p:.3g}", *theory.power_scores(p, radial)) for p in np.linspace(0, 2, 41) ** 2]
    return pd.DataFrame(rows, columns=["Scores", "Efficiency", "Breakdown point"])


def pitman_by_dimension(rivals: Sequence[str], law: str, **parameters: Any) -> pd.DataFrame:
    """The efficiency of M and A against each rival, without those that it beats infinitely."""
    finite = [rival for rival in rivals if theory.efficacy(rival, 2, law, **parameters)]
    return _curves(
        "Variables",
        DIMENSIONS[1:],
        finite,
        lambda rival, d: theory.relative_efficiency("sign", rival, d, law, **parameters),
    )


def power_by_shift(
    families: Sequence[str],
    d: int,
    groups: int,
    rows: int,
    level: float,
    law: str,
    **parameters: Any,
) -> pd.DataFrame:
    """With the last group moved, or with one sample moved from the null point."""
    df, weight = max(1, groups - 1) * d, rows * (1 - 1 / groups if groups > 1 else 1)
    gains = {
        family: weight * theory.efficacy(family, d, law, **parameters)
        for family in FAMILIES
        if family in (*families, "sign")
    }
    shifts = np.linspace(0, (theory.noncentrality_for(0.999, df, level) / gains["sign"]) ** 0.5, 80)
    powers = {
        FAMILIES[f].label: theory.chi2_power(gains[f] * shifts**2, df, level) for f in families
    }
    return pd.DataFrame({"Shift": shifts, **powers})


def efficiency_by_correlation(dimensions: Sequence[int]) -> pd.DataFrame:
    """The spatial median against the affine one, as Rublík and Somorčík define it before (11).

    It is the same under every elliptical law.
    """
    correlations = np.concatenate([np.arange(0, 0.9, 0.05), np.arange(0.9, 0.995, 0.01)])
    curves = {}
    for d in dimensions:
        law, ratios = radial_law("normal", d), []
        for rho in correlations:
            root = equicorrelation(float(rho), d)
            precision = root @ theory.spatial_median_precision(law, root) @ root
            ratios.append(np.exp(np.linalg.slogdet(precision)[1] / d))
        curves[f"{d} variables"] = np.array(ratios) / theory.score_efficacy("sign", law)
    return pd.DataFrame({"Correlation ρ": correlations, **curves})
