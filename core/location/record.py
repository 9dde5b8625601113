"""What a location estimator declares and returns."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any

from ..methods import Method
from ..notes import Notes
from ..numerics.arrays import Floats


@dataclass(frozen=True)
class LocationFit:
    location: Floats
    covariance: Floats | None = None
    path: Floats | None = None
    converged: bool = True
    n_iter: int = 0
    notes: Notes = ()
    details: dict[str, Any] = field(default_factory=dict)
    row_details: dict[str, Any] = field(default_factory=dict)
    scatter: str | None = None  # `fit_location` fills it in


@dataclass(frozen=True, kw_only=True)
class LocationMethod(Method):
    fit: Callable[..., LocationFit]  # (cloud, scatter result or None, work, **options)
    # From (n, d, options), for a known scatter; None where no formula is known.
    breakdown: Callable[[int, int, Mapping[str, Any]], float | None]


def half(n: int, d: int, options: Mapping[str, Any]) -> float:
    """The breakdown point of a median."""
    return (n + 1) // 2 / n
