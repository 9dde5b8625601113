"""How often Hössjer and Croux's φ₃ and the linear matched filter find a known signal in noise."""

import math
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
import pandas as pd

from ..errors import InputError
from ..inference.one_sample.signed_rank_test import scored_signs
from ..inference.resampling.engine import LEVEL
from ..numerics.arrays import Floats
from ..numerics.ranks import ScoreFunction
from ..runtime.work import Progress, Work
from ..samples.cloud import as_cloud
from .laws import LAWS
from .radial import SPHERICAL
from .theory import chi2_power, efficacy

_FLIPS = 399
_MOST_CELLS = 2_000_000  # in any one array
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


def detection_rates(
    signal: Floats,
    amplitudes: Sequence[float] | Floats,
    *,
    law: str = "normal",
    scores: str = "wilcoxon",
    replicates: int = 2000,
    progress: Progress | None = None,
) -> pd.DataFrame:
    """The share of records `amplitude × signal + noise` in which each detector raises an alarm.

    The matched filter is |Σ sᵢ'xᵢ|. A threshold from the noise's variance would fail under heavy
    tails, so both detectors take theirs from random sign flips of the record's own rows. That
    holds the level in any symmetric noise, without knowing its law or its scale.

    `theory` is φ₃'s large-sample power. It is missing for a law that is not spherical. All
    amplitudes share the same noise, so the curves are smooth.
    """
    known = as_cloud(signal).values
    n, d = known.shape
    size = float(np.abs(known).max())
    if size == 0:
        raise InputError("The signal is zero in every row. Give the signal to look for.")
    values, work = np.asarray(amplitudes, float), Work.checked(0, 1, progress, replicates)

    known, strengths = known / size, values * size
    by_rank = ScoreFunction(scores, d).of_ranks(n)
    allowed = math.floor(LEVEL * (_FLIPS + 1) + 1e-9) - 1  # flips that may beat the record
    batch = max(1, min(250, _MOST_CELLS // max(n * d, _FLIPS, len(values) * n)))
    alarms = np.zeros(2 * len(values))
    for start in range(0, replicates, batch):
        count = min(batch, replicates - start)
        generator = np.random.default_rng([0, start])
        noise = LAWS[law].draw(generator, count * n, d).reshape(count, n, d)
        terms = np.empty((2, len(values), count, n))
        for index, strength in enumerate(strengths):
            records = noise + strength * known
            terms[0, index] = np.einsum("bij,ij->bi", scored_signs(records, by_rank), known)
            terms[1, index] = np.einsum("bij,ij->bi", records, known)
        beaten = _flips_at_least(terms.reshape(-1, count, n), generator)
        alarms += np.sum(beaten <= allowed, axis=1)
        work.report((start + count) / replicates)

    theory: Any = np.nan
    if law in SPHERICAL:
        energy = strengths**2 * np.sum(known**2)
        theory = chi2_power(efficacy(scores, d, law) * energy, 1, LEVEL)
    signed_rank, matched = alarms.reshape(2, -1) / replicates
    columns = {"signed_rank": signed_rank, "matched_filter": matched, "theory": theory}
    return pd.DataFrame({"amplitude": values, **columns})


def _flips_at_least(terms: Floats, generator: np.random.Generator) -> Floats:
    """For each record's terms, how many random sign flips give a sum as large as theirs."""
    observed = np.abs(terms.sum(axis=-1, keepdims=True)) * (1 - 1e-9)
    signs = np.copysign(1.0, generator.random((terms.shape[-1], _FLIPS)) - 0.5)
    pairs = zip(terms, observed, strict=True)
    return np.array([np.sum(np.abs(records @ signs) >= own, axis=1) for records, own in pairs])
