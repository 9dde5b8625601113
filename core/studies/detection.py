"""How often Hössjer and Croux's φ₃ and the linear matched filter find a known signal in noise."""

import math
from typing import Any

import numpy as np
import pandas as pd

from ..errors import InputError
from ..inference.one_sample.signed_rank_test import scored_signs
from ..numerics.arrays import Floats
from ..numerics.ranks import ScoreFunction, scores_option
from ..runtime.limits import limits
from ..runtime.work import Progress, Seed, Work, whole_number
from ..samples.cloud import as_cloud
from ..text.validation import bounded
from . import laws
from .radial import SPHERICAL
from .theory import chi2_power, efficacy

_MOST_AMPLITUDES = 1_000
_MOST_CELLS = 2_000_000  # in any one array


def detection_rates(
    signal: Floats,
    amplitudes: Any,
    *,
    law: str = "normal",
    scores: Any = "wilcoxon",
    level: float = 0.05,
    replicates: int = 2000,
    rng: Seed = 0,
    progress: Progress | None = None,
    **law_parameters: Any,
) -> pd.DataFrame:
    """The share of records `amplitude × signal + noise` in which each detector raises an alarm.

    The matched filter is |Σ sᵢ'xᵢ|. A threshold from the noise's variance would fail under heavy
    tails, so both detectors take theirs from random sign flips of the record's own rows. That
    holds the level in any symmetric noise, without knowing its law or its scale.

    `theory` is φ₃'s large-sample power. It is missing for a law that is not spherical, and for
    scores given as a function. All amplitudes share the same noise, so the curves are smooth.
    """
    known = as_cloud(signal).values
    n, d = known.shape
    size = float(np.abs(known).max())
    if size == 0:
        raise InputError("The signal is zero in every row. Give the signal to look for.")
    values = _amplitudes(amplitudes, size)
    parameters = laws.law_parameters(law, law_parameters)
    scores = scores_option("wilcoxon").checked(scores)
    level = bounded(level, "level", 0.001, 0.5)
    replicates = whole_number(replicates, "replicates", 1, limits().resamples)
    work = Work.checked(rng, 1, progress, replicates)

    known, strengths = known / size, values * size
    by_rank = ScoreFunction(scores, d).of_ranks(n)
    flips = max(399, math.ceil(20 / level) - 1)
    allowed = math.floor(level * (flips + 1) + 1e-9) - 1  # flips that may beat the record
    batch = max(1, min(250, _MOST_CELLS // max(n * d, flips, len(values) * n)))
    alarms = np.zeros(2 * len(values))
    for start in range(0, replicates, batch):
        count = min(batch, replicates - start)
        generator = np.random.default_rng([work.seed, start])
        noise = laws.LAWS[law].draw(generator, count * n, d, **parameters).reshape(count, n, d)
        terms = np.empty((2, len(values), count, n))
        for index, strength in enumerate(strengths):
            records = noise + strength * known
            terms[0, index] = np.einsum("bij,ij->bi", scored_signs(records, by_rank), known)
            terms[1, index] = np.einsum("bij,ij->bi", records, known)
        beaten = _flips_at_least(terms.reshape(-1, count, n), flips, generator)
        alarms += np.sum(beaten <= allowed, axis=1)
        work.report((start + count) / replicates)

    theory: Any = np.nan
    if law in SPHERICAL and isinstance(scores, str):
        energy = strengths**2 * np.sum(known**2)
        theory = chi2_power(efficacy(scores, d, law, **parameters) * energy, 1, level)
    signed_rank, matched = alarms.reshape(2, -1) / replicates
    columns = {"signed_rank": signed_rank, "matched_filter": matched, "theory": theory}
    return pd.DataFrame({"amplitude": values, **columns})


def _flips_at_least(terms: Floats, flips: int, generator: np.random.Generator) -> Floats:
    """For each record's terms, how many random sign flips give a sum as large as theirs."""
    n = terms.shape[-1]
    observed = np.abs(terms.sum(axis=-1, keepdims=True)) * (1 - 1e-9)
    counts = np.zeros(terms.shape[:-1])
    width = max(1, _MOST_CELLS // n)
    for start in range(0, flips, width):
        signs = np.copysign(1.0, generator.random((n, min(width, flips - start))) - 0.5)
        for index, records in enumerate(terms):
            counts[index] += np.count_nonzero(np.abs(records @ signs) >= observed[index], axis=1)
    return counts


def _amplitudes(given: Any, size: float) -> Floats:
    try:
        values = np.array(given, dtype=float, ndmin=1)
    except (TypeError, ValueError):
        values = np.empty(0)
    if values.ndim != 1 or not 0 < len(values) <= _MOST_AMPLITUDES or not np.isfinite(values).all():
        raise InputError(f"amplitudes must be a list of 1 to {_MOST_AMPLITUDES:,} finite numbers.")
    if float(np.abs(values).max()) * size > 1e50:
        raise InputError("The amplitudes times the signal pass 1e50. The noise has unit scale.")
    return values
