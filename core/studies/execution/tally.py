"""Running sums over a scenario's replicates, and the estimates that follow from them."""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ...numerics.arrays import Floats, Integers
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
    """`to_standard` turns an estimate's error into the law's own units; tests have none."""

    def __init__(self, methods: int, to_standard: Floats | None, rows: int) -> None:
        self.to_standard, self.rows = to_standard, rows
        # [margin, a, b]: the samples in which estimator a was closer than b, by that margin.
        self.wins = np.zeros((0 if to_standard is None else len(_MARGINS), methods, methods), int)
        self.done = 0
        self.sums = np.zeros((methods, 3 if to_standard is None else 10 + 4 * len(to_standard)))
        self.reasons: dict[int, str] = {}

    def add(self, outcomes: Floats, reasons: dict[int, str]) -> None:
        # One replicate after another, so that no rounding depends on where the chunks were cut.
        terms = np.concatenate([self.sums[None], self._terms(outcomes)])
        self.sums = np.add.accumulate(terms)[-1].copy()
        if self.to_standard is not None:
            self.wins = self.wins + self._wins(outcomes)
        self.done += len(outcomes)
        self.reasons = reasons | self.reasons

    def _terms(self, outcomes: Floats) -> Floats:
        answered, values = outcomes[..., :1] != FAILED, outcomes[..., 1:]
        counts = [answered, outcomes[..., :1] == CONVERGED]
        if self.to_standard is None:
            return np.concatenate([*counts, values[..., :1]], axis=-1)
        loss = self._loss(values)
        both = answered & answered[:, :1]
        own, first = loss * both, loss[:, :1] * both
        paired = [both, own, first, own**2, first**2, own * first]
        squares = values * values
        powers = [values, squares, squares * values, squares * squares]
        return np.concatenate([*counts, loss, loss**2, *paired, *powers], axis=-1)

    def _loss(self, errors: Floats) -> Floats:
        assert self.to_standard is not None
        standard = sum(errors[..., j, None] * row for j, row in enumerate(self.to_standard))
        return np.add.accumulate(standard**2, axis=-1)[..., -1:]

    def _wins(self, outcomes: Floats) -> Integers:
        errors = outcomes[..., 1:]
        loss = np.where(outcomes[..., :1] == FAILED, np.nan, self._loss(errors))
        lead = (loss.transpose(0, 2, 1) - loss) * self.rows / errors.shape[-1]
        return np.array([np.sum(lead > margin, axis=0) for margin in _MARGINS])

    def answered(self, method: int) -> int:
        return int(self.sums[method, 0])

    def unconverged(self, method: int) -> int:
        return int(self.sums[method, 0] - self.sums[method, 1])

    def rejections(self, method: int, quantity: str) -> Estimate:
        count = self.answered(method)
        if not count:
            return _estimate(quantity, None, math.nan, math.nan)
        rate = float(self.sums[method, 2]) / count
        error = math.sqrt(rate * (1 - rate) / count)
        return Estimate(quantity, None, rate, error, *wilson_interval(rate, count))

    def accuracy(self, method: int, units: Floats) -> Iterator[Estimate]:
        """Errors were tallied in `units`, so that their fourth powers stay within range."""
        sums, d = self.sums[method], len(units)
        count = sums[0] if sums[0] > 1 else math.nan
        mean, square = sums[2:4] / count
        spread = math.sqrt(abs(square - mean**2) / (count - 1))
        yield _estimate("n_mse", None, self.rows * mean / d, self.rows * spread / d, 0)
        yield _efficiency(*sums[4:10])
        first, second, third, fourth = sums[10:].reshape(4, d) / count
        central = np.abs(second - first**2)
        variance = central * count / (count - 1)
        peak = fourth - 4 * first * third + 6 * first**2 * second - 3 * first**4
        errors = np.sqrt(np.abs(peak - central**2) / (count - 1))
        for j, unit in enumerate(units):
            yield _estimate("bias", j, first[j] * unit, math.sqrt(variance[j] / count) * unit)
        for j, unit in enumerate(units):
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
