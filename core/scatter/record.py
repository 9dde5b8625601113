"""What a scatter estimator declares and returns."""

from collections.abc import Callable
from dataclasses import dataclass

from ..methods import Method
from ..notes import Notes
from ..numerics.arrays import Floats
from ..samples.whitening import Whitening


@dataclass(frozen=True)
class ScatterFit:
    whitening: Whitening
    centre: Floats | None = None
    converged: bool = True
    n_iter: int = 0
    notes: Notes = ()
    matrix: Floats | None = None  # where it is known without multiplying the whitening out


@dataclass(frozen=True, kw_only=True)
class ScatterMethod(Method):
    fit: Callable[..., ScatterFit]  # (cloud, work, **options)
    has_size: bool
    breakdown: Callable[[int, int], float]  # the share of n rows in d variables that can ruin it
    whitens: bool = True
    # For one-sample tests. An estimator that sign flips about a point do not change:
    fit_about: Callable[..., ScatterFit] | None = None  # (cloud, point, work)
    # or a quick way to whiten many flipped copies of already whitened rows:
    whiten_copies: Callable[[Floats], Floats] | None = None
