"""Hössjer and Croux's φ₃: is a known signal present in spherical noise? (Their section 7.)"""

import dataclasses
from collections.abc import Callable
from typing import Any

import numpy as np
import pandas as pd

from ... import citations
from ...arguments import takes_tables
from ...errors import InputError, warns_of_notes
from ...methods import Invariance, Option
from ...notes import Remedy
from ...numerics.arrays import Floats, Integers, column_medians, row_norms
from ...numerics.medians import median_point
from ...numerics.ranks import RULE_OPTION, ScoreFunction, scores_option
from ...numerics.reference_laws import ChiSquared
from ...results import TestResult
from ...runtime.work import Progress, Seed, Work
from ...samples.cloud import Cloud, leave_out, with_gaps
from ...samples.matching import index_of, match_names, match_rows
from ..record import Test
from ..resampling.engine import ReadyTest, Statistic, checked_resamples
from ..resampling.schemes import Relabellings, Scheme, SignFlips, UniformDirections
from .signed_rank_test import scored_signs

_Resample = Callable[[Any], Floats]
_RESAMPLING_OPTION = Option(
    "resampling",
    "Resampling",
    "auto",
    "Auto permutes the rows against the signal, or with a baseline of zero flips their signs. "
    "Sign flips assume symmetric noise, and uniform directions spherical noise.",
    choices=("auto", "sign-flip", "spherical"),
)
_BASELINE_OPTION = Option(
    "baseline",
    "Baseline",
    "estimated",
    "The level of the observations without the signal. If it is estimated, only the signal's ups "
    "and downs count. Zero gives the published test, which takes any other level for a signal.",
    choices=("estimated", "zero"),
)

SIGNAL_TEST = Test(
    key="signal",
    label="Signed-rank detector",
    summary="Correlates the known signal with each row's direction, weighted by its length's rank.",
    citation=citations.HOSSJER,
    invariances=Invariance.ROTATION | Invariance.ROW_ORDER,
    cost=lambda n, d: 3e-4 + 1e-7 * n * d,
    options=(scores_option("wilcoxon"), RULE_OPTION, _RESAMPLING_OPTION, _BASELINE_OPTION),
    needs_full_rank=False,
    law=lambda n, d, groups: ChiSquared(1),
)


@warns_of_notes
@takes_tables
def detect_signal(
    x: Any,
    signal: Any,
    *,
    n_resamples: int = 9999,
    rng: Seed = 0,
    workers: int | None = None,
    progress: Progress | None = None,
    **options: Any,
) -> TestResult:
    """Test whether a known signal is present: μ = 0 in xᵢ = baseline + μ·signalᵢ + noise.

    The statistic is Hössjer and Croux's W_n² of (7.2) over its variance, which is χ² with one
    degree of freedom. The observations and the signal are centred first, so only the signal's ups
    and downs count. ``baseline="zero"`` gives the paper's test, which does not centre them.

    Parameters
    ----------
    %(x)s
    signal : DataFrame or array
        The signal to look for, with the shape of `x`.
    n_resamples : int, default 9999
        The resamples. With 0, p is the large-sample one.
    %(rng)s
    %(workers_progress)s
    **options
        Any of:

        - `scores` ("sign", "wilcoxon" by default, "normal", or a nondecreasing function on (0, 1)).
        - `rule` (how a rank becomes a score: "quantile" by default, "integral" or "expected").
        - `resampling` ("auto" by default: permutations, or with a baseline of zero "sign-flip"; or
          "spherical" for uniform directions).
        - `baseline` ("estimated" by default, or "zero" if the noise is known to be centred there).

    Returns
    -------
    TestResult
        `.statistic` and `.pvalue`. `.plot()` sets the statistic against chance.

    Examples
    --------
    >>> import numpy as np
    >>> from medianlab.core import detect_signal
    >>> time = np.arange(200) / 5
    >>> signal = np.column_stack([np.sin(time), np.cos(time)])
    >>> noise = np.random.default_rng(1).standard_t(2, signal.shape)
    >>> detect_signal(signal + noise, signal).pvalue < 0.001
    True
    """
    settings, n_resamples = SIGNAL_TEST.settings(options), checked_resamples(n_resamples)
    work = Work.checked(rng, workers, progress, n_resamples)
    cloud, known = _paired(x, signal)
    if not known.any():
        raise InputError("The signal is zero in every row. Give the signal to look for.")
    result = _ready(cloud, known, settings).run(n_resamples, work)
    work.report(1)
    centred = result.pvalue if settings["baseline"] == "estimated" else None
    return dataclasses.replace(result, details=result.details | {"pvalue_centred": centred})


def _near_one(values: Floats) -> Floats:
    """Only directions and ranks count, and in tiny units the squared lengths would underflow."""
    return np.ldexp(values, -np.frexp(np.abs(values).max())[1])


def _ready(cloud: Cloud, known: Floats, settings: dict[str, Any]) -> ReadyTest:
    n, d = cloud.n, cloud.d
    h, size = ScoreFunction(settings["scores"], d), float(np.abs(known).max())
    known, rows = known / size, _near_one(cloud.values)
    centred = settings["baseline"] == "estimated"
    if centred:
        known, rows = _ups_and_downs(known), _without_baseline(rows)
    signs = scored_signs(rows, h.of_ranks(n, settings["rule"]))
    if centred:  # in skewed noise, the scores about the median do not average zero
        signs -= signs.mean(axis=0)
    terms = np.sum(known * signs, axis=1)
    variance = h.mean_square / d * float(np.sum(known**2))
    if centred or not rows.any(axis=1).all():
        # The paper's variance counts on every row having a direction. This is that of the flips.
        variance = float(terms @ terms) or variance
    if centred and settings["resampling"] == "auto":
        scheme, resample, variance = _permuted(known, signs, variance)
    else:
        scheme, resample = _turned(known, signs, variance, settings["resampling"] == "spherical")
    z = float(terms.sum() / np.sqrt(variance))
    details = {"w": float(terms.sum()) * size, "z": z}
    prepared = Statistic(z * z, resample, 1e-8 * n * d, details=details)
    return ReadyTest(SIGNAL_TEST.key, cloud, prepared, scheme, SIGNAL_TEST.law(n, d, 1), settings)


def _turned(
    known: Floats, signs: Floats, variance: float, spherical: bool
) -> tuple[Scheme, _Resample]:
    """The paper's resampling, in which each row keeps its length."""
    if spherical:
        weighted = known * row_norms(signs)[:, None]
        scheme = UniformDirections(*known.shape)
        return scheme, lambda batch: np.einsum("bij,ij->b", batch, weighted) ** 2 / variance
    terms = np.sum(known * signs, axis=1)
    return SignFlips(len(terms)), lambda batch: np.einsum("bi,i", batch, terms) ** 2 / variance


def _permuted(known: Floats, signs: Floats, variance: float) -> tuple[Scheme, _Resample, float]:
    """Exact in noise of any one law, where flips would need it symmetric.

    W² is set against the larger of two variances: that of the flips, which allows for noise that
    grows with the signal, and that of the permutations, for rows that are quiet by chance.
    """
    n, d = known.shape
    first, second = (it.T @ it if d <= n else it @ it.T for it in (known, signs))
    least = float(np.sum(first * second)) / (n - 1)
    least = least if least > 0 else variance
    scheme = Relabellings(np.unique(known, axis=0, return_inverse=True)[1].ravel(), alike=False)
    ordered = known[scheme.observed]

    def resample(orders: Integers) -> Floats:
        terms = np.einsum("bij,ij->bi", signs.take(orders, axis=0), ordered)
        return terms.sum(axis=1) ** 2 / np.maximum(np.einsum("bi,bi->b", terms, terms), least)

    return scheme, resample, max(variance, least)


def _paired(x: Any, signal: Any) -> tuple[Cloud, Floats]:
    """The rows that have both an observation and a signal."""
    cloud, own = with_gaps(x)[0], with_gaps(signal)[0]
    if cloud.values.shape != own.values.shape:
        raise InputError(
            f"The data are {cloud.n:,} × {cloud.d} but the signal is {own.n:,} × {own.d}. Give one "
            "signal value for each row and variable."
        )
    known, notes = match_rows(index_of(x), index_of(signal), own.values, "signal's values")
    # A signal's columns usually have names of their own, which say nothing about the order.
    if isinstance(signal, pd.DataFrame) and set(own.columns) == set(cloud.columns):
        places, naming = match_names(cloud.columns, signal.columns, "signal")
        known, notes = known[:, places or slice(None)], notes + naming
    missing = np.isnan(cloud.values).any(axis=1) | np.isnan(known).any(axis=1)
    cloud = leave_out(cloud, [("signal", missing)])
    known = np.ascontiguousarray(known[~missing])
    return dataclasses.replace(cloud, notes=cloud.notes + notes), known


def _without_baseline(rows: Floats) -> Floats:
    """Less their spatial median. Rows on it become exactly zero, so that they have no direction."""
    rows = rows - column_medians(rows)
    size = float(np.median(np.abs(rows).max(axis=1)))
    rows -= median_point(rows / size) * size if size else 0.0
    rows[np.abs(rows).max(axis=1) <= 1e-9 * size] = 0
    return rows


def _ups_and_downs(signal: Floats) -> Floats:
    if np.ptp(signal, axis=0).max() <= 1e-12 * np.abs(signal).max():
        raise InputError(
            "The signal is the same in every row, so it cannot be told from a baseline. Give a "
            "signal that varies or, if you know that the noise is centred at zero, set baseline "
            "to 'zero'.",
            remedies=[Remedy("choose", ("signal.baseline", "zero"), "Take the baseline as zero")],
        )
    return signal - signal.mean(axis=0)
