"""Random numbers inside kernels: SplitMix64, with one stream for each seed and index."""

import numpy as np

from .kernel import kernel

_GOLDEN = np.uint64(0x9E3779B97F4A7C15)


@kernel
def _mix(state: np.uint64) -> np.uint64:
    state = (state ^ (state >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    state = (state ^ (state >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return state ^ (state >> np.uint64(31))


@kernel
def stream(seed: int, index: int) -> np.uint64:
    return _mix(_mix(np.uint64(seed) + _GOLDEN) + np.uint64(index) * _GOLDEN)


@kernel
def uniform(key: np.uint64, position: int) -> float:
    """The number in [0, 1) at a position of the stream `key`."""
    bits = _mix(key + np.uint64(position + 1) * _GOLDEN)
    return float(np.int64(bits >> np.uint64(11))) * 2.0**-53
