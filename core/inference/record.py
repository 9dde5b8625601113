"""What a test declares."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from ..methods import Method
from ..numerics.reference_laws import ChiSquared, ReferenceLaw
from .resampling.engine import Prepared
from .resampling.schemes import Scheme

Centre = tuple[str, str | None]  # the keys of an estimator, and of its usual scatter


@dataclass(frozen=True, kw_only=True)
class Test(Method):
    # From n, d and the number of groups.
    law: Callable[[int, int, int], ReferenceLaw] = lambda n, d, q: ChiSquared(max(q - 1, 1) * d)


@dataclass(frozen=True, kw_only=True)
class GroupTest(Test):
    # From (cloud, relabellings, scatter result or None, work, **options).
    prepare: Callable[..., Prepared]
    resample_cost: Callable[[int, int], float]  # rough seconds for one permutation, from n and d
    misses_distant_groups: bool = False
    centre: Centre = ("affine-median", "dumbgen")  # of each group in pictures, and of each block


@dataclass(frozen=True, kw_only=True)
class PointTest(Test):
    prepare: Callable[..., tuple[Prepared, Scheme]]  # (cloud, point, scatter, work, **options)
    resample_cost: Callable[[Any, int, int], float]  # from the scatter, n and d
