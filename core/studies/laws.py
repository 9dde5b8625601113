"""Laws to draw clouds from, each centred at the origin."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from ..arrays import Floats, spatial_signs, symmetric_power
from ..errors import InputError


@dataclass(frozen=True)
class Law:
    key: str
    label: str
    draw: Callable[..., Floats]  # (generator, n, d, **parameters)
    parameters: tuple[str, ...] = ()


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


LAWS = {
    law.key: law
    for law in (
        Law("normal", "Normal", _normal),
        Law("t", "Student's t", _student, ("df",)),
        Law("cauchy", "Cauchy", lambda generator, n, d: _student(generator, n, d, 1.0)),
        Law(
            "cauchy-independent",
            "Cauchy, independent components",
            lambda generator, n, d: generator.standard_cauchy((n, d)),
        ),
        Law("laplace", "Laplace", _laplace),
        Law("contaminated", "Contaminated normal", _contaminated, ("share", "spread")),
    )
}


def equicorrelation(rho: float, d: int) -> Floats:
    """The papers' deformation: the square root of the matrix with every correlation ρ."""
    least = -1 / (d - 1) if d > 1 else -1.0
    if not least < rho < 1:
        raise InputError(
            f"With {d} variables a common correlation must lie between {least:.3g} and 1, "
            f"not {rho:g}."
        )
    return symmetric_power(np.full((d, d), rho) + (1 - rho) * np.eye(d), 0.5)
