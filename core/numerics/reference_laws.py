"""The laws that a statistic follows, in large samples, when nothing differs."""

from dataclasses import dataclass

import numpy as np
from scipy import special

from .arrays import Floats


@dataclass(frozen=True)
class ChiSquared:
    df: int
    name = "χ²"

    @property
    def freedom(self) -> str:
        return f"{self.df} df"

    def tail(self, statistic: Floats | float) -> Floats:
        return special.chdtrc(self.df, statistic)

    def density(self, statistic: Floats) -> Floats:
        half = self.df / 2
        logs = special.xlogy(half - 1, statistic / 2) - statistic / 2 - special.gammaln(half)
        return np.exp(logs) / 2


@dataclass(frozen=True)
class HotellingF:
    """Of T² from n rows of `df` variables: a multiple of it follows F."""

    df: int
    n: int
    name = "F"

    @property
    def freedom(self) -> str:
        return f"{self.df} and {self.n - self.df} df"

    def as_f(self, statistic: Floats | float) -> Floats | float:
        return statistic * (self.n - self.df) / (self.df * (self.n - 1))

    def tail(self, statistic: Floats | float) -> Floats:
        return special.fdtrc(self.df, self.n - self.df, self.as_f(statistic))

    def density(self, statistic: Floats) -> Floats:
        scaled, first, second = statistic / (self.n - 1), self.df / 2, (self.n - self.df) / 2
        logs = special.xlogy(first - 1, scaled) - (first + second) * np.log1p(scaled)
        return np.exp(logs - special.betaln(first, second)) / (self.n - 1)


ReferenceLaw = ChiSquared | HotellingF


def exact_interval(hits: float, trials: float) -> tuple[float, float]:
    """Clopper and Pearson's 95% interval for a share."""
    low = special.betaincinv(hits, trials - hits + 1, 0.025) if hits else 0.0
    high = special.betaincinv(hits + 1, trials - hits, 0.975) if hits < trials else 1.0
    return float(low), float(high)
