"""Subsets of the rows, by index: all of them in order, or seeded random ones."""

import math
from bisect import bisect

import numpy as np

from ..runtime.kernel import kernel
from ..runtime.streams import stream, uniform
from .arrays import Integers


def some_subsets(n: int, size: int, most: float) -> tuple[Integers, bool]:
    """All the subsets of the rows, or else `most` of them; and whether they are all."""
    if (count := math.comb(n, size)) <= most:
        return all_subsets(n, size, 0, count), True
    return random_subsets(n, size, 0, 0, int(most)), False


def all_subsets(n: int, size: int, start: int, stop: int) -> Integers:
    """Subsets number `start` to `stop` of all C(n, size), in colexicographic order."""
    subsets = np.empty((stop - start, size), np.int32)
    rest = start
    for place in range(size, 0, -1):
        row = bisect(range(n), rest, key=lambda row: math.comb(row, place)) - 1
        subsets[0, place - 1], rest = row, rest - math.comb(row, place)
    _continue_subsets(subsets)
    return subsets


@kernel
def _continue_subsets(subsets: Integers) -> None:
    count, size = subsets.shape
    for b in range(1, count):
        place = 0
        while place < size - 1 and subsets[b - 1, place] + 1 == subsets[b - 1, place + 1]:
            place += 1
        for j in range(size):
            subsets[b, j] = j if j < place else subsets[b - 1, j] + (j == place)


@kernel
def random_subsets(n: int, size: int, seed: int, start: int, stop: int) -> Integers:
    """Each depends on the seed and its own number alone."""
    subsets = np.empty((stop - start, size), np.int32)
    for b in range(len(subsets)):
        key = stream(seed, start + b)
        filled = position = 0
        while filled < size:
            subsets[b, filled] = int(uniform(key, position) * n)
            position += 1
            fresh = True
            for j in range(filled):
                fresh &= subsets[b, j] != subsets[b, filled]
            filled += fresh
    return subsets
