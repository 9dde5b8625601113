"""Known signals to look for, and observations of them in noise."""

from collections.abc import Callable

import numpy as np

from ..numerics.arrays import Floats
from .laws import LAWS

# The phase, in turns, at times from 0 to 1. A signal is its in-phase and quadrature components.
WAVEFORMS: dict[str, Callable[[Floats], Floats]] = {
    "tone": lambda time: 5 * time,
    "chirp": lambda time: 8 * time**2,
    "phase code": lambda time: np.array([0, 0, 0, 1, 1, 0, 1])[(7 * time).astype(int)] / 2,
}


def known_signal(waveform: str, n: int) -> Floats:
    """n rows of length 1."""
    angle = 2 * np.pi * WAVEFORMS[waveform](np.arange(n) / n)
    return np.column_stack([np.cos(angle), np.sin(angle)])


def observe(signal: Floats, amplitude: float, law: str, seed: int) -> Floats:
    """Model (7.1) of Hössjer and Croux."""
    return amplitude * signal + LAWS[law].draw(np.random.default_rng(seed), *signal.shape)
