"""What a test declares."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from ..methods import M, Method, MethodTable
from ..numerics.reference_laws import ChiSquared, ReferenceLaw
from .resampling.engine import Statistic
from .resampling.schemes import Scheme

Centre = tuple[str, str | None]  # the keys of an estimator, and of its usual scatter


def rows_for_a_shape(d: int) -> int:
    """From so many in each group, the automatic tests rest on the whitened rows alone."""
    return 4 * d + 6


def chosen_test(
    tests: MethodTable[M], statistic: str | None, scatter: Any, options: Any, named: str
) -> M:
    """Without a `statistic` it is the automatic test, or the `named` one that the rest is for."""
    if statistic is None:
        statistic = named if scatter is not None or options else "auto"
    return tests[statistic]


@dataclass(frozen=True, kw_only=True)
class Test(Method):
    # From n, d and the number of groups.
    law: Callable[[int, int, int], ReferenceLaw] = lambda n, d, q: ChiSquared(max(q - 1, 1) * d)


@dataclass(frozen=True, kw_only=True)
class GroupTest(Test):
    # From (cloud, relabellings, scatter result or None, work, **options) to a `Statistic`.
    prepare: Callable[..., Any]
    resample_cost: Callable[[int, int], float]  # rough seconds for one permutation, from n and d
    diagonal: "GroupTest | None" = None  # its form for the diagonal scatter, and any n and d
    why_no_law: str = ""  # what keeps the law from ever holding, in words
    # Its conditions, which the verdict checks.
    misses_distant_groups: bool = False
    suits_ties: bool = True
    allows_unequal_spread: bool = False
    # If so, `prepare` takes (data, work), sees to blocks and subjects, and gives a ReadyTest.
    models_design: bool = False
    centre: Centre = ("affine-median", "dumbgen")  # of each group in pictures, and of each block

    def form_for(self, scatter: Any) -> "GroupTest":
        wide = isinstance(scatter, str) and scatter == "diagonal"
        return self.diagonal if wide and self.diagonal else self


@dataclass(frozen=True, kw_only=True)
class PointTest(Test):
    # From (cloud, point, scatter, work, **options). The automatic test makes its own ReadyTest.
    prepare: Callable[..., tuple[Statistic, Scheme]] | None = None
    estimate: Callable[..., Any]  # from the same, to its centre's `CentreEstimate`
    resample_cost: Callable[[Any, int, int], float]  # from the scatter, n and d
