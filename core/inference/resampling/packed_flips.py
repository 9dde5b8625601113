"""Sign flips as bits, and the quick sums of flipped rows that they allow."""

from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

from ...numerics.arrays import Floats
from ...runtime.kernel import kernel
from ...runtime.streams import stream, uniform
from .schemes import SignFlips

Bytes = NDArray[np.uint8]
_SIGNS = 1.0 - 2.0 * (np.arange(256)[:, None] >> np.arange(8) & 1)  # of each byte
_MOST_TABLED = 4_096  # rows times columns: beyond, the tables would not stay in the cache


class PackedFlips(SignFlips):
    """A resample has a bit for each row, set where its sign is flipped."""

    def draw(self, seed: int, start: int, stop: int) -> Bytes:
        flips = np.empty((stop - start, -(-self.n // 8)), np.uint8)
        _fill(seed, start, flips)
        return flips

    def enumerate(self, start: int, stop: int) -> Bytes:
        return (np.arange(start, stop)[:, None] >> np.arange(0, self.n, 8) & 255).astype(np.uint8)


def squared_sums(rows: Floats) -> Callable[[Bytes], Floats]:
    """From packed flips, the squared length of the sum of the flipped rows."""
    padded = np.vstack([rows, np.zeros((-len(rows) % 8, rows.shape[1]))])
    if rows.size <= _MOST_TABLED:  # each eight rows have only 256 sums
        tables = (padded.T.reshape(-1, 8) @ _SIGNS.T).reshape(rows.shape[1], -1, 256)
        return lambda flips: _looked_up(tables, flips)

    def multiplied(flips: Bytes) -> Floats:
        sums = _SIGNS.take(flips, axis=0).reshape(len(flips), -1) @ padded
        return np.einsum("bj,bj->b", sums, sums)

    return multiplied


@kernel
def _fill(seed: int, start: int, flips: Bytes) -> None:
    size = flips.shape[1]
    for b in range(len(flips)):
        key = stream(seed, start + b)
        for first in range(0, size, 6):
            bits = np.int64(uniform(key, 8 * first) * 2.0**48)
            for i in range(min(6, size - first)):
                flips[b, first + i] = bits >> 8 * i & 255


@kernel
def _looked_up(tables: Floats, flips: Bytes) -> Floats:
    squares = np.zeros(len(flips))
    for j in range(len(tables)):
        for b in range(len(flips)):
            total = 0.0
            for i in range(flips.shape[1]):
                total += tables[j, i, flips[b, i]]
            squares[b] += total * total
    return squares
