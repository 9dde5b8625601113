"""Laws to draw clouds from."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from ..errors import InputError
from ..numerics.arrays import Floats, spatial_signs, symmetric_power
from ..text.validation import bounded


@dataclass(frozen=True)
class Law:
    label: str
    draw: Callable[..., Floats]  # (generator, n, d, **parameters)
    parameters: tuple[str, ...] = ()
    recorded: Callable[[Floats], Floats] | None = None  # from finished rows to what is observed
    symmetric: bool = True


def _normal(generator: np.random.Generator, n: int, d: int) -> Floats:
    return generator.standard_normal((n, d))


def _student(generator: np.random.Generator, n: int, d: int, df: float = 3.0) -> Floats:
    return _normal(generator, n, d) / np.sqrt(generator.chisquare(df, (n, 1)) / df)


def _laplace(generator: np.random.Generator, n: int, d: int) -> Floats:
    """Density proportional to exp(−‖x‖)."""
    return spatial_signs(_normal(generator, n, d)) * generator.gamma(d, size=(n, 1))


def _contaminated(
    generator: np.random.Generator, n: int, d: int, share: float = 0.1, spread: float = 10.0
) -> Floats:
    return _normal(generator, n, d) * np.where(generator.random((n, 1)) < share, spread, 1.0)


def _skewed(generator: np.random.Generator, n: int, d: int) -> Floats:
    """Independent log-normal variables, each less its median."""
    return np.expm1(_normal(generator, n, d))


def _as_ratings(rows: Floats) -> Floats:
    return np.clip(np.round(3 + 0.7 * rows), 1, 5)


def _as_counts(rows: Floats) -> Floats:
    return np.floor(np.exp(np.minimum(rows - 0.5, 100)))  # capped, so that squares stay finite


# Each is symmetric about the origin, which is therefore its centre by any measure.
LAWS = {
    "normal": Law("Normal", _normal),
    "t": Law("Student's t", _student, ("df",)),
    "cauchy": Law("Cauchy", lambda generator, n, d: _student(generator, n, d, 1.0)),
    "cauchy-independent": Law(
        "Cauchy, independent components", lambda generator, n, d: generator.standard_cauchy((n, d))
    ),
    "laplace": Law("Laplace", _laplace),
    "contaminated": Law("Contaminated normal", _contaminated, ("share", "spread")),
}
# Comparing groups needs no such centre.
GROUP_LAWS = LAWS | {
    "skewed": Law("Skewed (log-normal)", _skewed, symmetric=False),
    "ratings": Law("Ratings, 1 to 5", _normal, recorded=_as_ratings),
    "counts": Law("Counts", _normal, recorded=_as_counts, symmetric=False),
}


@dataclass(frozen=True)
class Parameter:
    label: str
    help: str
    default: float
    least: float
    most: float


PARAMETERS = {
    "df": Parameter("Degrees of freedom", "The fewer, the heavier the tails.", 3.0, 0.5, 1e6),
    "share": Parameter("Contaminated share", "The chance that a row is wild.", 0.1, 0.0, 1.0),
    "spread": Parameter("Their spread", "The standard deviation of wild rows.", 10.0, 1e-3, 1e6),
}


def law_parameters(
    law: str, given: Mapping[str, Any], name: Callable[[str], str] = str
) -> dict[str, float]:
    """Each of the law's own parameters: the given value, checked, or the default."""
    return {
        key: bounded(given.get(key, known.default), name(key), known.least, known.most)
        for key, known in PARAMETERS.items()
        if key in GROUP_LAWS[law].parameters
    }


def require_common_correlation(rho: float, d: int) -> None:
    least = -1 / (d - 1) if d > 1 else -1.0
    if not least < rho < 1:
        raise InputError(
            f"With {d} variables a common correlation must lie between {least:.3g} and 1, "
            f"not {rho:g}."
        )


def equicorrelation(rho: float, d: int) -> Floats:
    """The papers' deformation: the square root of the matrix with every correlation ρ."""
    require_common_correlation(rho, d)
    return symmetric_power(np.full((d, d), rho) + (1 - rho) * np.eye(d), 0.5)
