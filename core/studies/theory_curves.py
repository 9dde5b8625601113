"""The theory as tables: a first column to plot against, then a column for each curve."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from ..numerics.ranks import NAMED_SCORES, ScoreFunction
from . import theory
from .laws import equicorrelation
from .radial import Radial, radial_law
from .theory import FAMILIES

DIMENSIONS = (1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 15, 20, 30, 50, 100)
TAIL_WEIGHTS = (1, 1.25, 1.5, 1.75, 2, 2.25, 2.5, 3, 3.5, 4, 5, 6, 8, 10, 15, 20, 30, 50)
SHARES = (0, 0.005, 0.01, 0.02, 0.035, 0.05, 0.075, 0.1, 0.15, 0.2, 0.25, 0.3, 0.4, 0.5)
_AXES: dict[str, tuple[str, Sequence[float]]] = {
    "d": ("Variables", DIMENSIONS),
    "df": ("Degrees of freedom", TAIL_WEIGHTS),
    "share": ("Share of wild rows", SHARES),
}
BEST_SCORES = "Best for this law"


@dataclass(frozen=True)
class Conditions:
    """The families that are drawn, and what is held fixed along their curves."""

    families: Sequence[str]
    d: int
    law: str
    parameters: dict[str, float]
    groups: int = 3
    rows: int = 30  # in each
    level: float = 0.05

    @property
    def radial(self) -> Radial:
        return radial_law(self.law, self.d, **self.parameters)

    def efficiency(self, family: str) -> float:
        return theory.efficiency(family, self.d, self.law, **self.parameters)

    def breakdown(self, scores: str) -> float:
        return theory.breakdown_point(scores, self.d)

    def pitman(self, rival: str) -> float:
        """The efficiency of M and A against the rival."""
        return theory.relative_efficiency("sign", rival, self.d, self.law, **self.parameters)

    def having(self, name: str, value: Any) -> "Conditions":
        """With another "d", or another value of a parameter of the law."""
        if name == "d":
            return replace(self, d=value)
        return replace(self, parameters=self.parameters | {name: value})


def along(varied: str, at: Conditions, value: Callable[[Conditions, str], float]) -> pd.DataFrame:
    """Each family's `value` along one of the `_AXES`."""
    name, points = _AXES[varied]
    curves = {
        FAMILIES[family].label: [value(at.having(varied, x), family) for x in points]
        for family in at.families
    }
    return pd.DataFrame({name: points, **curves})


def pitman_by_dimension(at: Conditions) -> pd.DataFrame:
    """From two variables, and without the rivals that M and A beat infinitely."""
    rivals = [family for family in at.families if family != "sign"] or ["mean"]
    finite = [rival for rival in rivals if at.having("d", 2).efficiency(rival)]
    return along("d", replace(at, families=finite), Conditions.pitman)[1:].reset_index(drop=True)


def score_shapes(at: Conditions) -> pd.DataFrame:
    """Each h(u), and the law's best of (5.2), all scaled to a mean square of 1."""
    radial = at.radial
    ranks, order = np.linspace(0.005, 0.995, 100), np.argsort(radial.radii)
    shapes = {"Rank of the distance": ranks}
    for scores in NAMED_SCORES:
        h = ScoreFunction(scores, at.d)
        shapes[FAMILIES[scores].label] = h(ranks) / h.mean_square**0.5
    best = np.interp(ranks, radial.levels[order], radial.slopes[order])
    return pd.DataFrame(shapes | {BEST_SCORES: best / (at.d * radial.information) ** 0.5})


def trade_off(at: Conditions) -> pd.DataFrame:
    """Efficiency and breakdown point of the named scores, then of the powers of u."""
    rows = [(FAMILIES[h].label, at.efficiency(h), at.breakdown(h)) for h in NAMED_SCORES]
    rows += [(f"u^{p:.3g}", *theory.power_scores(p, at.radial)) for p in np.linspace(0, 2, 41) ** 2]
    return pd.DataFrame(rows, columns=["Scores", "Efficiency", "Breakdown point"])


def power_by_shift(at: Conditions) -> pd.DataFrame:
    """With the last group moved, or with one sample moved from the null point."""
    df, weight = max(1, at.groups - 1) * at.d, at.rows * (1 - 1 / at.groups if at.groups > 1 else 1)
    gains = {
        family: weight * FAMILIES[family].efficacy(at.radial) for family in ("sign", *at.families)
    }
    farthest = (theory.noncentrality_for(0.999, df, at.level) / gains["sign"]) ** 0.5
    shifts = np.linspace(0, farthest, 80)
    powers = {
        FAMILIES[f].label: theory.chi2_power(gains[f] * shifts**2, df, at.level)
        for f in at.families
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
