"""Two groups with a hollow between them, as A1 and the sign test see them."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ..inference.groups import bare_test
from ..inference.resampling.schemes import Relabellings
from ..numerics.arrays import Floats, row_norms
from ..results import TestResult
from ..runtime.work import ONE_THREAD
from ..samples.design import as_grouped
from ..scatter import resolve_scatter
from .reading import RESAMPLES, SIGN_TEST, Setup
from .sketch import Sketch


@dataclass(frozen=True)
class Hollow:
    sketch: Sketch

    def _test(self, key: str, scatter: str | None) -> TestResult:
        data = as_grouped(self.sketch.data, None)
        return bare_test(data, key, scatter, RESAMPLES, ONE_THREAD)

    @cached_property
    def test(self) -> TestResult:
        return self._test("A1", Setup().scatter)

    @cached_property
    def sign_test(self) -> TestResult:
        return self._test(SIGN_TEST.key, None)

    @property
    def medians(self) -> Floats:
        return self.test.details["group_medians"]

    @property
    def pooled(self) -> Floats:
        return self.test.details["pooled_median"]

    @property
    def gap(self) -> float:
        return float(np.hypot(*(self.medians[1] - self.medians[0])))

    @property
    def uncertainty(self) -> Floats:
        """The covariance of the pooled median."""
        return self.test.details["median_covariance"] / len(self.sketch.points)

    @property
    def error(self) -> float:
        """The pooled median's standard error along the gap, which A1 divides the gap by."""
        along = (self.medians[1] - self.medians[0]) / self.gap
        return float(along @ np.linalg.solve(self.uncertainty, along)) ** -0.5

    @cached_property
    def signs(self) -> tuple[Floats, Floats]:
        """The sign test's centre, and each point's whitened direction from it."""
        shape = resolve_scatter(self.sketch.data.cloud, "tyler", ONE_THREAD)
        assert shape.centre is not None
        # The symmetric root whitens without turning, so that left stays left.
        values, vectors = np.linalg.eigh(shape.matrix)
        offsets = (self.sketch.points - shape.centre) @ (vectors / np.sqrt(values)) @ vectors.T
        return shape.centre, offsets / row_norms(offsets)[:, None]

    @property
    def mean_signs(self) -> Floats:
        return np.array([self.signs[1][rows].mean(axis=0) for rows in self.sketch.data.members()])

    @cached_property
    def shuffled_signs(self) -> Floats:
        """The first group's mean direction in each of the sign test's shuffles."""
        labels = Relabellings(self.sketch.data.groups.codes)
        orders = labels.draw(ONE_THREAD.seed, 0, RESAMPLES)
        return self.signs[1][orders[:, : labels.bounds[1]]].mean(axis=1)
