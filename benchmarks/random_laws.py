"""Laws of noise for the benchmarks that draw their designs at random."""

from collections.abc import Callable

import numpy as np
from scipy import special, stats

from core.numerics.arrays import Floats

# Each bends standard normal values, so that any of them can be given correlated variables.
BENT: dict[str, Callable[[Floats], Floats]] = {
    "normal": lambda z: z,
    "uniform": special.ndtr,
    "t3": lambda z: special.stdtrit(3, special.ndtr(z)),
    "Cauchy": lambda z: np.tan(np.pi * (special.ndtr(z) - 0.5)),
    "two clumps": lambda z: z + 2 * np.sign(z),
    "lognormal": np.exp,
    "mild lognormal": lambda z: np.exp(z / 2),
    "exponential": lambda z: -special.log_ndtr(-z),
    "gamma": lambda z: special.gammaincinv(3, special.ndtr(z)),
    "skewed to the left": lambda z: 5 - np.exp(0.8 * z),
    "counts": lambda z: np.searchsorted(stats.poisson.cdf(range(30), 2), special.ndtr(z)) * 1.0,
    "sparse counts": lambda z: np.floor(np.exp(z - 0.5)),
    "many zeros": lambda z: np.maximum(np.exp(z) - 1, 0),
    "ratings": lambda z: np.clip(np.round(3.6 + z), 1, 5),
    "yes/no": lambda z: (z > 0.9) * 1.0,
}


def correlated(generator: np.random.Generator, n: int, d: int, correlation: float) -> Floats:
    common, own = generator.normal(size=(n, 1)), generator.normal(size=(n, d))
    return np.sqrt(correlation) * common + np.sqrt(1 - correlation) * own
