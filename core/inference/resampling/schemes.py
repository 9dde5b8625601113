"""Ways to draw resamples. Resample number i depends on the seed and on i alone."""

import math
from typing import Any, Protocol

import numpy as np
from numpy.typing import NDArray
from scipy import special

from ...numerics.arrays import Floats, Integers, spatial_signs
from ...runtime.kernel import kernel
from ...runtime.streams import stream, uniform

_TOO_MANY = 10**12


class Scheme(Protocol):
    name: str

    @property
    def total(self) -> int | None:
        """How many distinct resamples there are; None if beyond counting."""

    @property
    def equivalents(self) -> int:
        """How many of them are sure to give the observed statistic."""

    def draw(self, seed: int, start: int, stop: int) -> Any: ...

    def enumerate(self, start: int, stop: int) -> Any: ...


@kernel
def _shuffle(
    rows: Integers, slots: Integers, blocks: Integers, seed: int, start: int, orders: Integers
) -> None:
    for b in range(len(orders)):
        key, order = stream(seed, start + b), orders[b]
        for block in range(len(blocks) - 1):
            low = blocks[block]
            for i in range(low, blocks[block + 1]):  # Fisher–Yates, inside out
                other = slots[low + int(uniform(key, i) * (i - low + 1))]
                order[slots[i]] = order[other]
                order[other] = rows[i]


@kernel
def _unrank(
    rows: Integers,
    counts: Integers,
    totals: Integers,
    bounds: Integers,
    start: int,
    orders: Integers,
) -> None:
    """Relabelling number start + b: a digit for each block, then a label for each row in turn."""
    q = counts.shape[1]
    left, filled = np.empty(q, np.int64), np.empty(q, np.int64)
    for b in range(len(orders)):
        number, i = start + b, 0
        for group in range(q):
            filled[group] = bounds[group]
        for block in range(len(totals)):
            ways, size = totals[block], 0
            number, rank = divmod(number, ways)
            for group in range(q):
                left[group] = counts[block, group]
                size += left[group]
            for remaining in range(size, 0, -1):
                group = 0
                while rank >= ways * left[group] // remaining:
                    rank -= ways * left[group] // remaining
                    group += 1
                ways = ways * left[group] // remaining
                left[group] -= 1
                orders[b, filled[group]] = rows[i]
                filled[group] += 1
                i += 1


class Relabellings:
    """Permutations of group labels, within blocks if there are any.

    A resample is an *order*: the rows of the first group, then those of the second, and so on.
    """

    name = "permutation"

    def __init__(
        self, groups: Integers, blocks: Integers | None = None, *, alike: bool = True
    ) -> None:
        """`alike`: the statistic treats all groups the same, so that they can swap their names."""
        self._alike = alike
        self.sizes = np.bincount(groups)
        self.bounds = np.concatenate([[0], np.cumsum(self.sizes)])
        self.observed = np.argsort(groups, kind="stable").astype(np.int32)
        q, blocks = len(self.sizes), np.zeros_like(groups) if blocks is None else blocks
        cells = np.bincount(blocks * q + groups, minlength=q * (blocks.max() + 1))
        self.counts = cells.reshape(-1, q)  # [block, group]
        self._slots = np.argsort(blocks[self.observed], kind="stable").astype(np.int32)
        self._rows = self.observed[self._slots]
        in_block = self.counts.sum(axis=1)
        self._blocks = np.concatenate([[0], np.cumsum(in_block)])
        log_ways = special.gammaln(in_block + 1) - special.gammaln(self.counts + 1).sum(axis=1)
        self.total: int | None = None
        if log_ways.sum() < math.log(_TOO_MANY):
            self._totals = np.array([_multinomial(row) for row in self.counts.tolist()])
            self.total = math.prod(self._totals.tolist())

    @property
    def equivalents(self) -> int:
        """Groups of equal size in every block can swap their names."""
        _, equal = np.unique(self.counts, axis=1, return_counts=True)
        return math.prod(map(math.factorial, equal.tolist())) if self._alike else 1

    def draw(self, seed: int, start: int, stop: int) -> Integers:
        orders = np.empty((stop - start, len(self._rows)), np.int32)
        _shuffle(self._rows, self._slots, self._blocks, seed, start, orders)
        return orders

    def enumerate(self, start: int, stop: int) -> Integers:
        orders = np.empty((stop - start, len(self._rows)), np.int32)
        _unrank(self._rows, self.counts, self._totals, self.bounds, start, orders)
        return orders


def _multinomial(counts: list[int]) -> int:
    ways, placed = 1, 0
    for count in counts:
        placed += count
        ways *= math.comb(placed, count)
    return ways


@kernel
def _fill_uniform(seed: int, start: int, numbers: Floats) -> None:
    for b in range(len(numbers)):
        key = stream(seed, start + b)
        for i in range(numbers.shape[1]):
            numbers[b, i] = uniform(key, i)


def uniform_numbers(seed: int, start: int, stop: int, each: int) -> Floats:
    numbers = np.empty((stop - start, each))
    _fill_uniform(seed, start, numbers)
    return numbers


def flip_seconds(n: int, d: int) -> float:
    """A rough cost of one flip of fixed scores."""
    return n * (1.2e-8 + 1.5e-9 * d)


class SignFlips:
    """A resample is ±1 for each row."""

    name = "sign-flip"
    equivalents = 2

    def __init__(self, n: int) -> None:
        self.n = n
        self.total = 2**n if n < 40 else None

    def draw(self, seed: int, start: int, stop: int) -> NDArray[Any]:
        return np.copysign(1.0, uniform_numbers(seed, start, stop, self.n) - 0.5)

    def enumerate(self, start: int, stop: int) -> NDArray[Any]:
        return 1.0 - 2.0 * (np.arange(start, stop)[:, None] >> np.arange(self.n) & 1)


class UniformDirections:
    """A resample is a point on the unit sphere for each row."""

    name = "spherical"
    total = None
    equivalents = 1

    def __init__(self, n: int, d: int) -> None:
        self.n, self.d = n, d

    def draw(self, seed: int, start: int, stop: int) -> Floats:
        numbers = uniform_numbers(seed, start, stop, self.n * self.d)
        return spatial_signs(special.ndtri(numbers.clip(1e-17)).reshape(-1, self.n, self.d))

    def enumerate(self, start: int, stop: int) -> Floats:
        raise NotImplementedError("There are infinitely many directions.")


def bootstrap_orders(n: int, drawn: int, seed: int, start: int, stop: int) -> Integers:
    """For each resample, so many of n rows `drawn` with replacement."""
    return (uniform_numbers(seed, start, stop, drawn) * n).astype(np.int32)
