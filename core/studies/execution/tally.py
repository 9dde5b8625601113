"""Running sums over a scenario's replicates, and the estimates that follow from them."""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ...numerics.arrays import Floats
from .replicates import CONVERGED, FAILED

Z = 1.959963984540054  # for 95% intervals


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


class Tally:
    """`to_standard` turns an estimate's error into the law's own units; tests have none."""

    def __init__(self, methods: int, to_standard: Floats | None) -> None:
        self.to_standard = to_standard
        self.done = 0
        self.sums = np.zeros((methods, 3 if to_standard is None else 10 + 4 * len(to_standard)))
        self.reasons: dict[int, str] = {}

    def add(self, outcomes: Floats, reasons: dict[int, str]) -> None:
        # One replicate after another, so that no rounding depends on where the chunks were cut.
        terms = np.concatenate([self.sums[None], self._terms(outcomes)])
        self.sums = np.add.accumulate(terms)[-1].copy()
        self.done += len(outcomes)
        self.reasons = reasons | self.reasons

    def _terms(self, outcomes: Floats) -> Floats:
        answered, values = outcomes[..., :1] != FAILED, outcomes[..., 1:]
        counts = [answered, outcomes[..., :1] == CONVERGED]
        if self.to_standard is None:
            return np.concatenate([*counts, values[..., :1]], axis=-1)
        standard = sum(values[..., j, None] * row for j, row in enumerate(self.to_standard))
        loss = np.add.accumulate(standard**2, axis=-1)[..., -1:]
        both = answered & answered[:, :1]
        own, first = loss * both, loss[:, :1] * both
        paired = [both, own, first, own**2, first**2, own * first]
        squares = values * values
        powers = [values, squares, squares * values, squares * squares]
        return np.concatenate([*counts, loss, loss**2, *paired, *powers], axis=-1)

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

    def accuracy(self, method: int, rows: int, units: Floats) -> Iterator[Estimate]:
        """Errors were tallied in `units`, so that their fourth powers stay within range."""
        sums, d = self.sums[method], len(units)
        count = sums[0] if sums[0] > 1 else math.nan
        mean, square = sums[2:4] / count
        spread = math.sqrt(abs(square - mean**2) / (count - 1))
        yield _estimate("n_mse", None, rows * mean / d, rows * spread / d, 0)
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
