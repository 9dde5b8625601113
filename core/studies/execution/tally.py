"""Running sums over a scenario's replicates, and the estimates that follow from them."""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ...numerics.arrays import Floats
from ..spec.scenarios import Scenario
from ..spec.study import Study
from .replicates import CONVERGED, FAILED

Z = 1.959963984540054  # for 95% intervals
# By how much one squared error must pass another to count as a loss, in units of the normal mean's.
# The wide margins see an estimator that is usually as good as another, and now and then far off.
_MARGINS = (0.0, 1.0, 10.0, 100.0)


class Estimate(NamedTuple):
    quantity: str
    variable: int | None
    value: float
    standard_error: float
    low: float
    high: float


def wilson_interval(rate: float, count: int) -> tuple[float, float]:
    """Unlike rate ± 2 standard errors, it does not shrink to a point at 0 or 1."""
    pull = Z * Z / count
    centre = (rate + pull / 2) / (1 + pull)
    half = Z * math.sqrt((rate * (1 - rate) + pull / 4) / count) / (1 + pull)
    return max(0.0, min(rate, centre - half)), min(1.0, max(rate, centre + half))


class RunTally:
    """For tests. Its fields are replaced and never changed, so a shallow copy is a snapshot."""

    def __init__(self, study: Study, scenario: Scenario) -> None:
        self.scenario, self.done = scenario, 0
        self.sums = np.zeros((len(study.entries), 3))  # answers, converged ones, and `_terms`
        self.reasons: dict[int, str] = {}
        self.keeps = study.keep and scenario in study.scenarios
        self.kept: tuple[Floats, ...] = ()

    def add(self, outcomes: Floats, reasons: dict[int, str]) -> None:
        counts = [outcomes[..., :1] != FAILED, outcomes[..., :1] == CONVERGED]
        terms = np.concatenate([*counts, *self._terms(outcomes)], axis=-1)
        # One replicate after another, so that no rounding depends on where the chunks were cut.
        self.sums = np.add.accumulate(np.concatenate([self.sums[None], terms]))[-1].copy()
        self.done += len(outcomes)
        self.reasons = reasons | self.reasons
        if self.keeps:
            self.kept += (outcomes,)

    def _terms(self, outcomes: Floats) -> list[Floats]:
        return [outcomes[..., 1:2]]

    def answered(self, method: int) -> int:
        return int(self.sums[method, 0])

    def unconverged(self, method: int) -> int:
        return int(self.sums[method, 0] - self.sums[method, 1])

    def estimates(self, method: int) -> Iterator[Estimate]:
        quantity = "size" if self.scenario.null_holds() else "power"
        if count := self.answered(method):
            rate = float(self.sums[method, 2]) / count
            error = math.sqrt(rate * (1 - rate) / count)
            yield Estimate(quantity, None, rate, error, *wilson_interval(rate, count))
        else:
            yield _estimate(quantity, None, math.nan, math.nan)


class ErrorTally(RunTally):
    """For estimators. Errors are tallied in `units`, so that their fourth powers stay in range."""

    def __init__(self, study: Study, scenario: Scenario) -> None:
        super().__init__(study, scenario)
        methods, pilot = len(study.entries), study.pilot_of(scenario)
        colouring = scenario.deformed(pilot.root if pilot else np.eye(scenario.d))
        self.units = np.abs(colouring).max(axis=0)  # each variable's rough spread
        self.to_standard = np.linalg.inv(colouring / self.units)  # to the law's own units
        self.sums = np.zeros((methods, 10 + 4 * scenario.d))
        # [margin, a, b]: the samples in which estimator a was closer than b, by that margin.
        self.wins = np.zeros((len(_MARGINS), methods, methods), int)

    def add(self, outcomes: Floats, reasons: dict[int, str]) -> None:
        super().add(outcomes, reasons)
        loss = self._loss(outcomes[..., 1:] / self.units)
        loss = np.where(outcomes[..., :1] == FAILED, np.nan, loss)
        lead = (loss.transpose(0, 2, 1) - loss) * self.scenario.n / self.scenario.d
        self.wins = self.wins + [np.sum(lead > margin, axis=0) for margin in _MARGINS]

    def _terms(self, outcomes: Floats) -> list[Floats]:
        answered, errors = outcomes[..., :1] != FAILED, outcomes[..., 1:] / self.units
        loss, both = self._loss(errors), answered & answered[:, :1]
        own, first = loss * both, loss[:, :1] * both
        paired = [both, own, first, own**2, first**2, own * first]
        squares = errors * errors
        return [loss, loss**2, *paired, errors, squares, squares * errors, squares * squares]

    def _loss(self, errors: Floats) -> Floats:
        standard = sum(errors[..., j, None] * row for j, row in enumerate(self.to_standard))
        return np.add.accumulate(standard**2, axis=-1)[..., -1:]

    def estimates(self, method: int) -> Iterator[Estimate]:
        sums, n, d = self.sums[method], self.scenario.n, self.scenario.d
        count = sums[0] if sums[0] > 1 else math.nan
        mean, square = sums[2:4] / count
        spread = math.sqrt(abs(square - mean**2) / (count - 1))
        yield _estimate("n_mse", None, n * mean / d, n * spread / d, 0)
        yield _efficiency(*sums[4:10])
        first, second, third, fourth = sums[10:].reshape(4, d) / count
        central = np.abs(second - first**2)
        variance = central * count / (count - 1)
        peak = fourth - 4 * first * third + 6 * first**2 * second - 3 * first**4
        errors = np.sqrt(np.abs(peak - central**2) / (count - 1))
        for j, unit in enumerate(self.units):
            yield _estimate("bias", j, first[j] * unit, math.sqrt(variance[j] / count) * unit)
        for j, unit in enumerate(self.units):
            yield _estimate("variance", j, variance[j] * unit**2, errors[j] * unit**2, 0)


def _efficiency(
    count: float, own: float, first: float, own_square: float, first_square: float, product: float
) -> Estimate:
    """The ratio of two mean losses on the same samples, with the delta method's error."""
    if count < 2 or own == 0:
        return _estimate("efficiency", None, math.nan, math.nan)
    ratio = first / own
    residual = abs(first_square - 2 * ratio * product + ratio**2 * own_square)
    return _estimate("efficiency", None, ratio, math.sqrt(residual * count / (count - 1)) / own, 0)


def _estimate(
    quantity: str, variable: int | None, value: float, error: float, least: float = -math.inf
) -> Estimate:
    low = float(np.maximum(value - Z * error, least))
    return Estimate(quantity, variable, float(value), float(error), low, float(value + Z * error))
