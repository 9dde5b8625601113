"""The tests that the lab follows along a deformation."""

import math
from dataclasses import dataclass
from typing import NamedTuple

from ..inference.groups import GROUP_TESTS, bare_test, group_test_cost
from ..inference.resampling.engine import LEVEL
from ..methods import Invariance
from ..results import TestResult
from ..runtime.work import Work
from ..samples.design import Grouped
from ..scatter import SCATTERS

SHUFFLES = 999
M1, A1, STANDARDISED = "M1", "A1", "Standardised M1"
ALWAYS = (M1, A1, STANDARDISED)


class Outcome(NamedTuple):
    statistic: float
    large_sample: float | None  # the p-value of the test's reference law, if it has one
    permutation: float | None = None

    @property
    def pvalue(self) -> float:
        known = self.large_sample if self.permutation is None else self.permutation
        assert known is not None
        return known

    @property
    def rejects(self) -> bool:
        return self.pvalue <= LEVEL

    def same_as(self, other: "Outcome") -> bool:
        return math.isclose(self.statistic, other.statistic, rel_tol=2e-6, abs_tol=1e-9)

    @classmethod
    def of(cls, result: TestResult) -> "Outcome":
        shuffled = result.pvalue if result.n_resamples else None
        return cls(result.statistic, result.pvalue_asymptotic, shuffled)


@dataclass(frozen=True)
class Contender:
    test: str
    scatter: str | None

    @classmethod
    def named(cls, name: str, scatter: str) -> "Contender":
        # To standardise each variable and then take M is to take A with a diagonal scatter.
        if name == STANDARDISED:
            return cls(A1, "diagonal")
        return cls(name, GROUP_TESTS[name].scatter_if_taken(scatter))

    @property
    def invariant(self) -> bool:
        """Under every linear map, so that one set of shuffles serves the whole deformation."""
        parts = GROUP_TESTS[self.test].form_for(self.scatter), SCATTERS[self.scatter or "dumbgen"]
        return all(Invariance.LINEAR in part.invariances for part in parts)

    def run(self, data: Grouped, shuffles: int, work: Work) -> TestResult:
        return bare_test(data, self.test, self.scatter, shuffles, work)

    def cost(self, n: int, d: int, shuffles: int) -> float:
        return group_test_cost(self.test, self.scatter, n, d, shuffles)
